# A band-pass filter with the best match that its worst frequency can have, under a mask for the stop bands.
# It starts from the textbook's Chebyshev design, which knows nothing of the parasitics in the deck.
parameters: # pF; the c tune the resonators, and the k couple them
  c1: { min: 14, max: 21 }
  c2: { min: 19, max: 26 }
  c3: { min: 19, max: 26 }
  c4: { min: 14, max: 21 }
  k0: { min: 5, max: 12 }
  k1: { min: 1, max: 3 }
  k2: { min: 1, max: 3 }
  k3: { min: 1, max: 3 }
  k4: { min: 5, max: 12 }
start: { c1: 17.4, c2: 22.5, c3: 22.5, c4: 17.4, k0: 7.1, k1: 1.8, k2: 1.4, k3: 1.8, k4: 7.1 }
simulator:
  command: ngspice -b filter.cir
  timeout: 30
  templates: { filter.cir: filter.template }
  table: filter.s2p
objective: max(db(S11[140e6 <= frequency <= 150e6]))
constraints:
  - db(S21[frequency <= 130e6 or frequency >= 162e6]) <= -30
noise: none
budget: 270
seed: 1
