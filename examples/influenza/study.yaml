# The 1978 influenza outbreak at an English boarding school: what was R0, and what if contacts had been halved?
parameters:
  beta: { min: 0.8, max: 4, prior: { lognormal: [0.5, 0.5] } } # infectious contacts a day
  gamma: { min: 0.1, max: 1, prior: { lognormal: [-0.9, 0.5] } } # recoveries a day: an illness of 1 to 7 days
  pupils: { value: 763 }
  cut: { value: 0 } # the share of contacts that a measure prevents
  cutDay: { value: 4 } # it starts after this day's count, on 25 January
derived:
  R0: beta / gamma
simulator:
  module: ./sir.mjs
observed:
  file: influenza-1978.csv # British Medical Journal, 4 March 1978
  match: { in_bed: in_bed }
  by: { date: day }
  origin: 1978-01-21
  loss: negative-binomial # the counts have errors of their own, whose size is fitted
posterior: { draws: 1000 }
predict:
  runs: 400
  scenarios:
    half the contacts: { cut: 0.5 }
budget: 1000
batch: 2
seed: 1
