import { expect, test } from "vitest";
import { optimize } from "stillpoint";
import { average, overSeeds } from "../../bench/support.js";
import { normal } from "../support.js";
import { real, TIMES } from "./support.js";

// The output is a·(1 + Z/2). Scoring each run adds its variance a²/4, whose minimum is at 10/1.25.
test.each([
  [{}, {}, 10],
  [{}, { noise: "crn" }, 10],
  [{}, { phase2: "pooled" }, 10],
  [{ fit: "each-run" }, {}, 8],
])("%j %j fits a = %d, and reports that loss without bias", async (observed, options, expected) => {
  const objective = ({ a }, { random }) => ({ y: TIMES.map(() => a * (1 + normal(random) / 2)) });
  const study = {
    parameters: { a: real(0, 20) },
    objective,
    observed: { data: { y: TIMES.map(() => 10) }, ...observed },
    budget: 300,
  };
  const results = await overSeeds(10, (seed) => optimize({ ...study, ...options, seed }));
  expect(Math.abs(average(results.map(({ x }) => x.a)) - expected)).toBeLessThan(0.4);
  const truth = ({ a }) => 10 * (a - 10) ** 2 + (observed.fit ? 2.5 * a * a : 0);
  expect(Math.abs(average(results.map(({ x, value }) => value - truth(x))))).toBeLessThan(observed.fit ? 15 : 3);
});
