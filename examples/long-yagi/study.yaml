# A Yagi of 11 elements with the most gain at its worst frequency from 144 to 148 MHz, on a boom of 5.2 m.
# It starts from the usual proportions of a long Yagi: directors that grow shorter, and gaps that grow wider.
parameters: # metres; the elements are half lengths
  reflector: { min: 0.48, max: 0.54 }
  driven: { min: 0.45, max: 0.52 }
  director1: { min: 0.40, max: 0.48 }
  director2: { min: 0.40, max: 0.48 }
  director3: { min: 0.40, max: 0.48 }
  director4: { min: 0.40, max: 0.48 }
  director5: { min: 0.40, max: 0.48 }
  director6: { min: 0.40, max: 0.48 }
  director7: { min: 0.40, max: 0.48 }
  director8: { min: 0.40, max: 0.48 }
  director9: { min: 0.40, max: 0.48 }
  gap1: { min: 0.2, max: 0.6 }
  gap2: { min: 0.08, max: 0.4 }
  gap3: { min: 0.2, max: 0.6 }
  gap4: { min: 0.2, max: 0.9 }
  gap5: { min: 0.2, max: 0.9 }
  gap6: { min: 0.2, max: 0.9 }
  gap7: { min: 0.2, max: 0.9 }
  gap8: { min: 0.2, max: 0.9 }
  gap9: { min: 0.2, max: 0.9 }
  gap10: { min: 0.2, max: 0.9 }
  segments: { value: 9 } # of each element; odd, so that one lies in the middle
start:
  reflector: 0.503
  driven: 0.488
  director1: 0.459
  director2: 0.455
  director3: 0.450
  director4: 0.446
  director5: 0.441
  director6: 0.438
  director7: 0.435
  director8: 0.432
  director9: 0.430
  gap1: 0.41
  gap2: 0.15
  gap3: 0.37
  gap4: 0.44
  gap5: 0.51
  gap6: 0.57
  gap7: 0.62
  gap8: 0.65
  gap9: 0.68
  gap10: 0.71
derived:
  feed: (segments + 1) / 2
  boom: gap1 + gap2 + gap3 + gap4 + gap5 + gap6 + gap7 + gap8 + gap9 + gap10
simulator:
  command: nec2c -i yagi.nec -o yagi.out
  timeout: 30
  templates: { yagi.nec: yagi.template }
  outputs: # each is a list, with a value for each of the five frequencies of the template's FR card
    forward: { file: yagi.out, pattern: '^ +90\.00 +0\.00 +\S+ +\S+ +(\S+)', all: true } # dBi
    backward: { file: yagi.out, pattern: '^ +90\.00 +180\.00 +\S+ +\S+ +(\S+)', all: true }
    resistance: { file: yagi.out, pattern: 'ANTENNA INPUT PARAMETERS.*\n.*\n.*\n(?: +\S+){6} +(\S+)', all: true } # ohms
    reactance: { file: yagi.out, pattern: 'ANTENNA INPUT PARAMETERS.*\n.*\n.*\n(?: +\S+){7} +(\S+)', all: true }
objective: min(forward)
goal: maximize
constraints:
  - boom <= 5.2
  - forward - backward >= 20
  - vswr(complex(resistance - 50, reactance) / complex(resistance + 50, reactance)) <= 1.5
noise: none
budget: 630
seed: 1
