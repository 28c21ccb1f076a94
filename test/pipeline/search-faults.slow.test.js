// Searches that are judged over many seeds, or that have many parameters.
import { describe, expect, test } from "vitest";
import { optimize } from "stillpoint";
import { average, overSeeds } from "../../bench/support.js";
import { bowl, box, noisyBowl, normal, spy } from "../support.js";

describe.each([
  ["the default", {}],
  ["the thesis's pipeline", { phase1: "direct", phase2: "noisy-uobyqa" }],
])("%s", (_, pipeline) => {
  test("on pure noise, values average zero and intervals cover it", async () => {
    const objective = (x, { random }) => normal(random);
    const results = await overSeeds(200, (seed) => optimize({ ...box(2), objective, budget: 60, seed, ...pipeline }));
    expect(Math.abs(average(results.map(({ value }) => value)))).toBeLessThan(3 / Math.sqrt(8 * 200));
    const coverage = average(results.map(({ interval: [low, high] }) => Number(low <= 0 && 0 <= high)));
    expect(coverage).toBeGreaterThanOrEqual(0.9);
    expect(coverage).toBeLessThanOrEqual(0.99);
  });

  test("loud regions do not win by luck", async () => {
    const objective = ([x], { random }) => x * x + (0.05 + 2 * Math.abs(x)) * normal(random);
    // The thesis's errors have a long tail, so their mean needs more seeds.
    const results = await overSeeds(pipeline.phase2 ? 100 : 20, (seed) =>
      optimize({ ...box(1, -0.7, 1), objective, budget: 1000, seed, ...pipeline }),
    );
    expect(average(results.map(({ x }) => Math.abs(x[0])))).toBeLessThan(0.15);
  });

  test.each([
    ["white", bowl],
    ["crn", (x, { random }) => bowl(x) + normal(random)],
  ])("noise that is absent or cancels (%s) needs little replication", async (noise, simulate) => {
    const { calls, objective } = spy(simulate);
    const phase2 = pipeline.phase2 && noise === "crn" ? "vnsp" : pipeline.phase2;
    const result = await optimize({ ...box(2), objective, noise, budget: 1000, ...pipeline, phase2 });
    expect(bowl(result.x)).toBeLessThan(1e-8);
    expect(result.interval.every(Number.isFinite)).toBe(true);
    expect(calls.length / new Set(calls.map(({ x }) => String(x))).size).toBeLessThan(4);
  });
});

test.each([1, 33, 60])("%d parameters work", async (dimension) => {
  const { x } = await optimize({ ...box(dimension), objective: noisyBowl, budget: 100 + 20 * dimension });
  expect(bowl(x)).toBeLessThan(bowl(Array(dimension).fill(0)) / 4);
});
