import { expect, test } from "vitest";
import { grid, latinHypercube } from "../../dist/src/core/space/designs.js";
import { Random } from "../../dist/src/core/statistics/random.js";

test("a Latin hypercube has one point in each slice, and a grid is as fine as its count allows", () => {
  const points = latinHypercube(3, 20, Random.from(1).uniform);
  for (const axis of [0, 1, 2]) expect(new Set(points.map((x) => Math.floor(20 * x[axis]))).size).toBe(20);
  expect(new Set(grid(2, 400).map(String)).size).toBe(400);
  expect(grid(2, 5)).toEqual([
    [0.25, 0.25],
    [0.75, 0.25],
    [0.25, 0.75],
    [0.75, 0.75],
  ]);
});
