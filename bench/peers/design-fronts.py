"""Writes design-fronts.json: the true fronts of bench/problems/design-fronts.js, from models written anew in NumPy.

SciPy's SLSQP minimizes the first objective, in epigraph form, under each of many limits on the second. Each search
starts from its neighbour's answer, in both directions, and every fifth also from random points.

    python3 bench/peers/design-fronts.py
"""
import json
from pathlib import Path

import numpy as np
from scipy.optimize import minimize

random = np.random.default_rng(1)
db = lambda amplitude: 20 * np.log10(np.maximum(amplitude, 1e-6))


# A model takes a row for each build. It gives the pieces of each objective and of each limit, of which the largest counts.
def transformer(x, nominal):
    z = 10
    for i in (2, 1, 0):
        line, tangent = x[:, [i]], np.tan(np.pi / 2 * np.linspace(0.5, 1.5, 21) * x[:, [3 + i]])
        z = line * (z + 1j * line * tangent) / (line + 1j * z * tangent)
    return [abs((z - 1) / (z + 1)), np.array([[nominal[3:].sum()]])]


def low_pass(x, _):
    omega, z = np.r_[np.linspace(0.03, 1, 40), 1.5, 2], 1
    for i in reversed(range(x.shape[1])):
        z = z + 1j * omega * x[:, [i]] if i % 2 else 1 / (1 / z + 1j * omega * x[:, [i]])
    size = abs((z - 1) / (z + 1))
    s11, s21 = db(size[:, :40]), db(np.sqrt(np.maximum(0, 1 - size[:, 40:] ** 2)))
    return [s11 / 20, s21 / 20, (s11 + 6) / 20, (s21 + 12) / 20]


def mutual(h1, h2, gap, points):
    k, total = 2 * np.pi, 0
    for centre, weight in ((h1, 1), (-h1, 1), (0, -2 * np.cos(k * h1))):
        low, high = np.arcsinh(-centre / gap), np.arcsinh((h2 - centre) / gap)
        u = low + (high - low) * ((np.arange(points) + 0.5) / points)[:, None, None]
        waves = np.sin(k * (h2 - centre - gap * np.sinh(u))) * 1j * np.exp(-1j * k * gap * np.cosh(u))
        total = total + weight * (high - low) * waves.mean(0)
    return 60 * total / (np.sin(k * h1) * np.sin(k * h2))


def yagi(_, x):
    f = np.linspace(0.985, 1.015, 5)[:, None]
    halves, places = f * x[:6] / 2, f * np.r_[0, np.cumsum(x[6:])]
    (i, j), own, z = np.tril_indices(6, -1), np.arange(6), np.zeros((5, 6, 6), complex)
    z[:, i, j] = z[:, j, i] = mutual(halves[:, i], halves[:, j], places[:, i] - places[:, j], 8)
    z[:, own, own] = mutual(halves, halves, f * 0.003, 48)
    currents = np.linalg.inv(z)[:, :, 1]
    fields = [(currents * np.tan(np.pi * halves) * np.exp(sign * 2j * np.pi * places)).sum(1) for sign in (1, -1)]
    forward, backward = [db(abs(field) * np.sqrt(120 / np.maximum(currents[:, 1].real, 1e-9))) for field in fields]
    mismatch = abs((1 - 28 * currents[:, 1]) / (1 + 28 * currents[:, 1]))
    return [np.atleast_2d(one) for one in (-forward / 20, x[6:].sum(), mismatch - 0.33, (10 - forward + backward) / 20)]


def front(model, lower, upper, limits, units=(1, 1), error=0):
    lower, upper, n = np.array(lower), np.array(upper), len(lower)
    draws = random.normal(size=(300, n)) if error else np.zeros((1, n))
    factors, known = 1 + error * np.r_[draws, -draws][: 600 if error else 1], {}

    def pieces(u):
        if u.tobytes() not in known:
            x = lower + u * (upper - lower)
            known[u.tobytes()] = [one.max(1).mean(keepdims=True) if error else one[0] for one in model(x * factors, x)]
        return known[u.tobytes()]

    def solve(u, limit):
        known.clear()

        def room(v):
            first, second, *others = pieces(v[:-1])
            return np.concatenate([v[-1] - first, limit / units[1] - second, *[-1e-7 - one for one in others]])

        v = minimize(
            lambda v: v[-1], np.r_[u, pieces(u)[0].max()], jac=lambda v: np.eye(n + 1)[-1], method="SLSQP",
            bounds=[(0, 1)] * n + [(None, None)], constraints={"type": "ineq", "fun": room},
            options={"maxiter": 40 if error else 80, "ftol": 1e-6},
        ).x[:-1].clip(0, 1)
        first, second, *others = [one.max() for one in pieces(v)]
        is_met = second < limit / units[1] + 1e-5 and all(one <= 1e-5 for one in others)
        return (first * units[0] if is_met else np.inf, second * units[1], v)

    best, last = {}, np.full(n, 0.5)
    for count, limit in enumerate([*limits, *reversed(limits)]):
        starts = [last, *random.uniform(size=(2 if count % 5 == 0 else 0, n))]
        found = [solve(u, limit) for u in starts] + ([best[limit]] if limit in best else [])
        best[limit] = min(found, key=lambda one: one[0])
        last = best[limit][2]
    points = sorted([round(b, 5), round(a, 5)] for a, b, _ in best.values() if a < np.inf)
    return [[a, b] for k, (b, a) in enumerate(points) if all(a < other - 1e-4 for _, other in points[:k])]


lines = [1, 1, 1, 0.2, 0.2, 0.2], [10, 10, 10, 1.5, 1.5, 1.5]
about = lambda middle, share: (np.array(middle) * (1 - share), np.array(middle) * (1 + share))
beam = about([0.49, 0.465, 0.43, 0.425, 0.42, 0.42, 0.2, 0.15, 0.25, 0.25, 0.25], np.repeat([0.1, 0.5], [6, 5]))
fronts = {
    "transformer": front(transformer, *lines, np.linspace(3, 0.6, 81)),
    "low-pass": front(low_pass, *about([1.1, 1.4, 2, 1.6, 2, 1.4, 1.1], 0.6), np.linspace(-12, -48, 81), (20, 20)),
    "yagi": front(yagi, *beam, np.linspace(1.65, 0.55, 56), (20, 1)),
    "noisy-transformer": front(transformer, *lines, np.linspace(3, 0.6, 41), error=0.02),
    "noisy-low-pass": front(low_pass, *about([1.1, 1.4, 2, 1.4, 1.1], 0.6), np.linspace(-12, -31, 39), (20, 20), 0.02),
}
rows = ",\n".join(f"  {json.dumps(name)}: {json.dumps(points)}" for name, points in fronts.items())
Path(__file__).with_suffix(".json").write_text("{\n" + rows + "\n}\n")
