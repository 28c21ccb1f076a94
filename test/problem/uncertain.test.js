import { join } from "node:path";
import { expect, test } from "vitest";
import { findFront, openStudy, optimize, predict } from "stillpoint";
import { folderWith, journalPath, runJson, runsIn, spy } from "../support.js";

const study = {
  parameters: { a: { min: -1, max: 1 } },
  uncertain: { error: { normal: [0.2, 0.02] } },
  derived: { built: "a + error" },
  noise: "crn",
  budget: 60,
};
const miss = ({ built }) => (built - 0.5) ** 2;
const journalIn = () => join(folderWith(), "journal.jsonl");

test("the library hands each run its draws, and the journal keeps them", async () => {
  const [journal, { calls, objective }] = [journalIn(), spy(miss)];
  const { x, derived } = await optimize({ ...study, objective, journal });
  expect(Math.abs(x.a - 0.3)).toBeLessThan(0.03);
  expect(derived.built).toBeCloseTo(x.a + 0.2, 12);
  expect(runsIn(journal).map(({ parameters, uncertain }) => ({ ...parameters, ...uncertain }))).toEqual(
    calls.map(({ x: { a, error } }) => ({ a, error })),
  );
  expect(new Set(calls.map(({ x }) => x.error)).size).toBe(new Set(calls.map(({ seed }) => seed)).size);
});

test("a call, ask and tell, and a study file make the same runs", async () => {
  const [called, told] = [journalIn(), journalIn()];
  await optimize({ ...study, objective: miss, journal: called });
  const open = await openStudy({ ...study, journal: told });
  while (!open.result) for (const { id, x } of open.ask()) open.tell(id, miss(x));
  const folder = folderWith({
    "study.yaml": { ...study, simulator: { module: "model.mjs" } },
    "model.mjs": `export default ${miss};`,
  });
  await runJson(folder);
  expect([runsIn(told), runsIn(journalPath(folder))]).toEqual(Array(2).fill(runsIn(called)));
});

test("a front's formulas may name an uncertain input", async () => {
  const { front } = await findFront({
    ...study,
    objective: ({ a }) => ({ y: a * a }),
    objectives: { size: { minimize: "y" }, reach: { maximize: "a + error" } },
  });
  for (const { x, values } of front) expect(Math.abs(values.reach - x.a - 0.2)).toBeLessThan(0.05);
});

test("a prediction draws them afresh for each run, and keeps them", async () => {
  const journal = journalIn();
  const { scenarios } = await predict({
    ...study,
    objective: ({ built }) => ({ y: [built, 2 * built] }),
    observed: { data: { y: [0.5, 1] } },
    predict: { runs: 30 },
    posterior: {
      draws: [{ a: 0.3 }],
      errors: {},
      isStochastic: true,
      verdict: { isTrusted: true, needsBudget: false, explainsData: true },
    },
    journal,
  });
  const errors = runsIn(join(journal, "../prediction.jsonl")).map(({ uncertain }) => uncertain.error);
  expect(new Set(errors).size).toBe(30);
  expect(scenarios.baseline.y[0].mean).toBeCloseTo(0.3 + errors.reduce((a, b) => a + b) / 30, 12);
});

test.each([
  [{ noise: "none" }, /uncertain inputs make a simulator noisy/],
  [{ uncertain: { a: { normal: [0, 1] } } }, /uncertain.a: this name is used twice/],
  [{ uncertain: { error: { normal: [0, -1] } } }, /must not be negative/],
  [{ parameters: undefined, derived: undefined, lower: [0], upper: [1] }, /handed over by name/],
])("%j is refused", (changes, message) =>
  expect(optimize({ ...study, objective: miss, ...changes })).rejects.toThrow(message),
);

test.each([
  ["question", { goal: "maximize" }, /--out\)\. Naming the old one as priorRuns/],
  ["meaning", { uncertain: { error: { normal: [0, 1] } } }, /If the simulator's outputs are as they were/],
])("a journal tells a change of %s", async (_, changes, message) => {
  const options = { ...study, objective: miss, journal: journalIn() };
  await optimize(options);
  await expect(optimize({ ...options, ...changes })).rejects.toThrow(message);
});
