import { expect, test } from "vitest";
import { optimize } from "stillpoint";
import { second, standard } from "../../bench/problems.js";
import { median, overSeeds } from "../../bench/support.js";
import { Random } from "../../dist/src/core/statistics/random.js";
import { Driver } from "../../dist/src/run/driver.js";
import { libraryShape, prepare } from "../../dist/src/pipeline/library.js";
import { strictObject, validate } from "../../dist/src/core/messages/validation.js";
import { box, noisyBowl } from "../support.js";

const medianGap = async (name, budget, options, seeds = 5) => {
  const { problem, mean, optimum } = [...standard, ...second].find((one) => one.name === name);
  return median(
    await overSeeds(
      seeds,
      async (seed) => mean((await optimize({ ...problem, budget, seed, ...options })).x) - optimum,
    ),
  );
};

// Each limit is the median gap of the best other optimizer, from bench/peers.json.
test.each([
  ["branin", 200, 0.00903],
  ["freudenstein-roth", 200, 0.00106],
  ["pricing-2", 200, 0.214],
  ["rosenbrock-2", 2000, 0.00329],
  ["rosenbrock-crn-2", 2000, 0.0193],
])("the default beats the best peer on %s with %d runs", async (name, budget, peer) => {
  expect(await medianGap(name, budget)).toBeLessThan(peer);
});

test("common seeds are really used", async () => {
  const [paired, independent] = [
    await medianGap("tilt-8", 400, {}, 1),
    await medianGap("tilt-8", 400, { noise: "white" }, 1),
  ];
  expect(paired).toBeLessThan(independent / 10);
});

test("without noise it converges to rounding error", async () => {
  const { mean, problem } = standard[0];
  expect((await optimize({ ...problem, objective: mean, noise: "none", budget: 400 })).value).toBeLessThan(1e-14);
});

test.each(["white", "crn"])("with %s noise, nearly all runs are asked for in multiples of the batch", async (noise) => {
  const { task } = await prepare(validate(strictObject(libraryShape), { ...box(3), noise, budget: 600, batch: 8 }));
  const driver = new Driver(task);
  const sizes = [];
  while (!driver.result) {
    const jobs = [...driver.pending()];
    sizes.push(jobs.length);
    for (const { id, parameters, seed } of jobs) {
      driver.record(id, {
        ok: true,
        answer: noisyBowl(Object.values(parameters), { random: Random.from(seed).uniform }),
      });
    }
  }
  // Only the last runs of the search may fall short.
  expect(sizes.filter((size) => size % 8 !== 0).length).toBeLessThanOrEqual(1);
});
