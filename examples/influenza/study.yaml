# Fits a stochastic SIR model to the 1978 influenza outbreak at an English boarding school.
parameters:
  beta: { min: 0.8, max: 4 } # infectious contacts a day
  gamma: { min: 0.1, max: 1 } # recoveries a day
  pupils: { value: 763 }
simulator:
  command: node sir.mjs {beta} {gamma} {pupils} {seed}
observed:
  file: influenza-1978.csv # British Medical Journal, 4 March 1978
  match: { infected: in_bed }
  by: day
budget: 200
batch: 2
seed: 1
