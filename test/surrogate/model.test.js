// What every model offers, against the closed forms of a normal distribution.
import { inverse, Matrix } from "ml-matrix";
import { describe, expect, test } from "vitest";
import { sequence } from "../../dist/src/core/numerics/vectors.js";
import { Random } from "../../dist/src/core/statistics/random.js";
import { mean } from "../../dist/src/core/statistics/summaries.js";
import { beliefIn, Model, PLAIN } from "../../dist/src/surrogate/index.js";
import { forSeeds } from "../core/support.js";

/** Brownian motion with a drift of 3, on this scale. */
const walk = (noise, scale = PLAIN) => ({
  scale,
  at: (time) => ({ mean: 3 * time, noise, time }),
  covariance: (a, b) => Math.min(a.time, b.time),
});

test("means, errors and noise leave a scale by its slope", () => {
  const model = new Model([walk(0.09, { apply: Math.log, invert: Math.exp, slope: (value) => 1 / value })]);
  const [belief] = model.at(0.25);
  expect([belief.mean, belief.error, belief.noise].map((value) => value / Math.exp(0.75))).toEqual(
    [1, 0.5, 0.3].map((value) => expect.closeTo(value, 12)),
  );
  expect(model.covariance(0.25, 1, 0)).toBeCloseTo(0.25 * Math.exp(3.75), 10);
});

describe("given pending runs", () => {
  test("the covariance is the Schur complement, the means stay, and the first model is as it was", () =>
    forSeeds((random) => {
      const [pending, [a, b]] = [4, 2].map((count) => sequence(count, random.uniform));
      const model = new Model([walk(0.1)]);
      const given = model.given(pending.slice(0, 1)).given(pending.slice(1));
      const between = (ones, others) => new Matrix(ones.map((one) => others.map((other) => Math.min(one, other))));
      const precision = inverse(between(pending, pending).add(Matrix.eye(4).mul(0.1)));
      const explained = between([a], pending)
        .mmul(precision)
        .mmul(between(pending, [b]))
        .get(0, 0);
      expect(given.covariance(a, b, 0)).toBeCloseTo(Math.min(a, b) - explained, 10);
      expect(given.at(a)[0].mean).toBe(3 * a);
      expect(model.covariance(a, b, 0)).toBe(Math.min(a, b));
    }));

  test("an exact run leaves a Brownian bridge, and its repeat adds nothing", () => {
    const given = new Model([walk(0)]).given([1, 1]);
    expect([0.5, 1].map((time) => given.at(time)[0].error)).toEqual([0.5, 0]);
  });
});

describe("a path", () => {
  const model = new Model([walk(5), walk(5)]);

  test("gives one value at an input, however often it is asked", () => {
    const path = model.path(Random.from(1));
    const [first] = [0.4, 0.9, 0.1].map(path);
    expect(path(0.4)).toEqual(first.map((value) => expect.closeTo(value, 9)));
  });

  test("has the model's means and covariances, and no noise", () => {
    const random = Random.from("paths");
    const paths = sequence(4000, () => [1, 0.25].map(model.path(random)));
    const [late, early, other] = [
      paths.map((path) => path[0][0] - 3),
      paths.map((path) => path[1][0] - 0.75),
      paths.map((path) => path[0][1] - 3),
    ];
    const product = (ones, others) => mean(ones.map((one, k) => one * others[k]));
    const moments = [mean(late), product(late, late), product(late, early), product(late, other)];
    // Each has a standard error of at most √(2 / 4000) = 0.022.
    [0, 1, 0.25, 0].forEach((truth, k) => expect(Math.abs(moments[k] - truth)).toBeLessThan(0.09));
  });
});

test("a weighted sum of outputs has the error of a sum of independent ones", () => {
  const quantity = { outputs: [0, 1], of: ([a, b], [x]) => 3 * a - 2 * b + x };
  const beliefs = [1, 2, 9].map((value) => ({ mean: value, error: value }));
  expect(beliefIn(quantity, beliefs, [10])).toEqual({ mean: 9, error: 5 });
});
