import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { smallestResource } from "stillpoint";
import { sizeMixed } from "../../bench/problems/decisions.js";
import { overSeeds } from "../../bench/support.js";
import { iterationsFor } from "../../dist/src/decisions/size/bounds.js";
import { normal } from "../support.js";

describe("smallestResource", () => {
  test.each([{}, { method: "gradient" }, { noise: "crn" }])("%j finds b = 11 in the mixed test", async (options) => {
    const results = await overSeeds(4, (seed) => sizeMixed({ ...options, budget: 30_000, seed }));
    expect(results.map(({ resource }) => resource)).toEqual([11, 11, 11, 11]);
    expect(results.every(({ evaluations, value }) => evaluations <= 30_000 && value < 3.2)).toBe(true);
  });

  test("the iteration bound is the reference's", () => expect(iterationsFor(1 / 0.425, 0.001, 4.5)).toBe(11));

  test("repeated looks call a mean on the limit feasible no more often than the significance", async () => {
    const options = {
      simulate: (_, __, { random }) => normal(random),
      resource: [1, 1],
      control: [0, 0],
      limit: 0,
      tolerance: 0,
      budget: 1500,
    };
    const firsts = await overSeeds(200, (seed) =>
      smallestResource({ ...options, seed }).then(
        ({ trials }) => trials[0].verdict,
        () => "none",
      ),
    );
    expect(firsts.filter((verdict) => verdict === "feasible").length).toBeLessThanOrEqual(5);
  });

  test("without noise it agrees with the closed form, at the ends of both ranges too", () =>
    fc.assert(
      fc.asyncProperty(fc.integer({ min: 1, max: 40 }), fc.integer({ min: -2, max: 12 }), async (needed, best) => {
        const least = (Math.min(10, Math.max(0, best)) - best) ** 2;
        const simulate = (resource, control) => (control - best) ** 2 - least + needed - resource;
        const { resource } = await smallestResource({
          simulate,
          resource: [1, 40],
          control: [0, 10],
          limit: 1e-6,
          tolerance: 0,
          budget: 500,
          noise: "none",
        });
        expect(resource).toBe(needed);
      }),
      { seed: 1, numRuns: 40 },
    ));

  test("several controls, and the cheapest feasible one", async () => {
    const simulate = (resource, [a, b], { random }) =>
      (a - 3) ** 2 + (b - a + 1) ** 2 + 21 - 2 * resource + 0.2 * normal(random);
    const options = {
      simulate,
      resource: [1, 30],
      control: [
        [0, 10],
        [0, 10],
      ],
      limit: 0,
      tolerance: 0.02,
      budget: 20_000,
    };
    expect((await smallestResource(options)).resource).toBe(11);
    // The feasible set at 11 is an ellipse whose lowest b is 2 − √2.
    const { control, resource } = await smallestResource({ ...options, cost: (_, [, b]) => b });
    expect(simulate(resource, control, { random: () => 0.25 })).toBeLessThan(1e-9);
    expect(control[1]).toBeLessThan(2 - Math.SQRT2 + 0.05);
  });
});

test("smallestResource does not take a wide failing region for a broken simulator", async () => {
  for (const stable of [9, 25]) {
    const simulate = (resource, control, { random }) =>
      resource < stable ? Infinity : 5 + (control - 6) ** 2 + normal(random);
    expect(
      (
        await smallestResource({
          simulate,
          resource: [1, 40],
          control: [1, 15],
          limit: 7,
          tolerance: 0.05,
          budget: 5000,
        })
      ).resource,
    ).toBe(stable);
  }
});
