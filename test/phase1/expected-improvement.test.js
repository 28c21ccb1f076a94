import { expect, test } from "vitest";
import { optimize } from "stillpoint";
import { expectedImprovement } from "../../dist/phase1/expected-improvement.js";
import { sequence, sum } from "../../dist/src/core/numerics/vectors.js";
import { forSeeds } from "../core/support.js";
import { bowl, box, noisyBowl, spy } from "../support.js";

test("the expected improvement matches quadrature", () =>
  forSeeds((random) => {
    const [gain, deviation, step] = [2 * random.normal(), Math.exp(random.normal()), 0.002];
    const terms = sequence(16 / step, (k) => {
      const z = -8 + (k + 0.5) * step;
      return (step * Math.max(0, gain + deviation * z) * Math.exp((-z * z) / 2)) / Math.sqrt(2 * Math.PI);
    });
    expect((expectedImprovement(gain, deviation) - sum(terms)) / deviation).toBeCloseTo(0, 5);
  }));

test("a certain gain is its own improvement, and a certain loss is none", () =>
  expect([2, 0, -2].map((gain) => expectedImprovement(gain, 0))).toEqual([2, 0, 0]));

test.each(["none", "white", "crn"])("with noise %s, a study outlasts a first design that fails", async (noise) => {
  const { objective } = spy((x, run, call) => (call <= 9 ? NaN : bowl(x)));
  const { x, failures } = await optimize({ ...box(2), objective, noise, budget: 60 });
  expect(failures).toBe(9);
  expect(bowl(x)).toBeLessThan(0.01);
});

test("it ends when a few choices, of which one fails, have all been run", async () => {
  const objective = ({ a }, run) => (a === 1 ? NaN : noisyBowl([a], run));
  const { x } = await optimize({
    parameters: { a: { choices: [0, 1, -1] } },
    objective,
    batch: 8,
    budget: 14,
    start: { a: 0 },
  });
  expect(x).toEqual({ a: 0 });
});
