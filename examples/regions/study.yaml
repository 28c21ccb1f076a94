# Fits a Python SEIR model to weekly cases and deaths in two regions. stillpoint predict then tries a measure.
# The data is synthetic: make_data.py drew it from this model, and holds the true values.
parameters:
  beta_north: { min: 0.15, max: 0.8, prior: { lognormal: [-1, 0.4] } } # infectious contacts a day
  beta_south: { min: 0.15, max: 0.8, prior: { lognormal: [-1, 0.4] } }
  first_north: { min: 1, max: 500, scale: log } # infectious people on the first day
  first_south: { min: 1, max: 500, scale: log }
  fatality: { min: 0.001, max: 0.05, scale: log, prior: { lognormal: [-4.6, 0.7] } } # deaths for each infection
  infectious_days: { value: 5 }
  cut: { value: 0 } # the share of contacts that a measure removes
  cut_week: { value: 14 } # the week in which it begins
derived:
  R0_north: beta_north * infectious_days
  R0_south: beta_south * infectious_days
simulator:
  python: seir.py:simulate
observed:
  file: synthetic-surveillance.csv
  by: { week_starting: week, region: region }
  origin: 2024-01-08 # the model's week 0
  unit: week
  loss: negative-binomial
  match:
    cases: { column: count, where: { indicator: cases } }
    deaths: { column: count, where: { indicator: deaths } }
noise: none
budget: 500
posterior: { draws: 1000 }
predict:
  scenarios:
    distancing: { cut: 0.3 } # 30% fewer contacts from week 14, when the data ends
