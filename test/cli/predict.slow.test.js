import { appendFileSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { startRedis } from "../../bench/redis.js";
import { finding, warned } from "../../dist/src/core/messages/findings.js";
import { distrustFindings, quotedFindings } from "../../dist/src/inference/prediction/warnings.js";
import { folderWith, journalPath, linesOf, runsIn, stillpoint, testNeeding } from "../support.js";

const study = {
  parameters: { slope: { min: 0, max: 5 }, cut: { value: 0 } },
  simulator: { module: "model.mjs" },
  observed: { file: "data.csv", by: "t", match: { y: { column: "y", standardError: 0.5 } } },
  ...{ noise: "none", budget: 60, batch: 4, posterior: { draws: 100 } },
  predict: { runs: 20, scenarios: { half: { cut: 0.5 } } },
};
const filesOf = (changes) => ({
  "study.yaml": { ...study, ...changes },
  "data.csv": "t,y\n1,2.1\n2,3.9\n3,6.2\n",
  "model.mjs":
    "export default ({ slope, cut }) => ({ t: [1, 2, 3, 4], y: [1, 2, 3, 4 * (1 - cut)].map((t) => slope * t) });\n",
});

test("predict runs the study, and then repeats no run until the simulator changes", async () => {
  const folder = folderWith(filesOf());
  const inResults = (name) => join(folder, "study.stillpoint", name);
  const first = await stillpoint(folder, "predict", "study.yaml", "--workers", 2);
  expect(first.stdout, first.stderr).toMatch(
    /half \(cut = 0.5\), the mean of 20 runs:\n  the sum of y over its 4 values is [^]*\nhalf, against the baseline, on average:\n  the sum of y over its 4 values falls by [34]\.\d+ \(95%/,
  );
  expect(readFileSync(inResults("report.html"), "utf8")).toContain("half");
  expect(linesOf(inResults("prediction.csv"))).toHaveLength(1 + 3 * 5);
  const journal = readFileSync(journalPath(folder), "utf8");

  const predict = { runs: 30, scenarios: { ...study.predict.scenarios, stop: { cut: 1 } } };
  writeFileSync(join(folder, "study.yaml"), JSON.stringify({ ...study, predict }));
  const second = JSON.parse((await stillpoint(folder, "predict", "study.yaml", "--json")).stdout);
  expect(second.differences.stop.y[3].mean).toBeCloseTo(2 * second.differences.half.y[3].mean);
  expect(second).toEqual(JSON.parse(readFileSync(inResults("prediction.json"), "utf8")));
  expect(runsIn(inResults("prediction.jsonl"))).toHaveLength(90);
  expect(readFileSync(journalPath(folder), "utf8")).toBe(journal);

  appendFileSync(join(folder, "model.mjs"), "// An edit.\n");
  const third = JSON.parse((await stillpoint(folder, "predict", "study.yaml", "--json")).stdout);
  expect(runsIn(inResults("prediction.jsonl"))).toHaveLength(180);
  expect(third.warnings).toEqual([
    expect.stringMatching(/^model.mjs changed.*the same fitted outputs/),
    ...second.warnings,
  ]);
  expect(readFileSync(inResults("report.html"), "utf8").match(/model.mjs changed/g)).toHaveLength(1);
});

test("predict refuses an edit that changed what was fitted, even after more runs, and takes one that did not", async () => {
  const files = filesOf();
  const folder = folderWith(files);
  const edit = (text) => writeFileSync(join(folder, "model.mjs"), text);
  await stillpoint(folder, "run", "study.yaml");
  edit("export default ({ slope }) => ({ t: [0, 1, 2, 3, 4], y: [0, 1, 2, 3, 9].map((t) => slope * t), more: 1 });");
  expect((await stillpoint(folder, "predict", "study.yaml")).stdout).toContain("more is 1");

  const refusal = {
    status: 2,
    stdout: "",
    stderr: expect.stringMatching(/run 1 now gives .* of y that was .*--fresh/),
  };
  edit(files["model.mjs"].replace("slope * t", "1.01 * slope * t"));
  expect(await stillpoint(folder, "predict", "study.yaml")).toMatchObject(refusal);
  await stillpoint(folder, "run", "study.yaml", "--budget", 80);
  expect(await stillpoint(folder, "predict", "study.yaml", "--budget", 80)).toMatchObject(refusal);
  expect((await stillpoint(folder, "predict", "study.yaml", "--fresh")).stdout).toMatch(/^baseline/);
  edit("export default () => ({});");
  expect((await stillpoint(folder, "predict", "study.yaml")).stderr).toMatch(/run 1 now fails \(.*no output "y"/);
});

test("predict leads with a warning if it cannot tell what an edit did", async () => {
  const files = filesOf({ noise: "white" });
  const model = files["model.mjs"].replace("slope * t", "slope * t + (performance.now() % 0.1)");
  const folder = folderWith({ ...files, "model.mjs": model });
  await stillpoint(folder, "run", "study.yaml");
  appendFileSync(join(folder, "model.mjs"), "// An edit.\n");
  const { stdout } = await stillpoint(folder, "predict", "study.yaml");
  expect(stdout).toMatch(/^Warning: model.mjs changed .* should not be trusted unless/);
});

test("check warns of a prior in the wrong units", async () => {
  const parameters = { ...study.parameters, slope: { min: 0, max: 5, prior: { normal: [200, 10] } } };
  const { stdout } = await stillpoint(folderWith(filesOf({ parameters })), "check", "study.yaml");
  expect(stdout).toMatch(/^warning +Nearly all of the prior of slope/m);
});

test("predict takes the --fresh that it advises for a changed study", async () => {
  const folder = folderWith(filesOf());
  await stillpoint(folder, "predict", "study.yaml");
  writeFileSync(join(folder, "study.yaml"), JSON.stringify({ ...study, seed: 2 }));
  expect((await stillpoint(folder, "predict", "study.yaml")).stderr).toContain("--fresh");
  const { stdout, stderr } = await stillpoint(folder, "predict", "study.yaml", "--fresh", "--json");
  expect(stderr).toContain("Starting again");
  expect(JSON.parse(stdout).runs).toEqual({ baseline: 20, half: 20 });
  expect(runsIn(join(folder, "study.stillpoint/prediction.jsonl.old-1"))).toHaveLength(40);
});

test("predict gives each of the study's warnings once", async () => {
  const folder = folderWith(
    filesOf({ parameters: { ...study.parameters, idle: { min: 0, max: 1 } }, posterior: { draws: 1000 } }),
  );
  for (const state of ["new", "finished"]) {
    const { stdout, stderr } = await stillpoint(folder, "predict", "study.yaml");
    expect((stderr + stdout).match(/^Warning: .*added nothing to the prior of idle/gm), state).toHaveLength(1);
  }
});

test("a prediction asks for more budget in one warning", () => {
  const posterior = { verdict: { explainsData: true, isTrusted: true, needsBudget: true } };
  const ofStudy = [
    finding("needs-budget", "posterior", "It is rough."),
    finding("failed-runs", "study", "Some runs failed."),
  ];
  expect(warned([...distrustFindings(posterior), ...quotedFindings(ofStudy)]).warnings).toEqual([
    expect.stringMatching(/and this prediction with it. Raise the study's budget/),
    "From the study: Some runs failed.",
  ]);
});

test.each([
  [{ posterior: undefined }, /Add posterior: \{\} to the study/],
  [
    { predict: { scenarios: { half: { cutt: 1 } } } },
    /predict.scenarios.half.cutt: no such parameter. Did you mean "cut"/,
  ],
])("%j is refused before any run", async (changes, message) => {
  const folder = folderWith(filesOf(changes));
  expect(await stillpoint(folder, "predict", "study.yaml")).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(message),
  });
  expect(existsSync(journalPath(folder))).toBe(false);
});

testNeeding("redis-server")("one worker serves the study and then its prediction, with the same result", async () => {
  const server = await startRedis();
  onTestFinished(server.stop);
  const folder = folderWith(filesOf());
  const [queued, worker] = await Promise.all([
    stillpoint(folder, "predict", "study.yaml", "--json", "--queue", server.address),
    stillpoint(folder, "worker", "study.yaml", "--queue", server.address),
  ]);
  expect([queued.status, worker.status], queued.stderr).toEqual([0, 0]);
  expect(queued.stdout).toBe((await stillpoint(folder, "predict", "study.yaml", "--json", "--out", "here")).stdout);
});
