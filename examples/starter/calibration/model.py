"""A stand-in for your model: one wave for each series. Replace it, and return a table with the same columns."""
import itertools
import math

# The time, and then any column that names a group. There is a row for each combination.
KEYS = {}
SERIES = []


def simulate(parameters, seed):
    rows = list(itertools.product(*KEYS.values()))
    table = {name: [row[k] for row in rows] for k, name in enumerate(KEYS)}
    wave = [math.exp(-0.5 * ((row[0] - parameters["peak"]) / parameters["width"]) ** 2) for row in rows]
    for name in SERIES:
        table[name] = [parameters[name + "_height"] * share for share in wave]
    return table
