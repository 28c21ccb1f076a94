import { expect, test } from "vitest";
import { optimize } from "stillpoint";
import { count, overSeeds } from "../../bench/support.js";
import { bowl, box, countOf, normal } from "../support.js";

const STUDIES = {
  "a rare cost whose chance grows with the parameter": {
    options: { ...box(1, 0, 1), budget: 300 },
    objective: ([x], { random }) => (x - 0.8) ** 2 + 0.02 * normal(random) + 20 * (random() < 0.1 * x * x),
    mean: ([x]) => (x - 0.8) ** 2 + 2 * x * x,
  },
  "a rare cost and no other noise": {
    options: { ...box(2), budget: 100 },
    objective: (x, { random }) => bowl(x) + 10 * (random() < 0.05),
    mean: (x) => bowl(x) + 0.5,
  },
};

test.each(Object.entries(STUDIES))("the interval allows for %s", async (_, { options, objective, mean }) => {
  const results = await overSeeds(20, (seed) => optimize({ ...options, objective, seed }));
  const covered = count(results, ({ x, interval: [low, high] }) => low <= mean(x) && mean(x) <= high);
  // An interval that covers 95% of the time falls short of 17 in 20 less than 2% of the time.
  expect(covered).toBeGreaterThanOrEqual(17);
});

test.each(["white", "crn"])(
  "under %s noise, a point whose rare cost has not yet come up does not win",
  async (noise) => {
    const objective = ([x], { random }) => (x - 0.8) ** 2 + 0.02 * normal(random) + 20 * (random() < 0.1 * x * x);
    const points = Array.from({ length: 240 }, (_, k) => k / 239);
    function* phase2() {
      yield points.map((x, k) => ({ x: [x], replications: [k] }));
      return [0.267];
    }
    const study = (seed) => optimize({ ...box(1, 0, 1), objective, noise, budget: 300, seed, phase1: "none", phase2 });
    expect(await countOf(40, async (seed) => (await study(seed)).x[0] > 0.55)).toBeLessThanOrEqual(2);
  },
);

test("under CRN, an output of 0 or 1 is not taken to be flat on one seed's word", async () => {
  const objective = (x, { random }) => Number(random() < 0.05 + 0.1 * bowl(x));
  const study = (seed) => optimize({ ...box(2), objective, noise: "crn", budget: 300, seed });
  expect(await countOf(10, async (seed) => (await study(seed)).stopReason === "flat")).toBe(0);
});
