# How few buses let 95% of an airport's passengers board within ten minutes, and how seldom may they then leave?
resource:
  buses: { min: 2, max: 20 }
control:
  headway: { min: 1, max: 10 } # minutes between departures
simulator:
  module: ./shuttle.mjs
limit: 0.05
tolerance: 0.005
cost: 480 / headway # trips a day
budget: 10000
