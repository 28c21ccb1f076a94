"""Writes designs.json: what SciPy's SLSQP and COBYLA make of the examples filter and long-yagi.

Both get the vector of outputs, in epigraph form: minimize t, with each frequency's objective below t, and each
frequency's limit as a constraint of its own. Each is tried with several settings, and is started again from its best
run whenever it stops. It is credited with its best feasible run, even one that was made for a difference.

    python3 bench/peers/designs.py
"""
import itertools
import json
import re
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import scipy
from scipy.optimize import minimize

ROOT = Path(__file__).resolve().parents[2]
RUNS_A_PARAMETER = (10, 30)
# A method that nears a limit from outside has no feasible run unless it aims a little inside, by this many decibels.
SLACK = 0.02


class Example:
    """`outputs` gives each frequency's objective, to minimize, and each limit's margin, all in decibels."""

    def __init__(self):
        self.folder = ROOT / "examples" / self.name
        as_json = "JSON.stringify(require('yaml').parse(fs.readFileSync(0, 'utf8')))"
        text = (self.folder / "study.yaml").read_text()
        self.study = json.loads(subprocess.check_output(["node", "-p", as_json], input=text, text=True, cwd=ROOT))
        ranges = {name: one for name, one in self.study["parameters"].items() if "min" in one}
        self.names = list(ranges)
        self.lower, self.upper = (np.array([one[end] for one in ranges.values()]) for end in ("min", "max"))
        self.start = (np.array([self.study["start"][name] for name in ranges]) - self.lower) / (self.upper - self.lower)

    def values(self, point):
        return dict(zip(self.names, self.lower + point * (self.upper - self.lower)))

    def report(self, values, name):
        simulator = self.study["simulator"]
        ((deck, template),) = simulator["templates"].items()
        text = (self.folder / template).read_text()
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, deck).write_text(re.sub(r"{(\w+):?(%[^}]*)?}", lambda m: (m[2] or "%d") % values[m[1]], text))
            subprocess.run(simulator["command"].split(), cwd=folder, check=True, capture_output=True)
            return Path(folder, name).read_text()


def decibels(ratio):
    return 20 * np.log10(np.abs(ratio))


class Filter(Example):
    name, sign = "filter", 1
    steps = (1e-4,)  # Of each range. ngspice prints seven digits.

    def outputs(self, values):
        rows = np.loadtxt(self.report(values, "filter.s2p").splitlines(), comments=("!", "#"))
        frequency, s11, s21 = rows[:, 0], rows[:, 1] + 1j * rows[:, 2], rows[:, 3] + 1j * rows[:, 4]
        is_passed, is_stopped = (140e6 <= frequency) & (frequency <= 150e6), (frequency <= 130e6) | (frequency >= 162e6)
        return decibels(s11[is_passed]), -30 - decibels(s21[is_stopped])


class LongYagi(Example):
    name, sign = "long-yagi", -1
    steps = (0.03, 0.06)  # nec2c prints gains to 0.01 dB.

    def outputs(self, values):
        segments = self.study["parameters"]["segments"]["value"]
        text = self.report({**values, "segments": segments, "feed": (segments + 1) / 2}, "yagi.out")
        forward, backward, resistance, reactance = (
            np.array(re.findall(output["pattern"], text, re.M), float)
            for output in self.study["simulator"]["outputs"].values()
        )
        reflection = np.hypot(resistance - 50, reactance) / np.hypot(resistance + 50, reactance)
        boom = sum(value for name, value in values.items() if name.startswith("gap"))
        return -forward, np.r_[forward - backward - 20, decibels(0.2 / reflection), decibels(5.2 / boom)]


class Spent(Exception):
    pass


def search(example, method, radius, step):
    """Gives the runs in order. Points are in units of `radius`, which so sets the size of the first steps."""
    runs, size = {}, len(example.names)

    def run(point):
        key = tuple(np.clip(point, 0, 1).round(12))
        if key not in runs:
            if len(runs) == max(RUNS_A_PARAMETER) * size:
                raise Spent
            runs[key] = example.outputs(example.values(np.array(key)))
        return runs[key]

    def margins(z):
        # Amplitudes are smooth where decibels plunge at a null. Both are scaled to be about decibels near a limit.
        objectives, room = run(z[:-1] * radius)
        return np.r_[z[-1] - amplitude(objectives - level), -amplitude(SLACK - room)]

    def slopes(z):
        moves = [np.eye(size + 1)[k] * (step if z[k] * radius + step <= 1 else -step) / radius for k in range(size)]
        centre = margins(z)
        by_level = np.arange(len(centre)) < len(run(z[:-1] * radius)[0])
        return np.column_stack([(margins(z + move) - centre) / move.sum() for move in moves] + [by_level])

    point = example.start
    try:
        while True:
            made, level = len(runs), run(point)[0].max()
            limits = [{"type": "ineq", "fun": margins, "jac": slopes}]
            if method == "SLSQP":
                keys = {"jac": lambda z: np.eye(size + 1)[-1], "bounds": [(0, 1 / radius)] * size + [(None, None)]}
                options = {"maxiter": 10_000, "ftol": 1e-6}
            else:
                limits.append({"type": "ineq", "fun": lambda z: np.r_[z[:-1], 1 / radius - z[:-1]]})
                keys, options = {}, {"maxiter": 10_000, "rhobeg": 1, "tol": 1e-3}
            minimize(lambda z: z[-1], np.r_[point / radius, 0], method=method, constraints=limits, options=options, **keys)
            if len(runs) == made:
                break
            point = np.array(best_of(runs.items())[0])
    except Spent:
        pass
    return list(runs.items())


def amplitude(level):
    return (10 ** (level / 20) - 1) * 20 / np.log(10)


def best_of(runs):
    return min(runs, key=lambda run: (max(0, -run[1][1].min()), run[1][0].max()))


def trials(example):
    settings = {"SLSQP": ((0.03, 0.1, 0.3, 1), example.steps), "COBYLA": ((0.01, 0.03, 0.1, 0.3), (None,))}
    for method, (radii, steps) in settings.items():
        for radius, step in itertools.product(radii, steps):
            runs = search(example, method, radius, step)
            for each in RUNS_A_PARAMETER:
                point, (objectives, room) = best_of(runs[: each * len(example.names)])
                value = example.sign * objectives.max()
                trial = {"method": method, "radius": radius, "step": step, "runsAParameter": each}
                print(example.name, trial, len(runs), value, room.min(), flush=True)
                yield {**trial, "value": round(value, 4), "isFeasible": bool(room.min() >= 0)}


if __name__ == "__main__":
    figures = {example.name: list(trials(example)) for example in (Filter(), LongYagi())}
    Path(__file__).with_suffix(".json").write_text(json.dumps({"scipy": scipy.__version__, **figures}) + "\n")
