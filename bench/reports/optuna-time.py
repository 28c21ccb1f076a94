"""Prints the milliseconds that Optuna's TPE takes for each run. Usage: optuna-time.py DIMENSION RUNS"""
import random
import sys
import time

import optuna

dimension, runs = map(int, sys.argv[1:])
noise = random.Random(1)


def rosenbrock(trial):
    x = [trial.suggest_float(f"x{i}", -2, 2) for i in range(dimension)]
    return sum(100 * (b - a * a) ** 2 + (a - 1) ** 2 for a, b in zip(x, x[1:])) + noise.gauss(0, 0.1)


optuna.logging.set_verbosity(optuna.logging.ERROR)
study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=1))
began = time.perf_counter()
study.optimize(rosenbrock, n_trials=runs)
print(1000 * (time.perf_counter() - began) / runs)
