# yaml-language-server: $schema=./study.schema.json

# What to tune.
parameters:
  speed: { min: 0, max: 10 }
  rate: { min: 0.001, max: 1, scale: log }

# How to make one run. The program prints its answer on its last line.
simulator:
  command: python3 model.py {speed} {rate} {seed}
  timeout: 600 # seconds

goal: minimize
noise: crn # the model draws all its randomness from {seed}; otherwise use white
budget: 200 # runs in all
seed: 1
