"""CMA-ES in the unit cube, for large.js. Each line in or out is JSON: a study, its points and their values, its answer."""
import json
import sys

import cma
import numpy

for line in sys.stdin:
    study = json.loads(line)
    start = numpy.random.default_rng(study["seed"]).random(study["dimension"])
    search = cma.CMAEvolutionStrategy(start, 0.25, {"bounds": [0, 1], "seed": study["seed"], "verbose": -9})
    for _ in range(study["budget"] // search.popsize):
        points = search.ask()
        print(json.dumps({"points": [point.tolist() for point in points]}), flush=True)
        search.tell(points, json.loads(next(sys.stdin)))
    # Under noise the distribution's mean is a better answer than the luckiest run.
    print(json.dumps({"answer": search.result.xfavorite.tolist()}), flush=True)
