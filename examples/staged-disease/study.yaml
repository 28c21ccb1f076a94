# Calibrates a staged-disease microsimulation by the envelope score: how many of 48 points fall outside their bands.
# The data is synthetic. make-data.mjs holds the parameters that made it.
parameters:
  onsets: { min: 150, max: 1000, scale: log } # new tumours a year
  trend: { min: -0.02, max: 0.05 }
  growth: { min: 0.2, max: 2, scale: log }
  growthSpread: { min: 0.1, max: 1 }
  indolentShare: { min: 0, max: 0.5 }
  uptake: { min: 0.2, max: 1 }
  screeningStart: { min: 1, max: 8, type: integer }
  screeningInterval: { min: 1, max: 3, type: integer }
  growthLaw: { choices: [exponential, gompertz] }
simulator:
  module: ./model.mjs
observed:
  file: synthetic-incidence.csv
  loss: envelope
  match:
    in_situ: { lower: in_situ_low, upper: in_situ_high }
    local: { lower: local_low, upper: local_high }
    regional: { lower: regional_low, upper: regional_high }
    distant: { lower: distant_low, upper: distant_high }
budget: 1500
batch: 2
