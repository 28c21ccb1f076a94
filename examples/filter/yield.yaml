# The same filter from parts that can be bought: which values let the most builds meet the specification?
# It starts from the answer of study.yaml, rounded to those parts.
parameters: # pF; the c come in steps of 0.1, and the k in the E24 series
  c1: { min: 14, max: 21, step: 0.1, tolerance: { deviation: 0.5% } }
  c2: { min: 19, max: 26, step: 0.1, tolerance: { deviation: 0.5% } }
  c3: { min: 19, max: 26, step: 0.1, tolerance: { deviation: 0.5% } }
  c4: { min: 14, max: 21, step: 0.1, tolerance: { deviation: 0.5% } }
  k0: { min: 5, max: 12, series: E24, tolerance: { within: 0.1 } }
  k1: { min: 1, max: 3, series: E24, tolerance: { within: 0.05 } }
  k2: { min: 1, max: 3, series: E24, tolerance: { within: 0.05 } }
  k3: { min: 1, max: 3, series: E24, tolerance: { within: 0.05 } }
  k4: { min: 5, max: 12, series: E24, tolerance: { within: 0.1 } }
start: { c1: 16.4, c2: 21.9, c3: 22.1, c4: 17.2, k0: 7.5, k1: 1.8, k2: 1.3, k3: 1.6, k4: 7.5 }
simulator:
  command: ngspice -b filter.cir
  timeout: 30
  templates: { filter.cir: filter.template }
  table: filter.s2p
yield:
  - vswr(S11[140e6 <= frequency <= 150e6]) <= 1.5
  - db(S21[frequency <= 130e6 or frequency >= 162e6]) <= -30
noise: none # ngspice is exact, given the values as built
budget: 150
seed: 1
