"""A stand-in for your simulator. Its mean cost is least, 1, at speed 3 and rate 0.05."""
import math
import random
import sys

speed, rate, seed = float(sys.argv[1]), float(sys.argv[2]), int(sys.argv[3])
random.seed(seed)

demand = random.uniform(2.7, 3.3)
cost = 0.97 + (speed - demand) ** 2 + math.log(rate / 0.05) ** 2
print(cost)
