import { expect, test } from "vitest";
import { optimize } from "stillpoint";
import { overSeeds } from "../../bench/support.js";
import { box, noisyBowl } from "../support.js";

test.each(["auto", "budgeted-quadratic"])(
  "%s falls back on a point that works when its minimum fails",
  async (phase2) => {
    const objective = (x, run) => (x[0] > 0.2 ? NaN : noisyBowl(x, run));
    const results = await overSeeds(10, (seed) => optimize({ ...box(2), objective, budget: 100, phase2, seed }));
    expect(results.every(({ x, interval }) => x[0] <= 0.2 && interval.every(Number.isFinite))).toBe(true);
  },
);

test("a wide failing region is not taken for a broken simulator", async () => {
  const parameters = { a: { min: 0, max: 300, type: "integer" } };
  expect(
    (await optimize({ parameters, objective: ({ a }) => (a < 120 ? NaN : (a - 250) ** 2), noise: "none", budget: 400 }))
      .x.a,
  ).toBe(250);
});
