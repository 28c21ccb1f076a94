# A Yagi that works well over the whole band, 144 to 148 MHz, in spite of how it is built.
# nec2c is deterministic: the noise comes from the uncertain inputs, which are the builder's tolerances.
parameters: # metres; the first three are half lengths
  reflector: { min: 0.48, max: 0.56 }
  driven: { min: 0.44, max: 0.52 }
  director: { min: 0.40, max: 0.48 }
  behind: { min: 0.20, max: 0.60 }
  ahead: { min: 0.15, max: 0.60 }
uncertain:
  tube: { triangular: [0.0028, 0.003, 0.0033] } # radius
  stretch: { lognormal: [0, 0.004] } # an error in the tape measure
  reflector_shift: { normal: [0, 0.005] }
  director_shift: { normal: [0, 0.005] }
  director_skew: { normal: [0, 2] } # degrees
derived:
  boom: behind + ahead
simulator:
  command: nec2c -i yagi.nec -o yagi.out
  timeout: 30
  templates: { yagi.nec: yagi.template }
  outputs: # each is a list, with a value for each of the five frequencies of the template's FR card
    forward: { file: yagi.out, pattern: '^ +90\.00 +0\.00 +\S+ +\S+ +(\S+)', all: true } # dBi
    backward: { file: yagi.out, pattern: '^ +90\.00 +180\.00 +\S+ +\S+ +(\S+)', all: true }
    resistance: { file: yagi.out, pattern: 'ANTENNA INPUT PARAMETERS.*\n.*\n.*\n(?: +\S+){6} +(\S+)', all: true } # ohms
    reactance: { file: yagi.out, pattern: 'ANTENNA INPUT PARAMETERS.*\n.*\n.*\n(?: +\S+){7} +(\S+)', all: true }
# Four metrics with equal weights, each divided by about its largest value: the band's worst gain, worst
# front-to-back ratio (of use up to 25 dB) and worst reflection on a 50 ohm line, and the boom's length.
objective: >
  0.25 * min(forward) / 10
  + 0.25 * min(min(forward - backward), 25) / 25
  - 0.25 * max(hypot(resistance - 50, reactance) / hypot(resistance + 50, reactance))
  - 0.25 * boom / 1.2
goal: maximize
noise: crn
budget: 2000
batch: 2
seed: 1
