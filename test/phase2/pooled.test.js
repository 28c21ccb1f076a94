import { expect, test } from "vitest";
import { optimize } from "stillpoint";
import { standard } from "../../bench/problems/smooth.js";
import { Random } from "../../dist/src/core/statistics/random.js";
import { Driver } from "../../dist/src/run/driver.js";
import { libraryShape, prepare } from "../../dist/src/library/call.js";
import { strictObject, validate } from "../../dist/src/core/messages/validation.js";
import { box, noisyBowl } from "../support.js";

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
