import { describe, expect, test } from "vitest";
import * as functions from "stillpoint/testfunctions";
import { average } from "../../bench/support.js";
import { Random } from "../../dist/src/core/statistics/random.js";
import { standardDeviation } from "../../dist/src/core/statistics/summaries.js";

describe("test functions", () => {
  const solved = Object.values(functions)
    .map((make) => make())
    .filter(({ mean }) => mean);

  test.each([...solved, functions.pricing({ dimension: 10 })])(
    "$name has its stated mean and optimum",
    ({ problem, mean, optimum, minimizer }) => {
      const { uniform } = Random.from("functions");
      const x = problem.lower.map((low, i) => low + 0.4 * (problem.upper[i] - low));
      const values = Array.from({ length: 4000 }, () => problem.objective(x, { random: uniform }));
      expect(Math.abs(average(values) - mean(x))).toBeLessThan((4 * standardDeviation(values)) / Math.sqrt(4000));
      expect(mean(minimizer)).toBeCloseTo(optimum, 8);
      for (const step of [-1e-3, 1e-3])
        minimizer.forEach((value, i) => expect(mean(minimizer.with(i, value + step))).toBeGreaterThan(optimum));
    },
  );

  test("published values", () => {
    expect(functions.perturbedRosenbrock().optimum).toBeCloseTo(0.46318, 5);
    expect(functions.pricing().optimum).toBeCloseTo(-23.2346, 4);
    expect(functions.pricing({ dimension: 10 }).optimum).toBeCloseTo(-68.2868, 4);
    const layout = [0.39, 0.47, 0.43, 0.75, 0.71, 0.35, 0.75, 0.8, 0.73, 0.6];
    const run = (options) => functions.ambulance(options).problem.objective(layout, { random: Random.from(1).uniform });
    expect(Math.abs(run({ hours: 200_000 }) - 0.3284)).toBeLessThan(0.0015);
    expect(run({ response: "longest" })).toBeGreaterThan(3 * run({}));
  });
});
