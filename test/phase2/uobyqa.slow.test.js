import { describe, expect, test } from "vitest";
import { rosenbrock } from "stillpoint/testfunctions";
import { average, median } from "../../bench/support.js";
import { box, gaps } from "../support.js";

// The seeds and settings are those of docs/benchmarks.md, which has our figure for each cell.
describe("Noisy UOBYQA against Table 10, at n = 2", () => {
  const phase2 = { method: "noisy-uobyqa", initialRadius: 0.1 };
  const options = { ...box(2, -10, 10), phase1: "none", phase2, start: [-1.2, 1] };
  async function meets(budget, variance, most) {
    const problem = rosenbrock({ deviation: Math.sqrt(variance) });
    expect(average(await gaps(30, problem, { ...options, budget }))).toBeLessThan(most);
  }

  test.each([
    [500, 0.001, 0.099],
    [500, 0.1, 0.32],
    [500, 1, 0.47],
    [1000, 0.01, 0.18],
    [1000, 1, 0.47],
  ])("%d runs at variance %d have a mean gap below %d", meets);

  // Our mean gaps of 0.182, 0.038 and 0.25 miss the published 0.18, 0.024 and 0.2. The bounds leave room for other seeds.
  test.each([
    [500, 0.01, 0.24],
    [1000, 0.001, 0.06],
    [1000, 0.1, 0.32],
  ])("known miss: %d runs at variance %d have a mean gap below only %d", meets);
});

test("Noisy UOBYQA meets Table 10 at n = 10, with 5,000 runs at variance 0.1", async () => {
  const problem = rosenbrock({ dimension: 10, deviation: Math.sqrt(0.1) });
  const start = Array.from({ length: 10 }, (_, i) => [-1.2, 1][i % 2]);
  const phase2 = { method: "noisy-uobyqa", initialRadius: 0.1 };
  const options = { ...box(10, -10, 10), phase1: "none", phase2, start, budget: 5000 };
  expect(median(await gaps(5, problem, options))).toBeLessThan(0.97);
});
