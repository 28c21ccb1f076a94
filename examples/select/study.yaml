# Which way of running a clinic is cheapest, if the mean wait must stay within 7 minutes?
designs:
  - { doctors: 2, rule: shortest first }
  - { doctors: 3, rule: in turn }
  - { doctors: 3, rule: shortest first }
  - { doctors: 4, rule: in turn }
  - { doctors: 4, rule: shortest first }
simulator:
  module: ./clinic.mjs
objective: doctors * (480 + 2 * overtime) # paid minutes
constraints: [wait <= 7]
noise: crn
budget: 1000
targetPcs: 0.99
