# What gain and match cost in boom length, for the Yagi of study.yaml. No weights need to be guessed.
parameters: # metres; the first three are half lengths
  reflector: { min: 0.48, max: 0.56 }
  driven: { min: 0.44, max: 0.52 }
  director: { min: 0.40, max: 0.48 }
  behind: { min: 0.20, max: 0.60 }
  ahead: { min: 0.15, max: 0.60 }
uncertain: # the builder's tolerances
  tube: { triangular: [0.0028, 0.003, 0.0033] } # radius
  stretch: { lognormal: [0, 0.004] } # an error in the tape measure
  reflector_shift: { normal: [0, 0.005] }
  director_shift: { normal: [0, 0.005] }
  director_skew: { normal: [0, 2] } # degrees
simulator:
  command: nec2c -i yagi.nec -o yagi.out
  timeout: 30
  templates: { yagi.nec: yagi.template }
  outputs: # each is a list, with a value for each of the five frequencies of the template's FR card
    forward: { file: yagi.out, pattern: '^ +90\.00 +0\.00 +\S+ +\S+ +(\S+)', all: true } # dBi
    resistance: { file: yagi.out, pattern: 'ANTENNA INPUT PARAMETERS.*\n.*\n.*\n(?: +\S+){6} +(\S+)', all: true } # ohms
    reactance: { file: yagi.out, pattern: 'ANTENNA INPUT PARAMETERS.*\n.*\n.*\n(?: +\S+){7} +(\S+)', all: true }
objectives:
  gain: # the worst in the band, in dBi
    maximize: min(forward)
  reflection: # the worst in the band, on a 50 ohm line; 0 is a perfect match, and 0.2 an SWR of 1.5
    minimize: max(hypot(resistance - 50, reactance) / hypot(resistance + 50, reactance))
  boom: # metres
    minimize: behind + ahead
constraints: # a match worse than an SWR of 3 is of no use, whatever it gains
  - max(hypot(resistance - 50, reactance) / hypot(resistance + 50, reactance)) <= 0.5
noise: crn
budget: 1000
batch: 2
seed: 1
