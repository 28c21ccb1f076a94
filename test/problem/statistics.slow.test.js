// Objectives other than the mean.
import { expect, test } from "vitest";
import { optimize } from "stillpoint";
import { average, overSeeds } from "../../bench/support.js";
import { normal } from "../support.js";

// A run is (x − 1)² + x·Z, so a statistic that is c for Z is least at x = 1 − c/2.
test.each([
  [{ quantile: 0.9 }, 1.28155, "minimize"],
  [{ quantile: 0.1 }, 1.28155, "maximize"],
  [{ worstOf: 3 }, 1.5 / Math.sqrt(Math.PI), "maximize"],
  [{ meanPlusDeviations: 1 }, 1, "minimize"],
])("%j is optimized, and its interval covers", async (statistic, factor, goal) => {
  const sign = goal === "maximize" ? -1 : 1;
  const objective = ([x], { random }) => sign * ((x - 1) ** 2 + x * normal(random));
  const results = await overSeeds(30, (seed) =>
    optimize({ lower: [0], upper: [2], objective, statistic, goal, budget: 800, seed }),
  );
  expect(Math.abs(average(results.map(({ x }) => x[0])) - (1 - factor / 2))).toBeLessThan(0.07);
  const covers = ({ x: [x], interval: [low, high] }) =>
    [low, high].map((end) => Math.sign(end - sign * ((x - 1) ** 2 + factor * x))).join() === "-1,1";
  expect(results.filter(covers).length).toBeGreaterThanOrEqual(25);
  expect(results.every(({ evaluations }) => evaluations <= 800)).toBe(true);
});
