import { expect, test } from "vitest";
import { optimize } from "stillpoint";
import { count, overSeeds } from "../../bench/support.js";
import { bowl, box, normal } from "../support.js";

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
