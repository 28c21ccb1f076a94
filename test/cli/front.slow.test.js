// A study with objectives, through every command.
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parse as parseCsv } from "csv-parse/sync";
import { expect, test } from "vitest";
import { parse, stringify } from "yaml";
import { loadStudy } from "../../dist/src/study/study.js";
import { folderWith, journalPath, linesOf, runJson, runsIn, stillpoint } from "../support.js";
import { MODEL, tradingFolder, tradingStudy, trueMeans } from "./trading.js";

const tableIn = (folder, name) =>
  parseCsv(readFileSync(join(folder, "study.stillpoint", name)), { columns: true, cast: true });
const failure = (status, message) => ({ status, stderr: expect.stringMatching(message) });

async function jsonOf(folder, ...words) {
  const { status, stdout, stderr } = await stillpoint(folder, ...words, "--json");
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout);
}

test("a front's files and summary agree with its result, which agrees with the truth", async () => {
  const folder = tradingFolder({
    uncertain: { price: { uniform: [0.99, 1.01] } },
    derived: { twice: "2 * a" },
    objectives: { cost: { minimize: "price * cost" }, saving: { maximize: "1 - waste" } },
    constraints: ["waste <= 0.8"],
  });
  const result = await runJson(folder);
  const { front, knee } = result;
  expect(JSON.parse(readFileSync(join(folder, "study.stillpoint/result.json"), "utf8"))).toEqual(result);
  expect(front.length).toBeGreaterThan(4);
  for (const { x, values } of front) {
    expect(Math.abs(values.cost - trueMeans(x).cost)).toBeLessThan(0.04);
    expect(Math.abs(1 - values.saving - trueMeans(x).waste)).toBeLessThan(0.04);
  }
  expect(tableIn(folder, "front.csv")).toEqual(
    front.map(({ x, values, intervals, basis, runs, feasibility }, k) => ({
      ...{ design: k + 1, ...x, twice: 2 * x.a, ...values, runs, feasibility, knee: String(k === knee) },
      ...{ "cost.low": intervals.cost[0], "cost.high": intervals.cost[1], "cost.basis": basis.cost },
      ...{ "saving.low": intervals.saving[0], "saving.high": intervals.saving[1], "saving.basis": basis.saving },
    })),
  );
  const runs = tableIn(folder, "runs.csv");
  expect(runs).toHaveLength(result.evaluations);
  for (const run of runs)
    expect([run["objective.cost"], run["objective.saving"]]).toEqual([run.price * run.cost, 1 - run.waste]);

  const { stdout } = await stillpoint(folder, "status", "study.yaml");
  expect(stdout).toContain(`The front has ${front.length} designs that trade cost and saving.`);
  expect(stdout).toMatch(new RegExp(`^ +${knee + 1} \\(knee\\)[^]*The knee is design ${knee + 1},`, "m"));
  const values = { cost: runs[6]["objective.cost"], saving: runs[6]["objective.saving"] };
  expect(await jsonOf(folder, "replay", "study.yaml", 7)).toMatchObject({ values, recorded: { values } });

  for (const [command, message] of [
    ["predict", /"stillpoint run", and has no posterior/],
    ["accept", /needs a study with one objective/],
    ["select", /is a study for "stillpoint run"/],
    ["bench", /has several/],
  ])
    expect(await stillpoint(folder, command, "study.yaml")).toMatchObject(failure(2, message));
});

test("a front resumes to the same result on any number of workers, goes on with more budget, and starts afresh", async () => {
  const folder = tradingFolder({ batch: 2 });
  const whole = await runJson(folder);
  const lines = linesOf(journalPath(folder));
  writeFileSync(journalPath(folder), `${lines.slice(0, 50).join("\n")}\n`);
  const stopped = await jsonOf(folder, "status", "study.yaml");
  expect([stopped.state, stopped.bestRun]).toEqual(["stopped", undefined]);
  expect(await stillpoint(folder, "pick", "study.yaml")).toMatchObject(failure(1, /has not finished/));
  expect(await runJson(folder, "--workers", 2)).toEqual(whole);

  const before = runsIn(journalPath(folder));
  expect((await runJson(folder, "--budget", 180)).evaluations).toBeGreaterThan(whole.evaluations);
  expect(runsIn(journalPath(folder)).slice(0, before.length)).toEqual(before);
  expect(await runJson(folder, "--fresh")).toEqual(whole);
  expect(existsSync(join(folder, "study.stillpoint/front.csv.old-1"))).toBe(true);
});

test("check reports on each objective, and gives no advice on CRN", async () => {
  const objectives = { size: { minimize: "a" }, waste: { minimize: "waste" } };
  const { ok, findings } = await jsonOf(tradingFolder({ objectives }), "check", "study.yaml");
  expect(ok).toBe(true);
  expect(findings.filter(({ topic }) => ["noise", "crn"].includes(topic)).map(({ message }) => message)).toEqual([
    expect.stringMatching(/^In one run, the objective waste has a standard deviation of about 0\.0[01]/),
    "The seed made no difference to the objective size.",
  ]);
  const mistaken = await stillpoint(tradingFolder({ objectives, noise: "none" }), "check", "study.yaml");
  expect(mistaken).toMatchObject({ status: 1, stdout: expect.stringContaining("noisy in the objective waste") });
});

test("ask and tell find the front of a few whole numbers", async () => {
  const parameters = { a: { choices: [0, 1] }, n: { min: 1, max: 2, type: "integer" } };
  const folder = tradingFolder({ parameters, simulator: undefined, noise: "none", budget: 40 });
  let asked;
  while (!(asked = await jsonOf(folder, "ask", "study.yaml")).result) {
    for (const { id, parameters } of asked.runs) {
      const slip = id === 1 && (await stillpoint(folder, "tell", "study.yaml", id, '{"cost": 1}'));
      if (slip) expect(slip).toMatchObject(failure(2, /Nothing was recorded.*no output "waste"/));
      await stillpoint(folder, "tell", "study.yaml", id, JSON.stringify(trueMeans(parameters)));
    }
  }
  expect(tableIn(folder, "front.csv")).toMatchObject([
    { a: 0, n: 1, cost: 0, saving: 0 },
    { a: 1, n: 1, cost: 1, saving: 1 },
  ]);
});

test.each(["study.stillpoint", "study.stillpoint/runs.csv"])("a front takes %s as prior runs", async (priorRuns) => {
  const folder = tradingFolder({}, { "next.yaml": tradingStudy({ priorRuns, budget: 60 }) });
  await runJson(folder);
  const { front, warnings } = await jsonOf(folder, "run", "next.yaml");
  expect(warnings.filter((warning) => /prior/.test(warning))).toEqual([]);
  expect(front.length).toBeGreaterThan(4);
  expect(readFileSync(journalPath(folder, "next.stillpoint"), "utf8")).toMatch(/"priorRuns":"\w{16}"/);
});

test("a picked study starts at the design, has the front's runs, and ends on the true front within its limit", async () => {
  const folder = folderWith({
    "my study/study.yaml": `# Mine\n${stringify(tradingStudy())}`,
    "my study/model.mjs": MODEL,
  });
  const [study, out] = ["my study/study.yaml", ["--out", "results"]];
  const { front, knee } = await jsonOf(folder, "run", study, ...out);
  const picked = await stillpoint(folder, "pick", study, "--objective", "saving", ...out);
  expect(picked).toMatchObject({ status: 0, stdout: expect.stringContaining(`Design ${knee + 1}, the knee`) });
  const path = join(folder, "my study/study-picked.yaml");
  const text = readFileSync(path, "utf8");
  const keys = parse(text);
  expect(text).toMatch(/^# Mine\n/);
  expect(keys).toMatchObject({ start: front[knee].x, goal: "maximize", priorRuns: "../results/journal.jsonl" });
  const limit = Number(/^cost <= (\S+)$/.exec(keys.constraints[0])[1]);
  expect(limit).toBeGreaterThanOrEqual(front[knee].intervals.cost[1]);

  const { task } = await loadStudy(path);
  expect(task.seed).toMatch(/^1 after /);
  const { x, feasible, warnings } = await jsonOf(folder, "run", path);
  expect([feasible, warnings.filter((warning) => /prior/.test(warning))]).toEqual([true, []]);
  // On the true front, a cost of c goes with a waste of (1 − √c)².
  expect(trueMeans(x).cost).toBeLessThan(limit);
  expect(trueMeans(x).waste).toBeLessThan((1 - Math.sqrt(limit)) ** 2 + 0.03);

  for (const [words, message] of [
    [[], /study-picked.yaml exists, and is left as it is/],
    [["--name", "study"], /study.yaml exists/],
    [["--name", "../other.yaml"], /without a folder/],
    [[51], /no design 51/],
    [["--objective", "savings"], /Did you mean "saving"/],
  ])
    expect(await stillpoint(folder, "pick", study, ...words, ...out)).toMatchObject(failure(2, message));
  expect(readFileSync(path, "utf8")).toBe(text);
  expect(await stillpoint(folder, "pick", path)).toMatchObject(failure(2, /has no objectives/));
  writeFileSync(join(folder, study), stringify(tradingStudy({ seed: 2 })));
  expect(await stillpoint(folder, "pick", study, ...out)).toMatchObject(failure(2, /has changed.*seed/));
});

test.each(["size", "wait"])("a simulator that gives one bare number can be traded, and picked for %s", async (kept) => {
  const folder = tradingFolder(
    {
      parameters: { n: { min: 1, max: 8, type: "integer" } },
      objectives: { size: { minimize: "n" }, wait: { minimize: "value" } },
      noise: "none",
    },
    { "model.mjs": "export default ({ n }) => 100 / n;" },
  );
  const { front } = await runJson(folder);
  expect(front.map(({ values }) => values)).toEqual([1, 2, 3, 4, 5, 6, 7, 8].map((n) => ({ size: n, wait: 100 / n })));
  expect(tableIn(folder, "runs.csv").every((run) => run["objective.wait"] === 100 / run.n)).toBe(true);
  await stillpoint(folder, "pick", "study.yaml", 4, "--objective", kept);
  const { x, evaluations, warnings } = await jsonOf(folder, "run", "study-picked.yaml");
  expect([x, warnings.filter((warning) => /disagrees/.test(warning))]).toEqual([{ n: 4 }, []]);
  // Without noise, a point that the front has run needs no second run.
  expect(evaluations).toBeLessThan(4);
});

test("limits that nothing meets give an empty front, from which nothing is picked", async () => {
  const folder = tradingFolder({ constraints: ["cost <= -1"] });
  const { stdout } = await stillpoint(folder, "run", "study.yaml");
  expect(stdout).toMatch(/^The front is empty[^]*Warning: /);
  expect(tableIn(folder, "front.csv")).toEqual([]);
  expect(await stillpoint(folder, "pick", "study.yaml")).toMatchObject(failure(1, /The front is empty/));
});

test("pick writes out an objective that a constraint names, and the picked study meets it", async () => {
  const folder = tradingFolder({ constraints: ["saving >= 0.2", "saving / 2 <= 0.49"] });
  await runJson(folder);
  expect(await stillpoint(folder, "pick", "study.yaml", "knee")).toMatchObject({ status: 0 });
  expect(parse(readFileSync(join(folder, "study-picked.yaml"), "utf8")).constraints).toEqual([
    "(1 - waste) / 2 <= 0.49",
    expect.stringMatching(/^1 - waste >= 0\.[5-9]/),
  ]);
  expect(await jsonOf(folder, "run", "study-picked.yaml")).toMatchObject({ feasible: true });
});

test("without noise, neither a front nor its picked study speaks of intervals, means or probabilities", async () => {
  const model = "export default ({ a, b }) => ({ cost: a * a + b, waste: (1 - a) ** 2 + b });";
  const folder = tradingFolder({ noise: "none", budget: 40, constraints: ["waste <= 0.8"] }, { "model.mjs": model });
  for (const name of ["study", "study-picked"]) {
    const { stdout } = await stillpoint(folder, "run", `${name}.yaml`);
    const report = readFileSync(join(folder, `${name}.stillpoint/report.html`), "utf8");
    for (const text of [stdout, report.replace(/<style[^]*?<\/style>|<[^>]*>/g, " ")])
      expect(text).not.toMatch(/interval|Mean at|probability|100%(?!\s+position)/i);
    await stillpoint(folder, "pick", "study.yaml");
  }
});
