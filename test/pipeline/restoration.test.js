// An answer that breaks a limit is moved until it meets it. No method of a user's may follow limits, so these tests put
// one that always gives the same point into the pipeline by hand.
import { expect, test } from "vitest";
import { z } from "zod";
import { overSeeds } from "../../bench/support.js";
import { Random } from "../../dist/src/core/statistics/random.js";
import { libraryShape } from "../../dist/src/library/call.js";
import { optimizationProblem } from "../../dist/src/calibration/problem.js";
import { TwoPhaseSearch } from "../../dist/src/pipeline/two-phase.js";
import { spaceOf } from "../../dist/src/problem/parameters.js";
import { schedule } from "../../dist/src/run/schedule.js";
import { normal } from "../support.js";

/** The answer of a study that minimizes x on [0, 1], from a feasible start at 0.9, when its search gives `claim`. */
async function answerAfter(claim, excessAt, options) {
  const settings = z.object(libraryShape).parse({ lower: [0], upper: [1], constraints: ["excess <= 0"], ...options });
  const problem = await optimizationProblem(spaceOf(settings), settings, undefined, "formula");
  function* run(search) {
    search.recommend([claim], claim);
    for (let k = 0; ; k++) yield [{ x: [claim], replications: [k] }];
  }
  const setup = { settings, problem, dimension: 1, sign: 1, start: [0.9], priorRuns: [], local: { run, setupRuns: 0 } };
  let left = settings.budget;
  const remaining = () => left;
  const search = new TwoPhaseSearch(setup, { earlier: [], random: Random.from(settings.seed), remaining });
  const runs = schedule(search.plan(), { ...settings, sign: 1, firstId: 1, remaining });
  const make = (planned) => {
    const [cost] = planned.point;
    left--;
    return { ...planned, value: cost, outputs: { cost, excess: excessAt(cost, Random.from(planned.seed).uniform) } };
  };
  for (let next = runs.next(); ; next = runs.next(next.value.map(make)))
    if (next.done) return next.value.confirmed.x[0];
}

test.each([
  ["convex", (x) => 0.3 / x - 1],
  ["straight", (x) => 0.3 - x],
  ["concave", (x) => 0.09 - x * x],
])("without noise, the answer ends just inside a %s limit", async (_, excessAt) => {
  const x = await answerAfter(0.28, excessAt, { noise: "none", budget: 100 });
  expect(excessAt(x)).toBeLessThanOrEqual(0);
  expect(x).toBeLessThan(0.32);
});

test.each(["white", "crn"])("under %s noise, the answer ends near the limit and not at the start", async (noise) => {
  const excessAt = (x, random) => 0.3 / x - 1 + 0.05 * normal(random);
  const answers = await overSeeds(20, (seed) => answerAfter(0.25, excessAt, { noise, budget: 400, seed }));
  expect(answers.filter((x) => x >= 0.3 && x < 0.45).length).toBeGreaterThanOrEqual(19);
});

test.each(["white", "crn"])("under %s noise, a limit on the chance of an event is met", async (noise) => {
  // The chance, exp(−10x), is 5% at x = 0.2996.
  const excessAt = (x, random) => Number(random() < Math.exp(-10 * x)) - 0.05;
  const answers = await overSeeds(20, (seed) => answerAfter(0.1, excessAt, { noise, budget: 2000, seed }));
  expect(answers.filter((x) => x >= 0.2996).length).toBeGreaterThanOrEqual(18);
  expect(answers.filter((x) => x < 0.6).length).toBeGreaterThanOrEqual(16);
});

test("an answer that is safely feasible stays where it is", async () => {
  const excessAt = (x, random) => 0.3 - x + 0.05 * normal(random);
  const answers = await overSeeds(20, (seed) => answerAfter(0.32, excessAt, { budget: 400, seed }));
  expect(answers).toEqual(Array(20).fill(0.32));
});
