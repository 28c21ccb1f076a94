import { beforeAll, describe, expect, test } from "vitest";
import { smallestResource } from "stillpoint";
import { overSeeds } from "../../bench/support.js";

describe("smallestResource on a rare event", () => {
  // The chance is 0.0111 at a resource of 18 and 0.0087 at 19, so 19 is the least that meets the limit or its tolerance.
  const chance = (resource) => Math.exp(-resource / 4);
  const simulate = (resource, _, { random }) => Number(random() < chance(resource));
  const sizing = { simulate, resource: [1, 40], control: [0, 0], limit: 0.01, tolerance: 0.001, budget: 10_000 };
  let results;
  beforeAll(async () => {
    results = await overSeeds(15, (seed) => smallestResource({ ...sizing, seed }));
  });

  test("equal runs prove nothing: a resource that is too small is never called feasible, and has a warning", () => {
    for (const { resource, verdict, interval, warnings } of results) {
      expect(resource).toBeGreaterThan(15);
      if (resource >= 19) continue;
      expect(verdict).toBe("undecided");
      expect(interval[1]).toBeGreaterThan(sizing.limit);
      expect(warnings.join()).toContain(`too small to tell whether resource = ${resource} meets the limit`);
    }
  });

  // Where the runs give out before a verdict, the sample mean decides, so 4 of these 15 studies answer 17 or 18.
  test("known miss: only about three answers in four meet the limit", () => {
    expect(results.filter(({ resource }) => resource < 19).length).toBeLessThanOrEqual(9);
  });
});
