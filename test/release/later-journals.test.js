// What release dcbf4fd stored. Today's methods may ask for other runs, so nothing here needs a replay to match.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import * as library from "stillpoint";
import { folderWith, journalPath, linesOf, root, runJson, runsIn, spy, stillpoint } from "../support.js";
import { FILES, LATER_STUDIES, OPTIMUM } from "./studies.js";

const fixtures = join(root, "test/fixtures/release-dcbf4fd");
const read = (...path) => readFileSync(join(...path), "utf8");
const resultIn = (journal) => JSON.parse(linesOf(journal).at(-1)).result;

/** A journal and the files beside it. `isKept` says whether all that they held is still there. */
function copyOf(name) {
  const files = readdirSync(fixtures).filter((file) => file.startsWith(`${name}.jsonl`));
  const folder = folderWith(Object.fromEntries(files.map((file) => [file, read(fixtures, file)])));
  const journals = files.filter((file) => file.endsWith(".jsonl"));
  const isKept = () => journals.every((file) => read(folder, file).startsWith(read(fixtures, file)));
  return { journal: join(folder, `${name}.jsonl`), isKept };
}

const CHECKS = {
  posterior({ posterior }) {
    for (const [name, truth] of Object.entries(OPTIMUM))
      expect(Math.abs(posterior.summary[name].median - truth)).toBeLessThan(0.05);
  },
  front({ front }) {
    // The true front has b = 0, and a from −1 to 1.
    expect(Math.max(...front.map(({ x }) => Math.abs(x.b)))).toBeLessThan(0.3);
    expect(front.at(-1).x.a - front[0].x.a).toBeGreaterThan(1.5);
  },
};

describe.each(Object.entries(CHECKS))("the release's %s", (name, check) => {
  const { call, study } = LATER_STUDIES[name];

  test("gives its stored result without a run", async () => {
    const { journal } = copyOf(`${name}-finished`);
    const { calls, objective } = spy(study.objective);
    expect(await library[call]({ ...study, objective, journal })).toMatchObject(resultIn(journal));
    expect([calls, read(journal)]).toEqual([[], read(fixtures, `${name}-finished.jsonl`)]);
  });

  test.each([
    ["unfinished", study.budget],
    ["finished", 2 * study.budget],
  ])("goes on from its %s journal to a budget of %d, and loses no run", async (state, budget) => {
    const { journal, isKept } = copyOf(`${name}-${state}`);
    const old = runsIn(journal).length;
    const { calls, objective } = spy(study.objective);
    const result = await library[call]({ ...study, objective, journal, budget });
    expect([isKept(), old + calls.length, result.evaluations, result.stopReason]).toEqual([
      true,
      budget,
      budget,
      "budget",
    ]);
    check(result);
  });
});

test.each([
  ["finished", 0],
  ["unfinished", 20],
])("the release's %s prediction needs %d more runs, and gives the stored forecasts", async (state, runs) => {
  const { study } = LATER_STUDIES.prediction;
  const { journal, isKept } = copyOf(`prediction-${state}`);
  const { calls, objective } = spy(study.objective);
  const prediction = await library.predict({ ...study, objective, journal });
  expect([isKept(), calls.length]).toEqual([true, runs]);

  const stored = JSON.parse(read(fixtures, "prediction-finished.jsonl.prediction.json"));
  const { runs: counts, changes, posteriorDigest, warnings } = stored;
  expect(prediction).toMatchObject({ runs: counts, changes, posteriorDigest, warnings });
  for (const [scenario, { y }] of Object.entries(stored.scenarios))
    y.forEach(({ median }, t) => expect(prediction.scenarios[scenario].y[t].median).toBeCloseTo(median, 9));
});

test("the release's study file with an uncertain input is reported, replayed and continued", async () => {
  const folder = folderWith({ ...FILES, "study.stillpoint/journal.jsonl": read(fixtures, "file-finished.jsonl") });
  expect(await runJson(folder)).toMatchObject(resultIn(journalPath(folder)));
  expect(read(folder, "study.stillpoint/report.html")).toContain("built");
  expect(await stillpoint(folder, "replay", "study.yaml", 7)).toMatchObject({ status: 0 });

  const { x, evaluations } = await runJson(folder, "--budget", 120);
  expect(evaluations).toBe(120);
  expect(Math.hypot(x.a - OPTIMUM.a, x.b - OPTIMUM.b)).toBeLessThan(0.1);
});
