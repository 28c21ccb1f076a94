import { expect, test } from "vitest";
import { optimize } from "stillpoint";
import { trueYield, yieldStudy } from "../../../bench/boards/designs.js";
import { sweep } from "../../../bench/problems/devices.js";
import { taper } from "../../../bench/problems/specifications.js";
import { problems as built } from "../../../bench/problems/yields.js";
import { median, overSeeds } from "../../../bench/support.js";
import { normalCdf } from "../../../dist/src/core/statistics/distributions.js";
import { box, countOf, normal } from "../../support.js";
import { studyOf } from "./support.js";

const medianValue = async (seeds, study) =>
  median(await overSeeds(seeds, async (seed) => (await optimize({ ...study, seed })).value));

// The best known are SciPy's SLSQP's, from 40 runs a parameter.
test.each([
  ["transformer-6", 60, 0.196259, 0.002],
  ["low-pass-7", 70, -17.575, 0.15],
  ["yagi-11", 110, -12.6174, 0.12],
])("%s comes near its best in %d runs", async (name, budget, best, slack) =>
  expect(await medianValue(5, { ...studyOf(name), budget })).toBeLessThan(best + slack),
);

test("a filter of E24 parts is the best of its kind, as brute force finds it", async () =>
  expect(await medianValue(5, { ...studyOf("low-pass-7", () => ({ series: "E24" })), budget: 210 })).toBeCloseTo(
    -14.174,
    2,
  ));

test("a hundred parameters and 2,000 outputs are served", async () => {
  const { simulate, pieces, ...study } = taper(100, 2000);
  const { value } = await optimize({ ...study, objective: simulate, noise: "none", budget: 150 });
  expect(value).toBeLessThan(Math.max(...pieces(simulate(study.start)).values) - 10);
});

test("a short budget stays near the start, and a long one finds the far basin", async () => {
  const study = {
    lower: [0, 0],
    upper: [10, 3],
    start: [1, 1],
    objective: ([rate, size]) => ({
      error: sweep(0, 3, 30).map((t) => size * Math.sin(rate * t) - 2 * Math.sin(7.3 * t)),
    }),
    formula: "max(abs(error))",
    noise: "none",
  };
  expect(await countOf(10, async (seed) => (await optimize({ ...study, budget: 12, seed })).x[0] < 4)).toBe(10);
  expect(
    await countOf(10, async (seed) => (await optimize({ ...study, budget: 300, seed })).value < 1e-3),
  ).toBeGreaterThan(8);
});

test("the aim is the mean of the worst case, and not the worst of the means", async () => {
  // E max(x + Z / 2, −x) − x / 2 has the slope 2Φ(4x) − 3/2, which is 0 at x = 0.169. The means alone lead to 0.
  const objective = ([x], { random }) => ({ y: [x / 2 + normal(random) / 2, -1.5 * x] });
  const xs = await overSeeds(
    9,
    async (seed) => (await optimize({ ...box(1), objective, formula: "max(y)", budget: 400, seed })).x[0],
  );
  expect(Math.abs(median(xs) - 0.169)).toBeLessThan(0.06);
});

test("a design gains by being steadier, where no mean changes", async () => {
  const objective = ([a, b], { random }) => ({ y: a + (0.05 + (b - 0.4) ** 2) * normal(random) });
  const study = { ...box(2), start: [0.5, -0.5], objective, formula: "y^2", budget: 300 };
  const misses = await overSeeds(7, async (seed) => Math.abs((await optimize({ ...study, seed })).x[1] - 0.4));
  expect(median(misses)).toBeLessThan(0.15);
});

test("a modelled yield's interval is narrow, and holds the closed form", async () => {
  // The sum of two parts with deviations of 0.3 and 0.4, one of them fixed, must lie within 0.6 of 5.
  const study = {
    parameters: {
      a: { min: 0, max: 6, tolerance: { deviation: 0.3 } },
      b: { value: 2, tolerance: { deviation: 0.4 } },
    },
    start: { a: 0.5 },
    objective: ({ a, b }) => ({ size: Math.exp(a + b) }),
    yield: [`${Math.exp(4.4)} <= size <= ${Math.exp(5.6)}`],
    noise: "none",
    budget: 80,
  };
  const covers = async (seed) => {
    const { x, interval } = await optimize({ ...study, seed });
    const truth = normalCdf((3.6 - x.a) / 0.5) - normalCdf((2.4 - x.a) / 0.5);
    expect(truth).toBeGreaterThan(0.75);
    expect(interval[1] - interval[0]).toBeLessThan(0.1);
    return interval[0] <= truth && truth <= interval[1];
  };
  expect(await countOf(10, covers)).toBeGreaterThanOrEqual(8);
});

test("a yield that the model cannot follow is not claimed", async () => {
  // A build fails at random, as far as a smooth model can tell, with a chance of a third.
  const { interval } = await optimize({
    parameters: { a: { min: 1, max: 2, tolerance: { deviation: 0.05 } } },
    objective: ({ a }) => ({ error: Math.sin(1e5 * a) }),
    yield: ["error <= 0.5"],
    noise: "none",
    budget: 200,
  });
  expect(interval[1] - interval[0]).toBeGreaterThan(0.25);
});

test("a transformer's yield rises from 49% to near the best known, 87.4%", async () => {
  const problem = built.find(({ name }) => name === "transformer-6");
  const { x } = await optimize({ ...yieldStudy(problem), budget: 180 });
  expect(trueYield(problem, Object.values(x))).toBeGreaterThan(0.85);
});
