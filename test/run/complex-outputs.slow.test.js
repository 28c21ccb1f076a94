// A formula of a complex output, by each way that a run can reach a study.
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { startRedis } from "../../bench/redis.js";
import { openStudy } from "../../dist/src/index.js";
import { folderWith, journalPath, runJson, runsIn, stillpoint, testNeeding } from "../support.js";

// The farther of a + i and a - 2 + i is nearest to 0 at a = 1.
const KEYS = { parameters: { a: { min: -2, max: 4 } }, noise: "none", budget: 40, seed: 1 };
const OBJECTIVE = "max(abs(z))";
const outputsAt = (a) => ({ "z.re": [a, a - 2], "z.im": [1, 1] });
const FILES = {
  "model.mjs": "export default ({ a }) => ({ z: { re: Float64Array.of(a, a - 2), im: [1, 1] } });",
  "model.py": "def simulate(p, seed):\n    return {'z': [p['a'] + 1j, p['a'] - 2 + 1j]}",
  "model.R": "simulate <- function(p, seed) list(z = p$a - c(0, 2) + 1i)",
  "model.sh": `awk -v a="$1" 'BEGIN { printf "{\\"z\\": [{\\"re\\": %.17g, \\"im\\": 1}, {\\"re\\": %.17g, \\"im\\": 1}]}", a, a - 2 }'`,
};
const folderFor = (simulator, changes, files) =>
  folderWith({ ...FILES, ...files, "study.yaml": { ...KEYS, objective: OBJECTIVE, simulator, ...changes } });

function expectSolved({ value }, folder) {
  expect(value).toBeCloseTo(Math.SQRT2, 1);
  for (const { parameters, outputs } of runsIn(journalPath(folder))) expect(outputs).toEqual(outputsAt(parameters.a));
}

for (const [testOf, simulator] of [
  [test, { module: "model.mjs" }],
  [test, { command: "sh model.sh {a}" }],
  [testNeeding("python3"), { python: "model.py:simulate" }],
  [testNeeding("Rscript", "r-base-core"), { r: "model.R:simulate" }],
]) {
  testOf(`${JSON.stringify(simulator)} gives a complex output`, async () => {
    const folder = folderFor(simulator);
    expectSolved(await runJson(folder), folder);
  });
}

testNeeding("redis-server")("a complex output crosses the queue", async () => {
  const { address, stop } = await startRedis();
  onTestFinished(stop);
  const folder = folderFor({ module: "model.mjs" });
  const worker = stillpoint(folder, "worker", "study.yaml", "--queue", address);
  expectSolved(await runJson(folder, "--queue", address), folder);
  await worker;
});

test("a complex output can be told, and the journal then serves as prior runs", async () => {
  const journal = join(folderWith(), "journal.jsonl");
  const study = await openStudy({ ...KEYS, formula: OBJECTIVE, journal });
  while (!study.result)
    for (const { id, x } of study.ask()) study.tell(id, { z: [x.a, x.a - 2].map((re) => ({ re, im: 1 })) });
  expect(study.result.value).toBeCloseTo(Math.SQRT2, 1);
  const later = await runJson(folderFor({ module: "model.mjs" }, { priorRuns: journal, budget: 12 }));
  expect([later.value <= study.result.value, later.warnings]).toEqual([true, []]);
});

test("a table of prior runs gives a complex output as its two parts", async () => {
  const files = {
    "one.mjs": "export default ({ a }) => ({ z: { re: a - 1.2345, im: 1 } });",
    "prior.csv": "a,z.re,z.im\n1.2345,0,1\n",
  };
  const changes = { objective: "abs(z)", priorRuns: "prior.csv", budget: 12 };
  const { value, warnings } = await runJson(folderFor({ module: "one.mjs" }, changes, files));
  expect([value, warnings]).toEqual([1, []]);
});
