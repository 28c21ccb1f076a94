// The default search on benchmark problems.
import { expect, test } from "vitest";
import { optimize } from "stillpoint";
import { second, standard } from "../../bench/problems/smooth.js";
import { median, overSeeds } from "../../bench/support.js";

const medianGap = async (name, budget, options, seeds) => {
  const { problem, mean, optimum } = [...standard, ...second].find((one) => one.name === name);
  return median(
    await overSeeds(
      seeds,
      async (seed) => mean((await optimize({ ...problem, budget, seed, ...options })).x) - optimum,
    ),
  );
};

// Each limit is the median gap of the best other optimizer, from bench/peers/smooth.json.
test.each([
  ["branin", 200, 0.00903],
  ["freudenstein-roth", 200, 0.00106],
  ["pricing-2", 200, 0.214],
  ["rosenbrock-2", 2000, 0.00329],
  ["rosenbrock-crn-2", 2000, 0.0193],
])("the default beats the best peer on %s with %d runs", async (name, budget, peer) => {
  // One study's gap varies tenfold, so the short ones take many seeds.
  expect(await medianGap(name, budget, {}, budget > 200 ? 9 : 31)).toBeLessThan(peer);
});

test("common seeds are really used", async () => {
  const [paired, independent] = [
    await medianGap("tilt-8", 400, {}, 1),
    await medianGap("tilt-8", 400, { noise: "white" }, 1),
  ];
  expect(paired).toBeLessThan(independent / 10);
});
