// Lists and derived values, through the command.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { findAcceptable } from "stillpoint";
import { folderWith, journalPath, runJson, stillpoint } from "../support.js";

const parameters = { s1: { min: 0, max: 1 }, s2: { min: 0, max: 1 } };

test("check counts the matches, and names arithmetic in braces, as run does", async () => {
  const outputs = { last: { pattern: "G (\\S+)" }, every: { pattern: "G (\\S+)", all: true } };
  const simulator = { command: "echo G {s1} G {s2} G 3 {s1+s2}", outputs };
  const folder = folderWith({
    "study.yaml": { parameters, simulator, objective: "sum(every) + last", noise: "none", budget: 12 },
  });
  const { stdout } = await stillpoint(folder, "check", "study.yaml");
  expect(stdout).toMatch(/warning +The pattern of last matched 3 times.*"all: true"/);
  expect(stdout).toMatch(/ok +The pattern of every matched 3 times/);
  expect(stdout).toMatch(/warning +\{s1\+s2\} is passed on as text.*derived/);
  expect((await stillpoint(folder, "run", "study.yaml")).stderr).toMatch(/Warning: \{s1\+s2\}/);
});

test("derived values fill placeholders, and are in every account of the answer", async () => {
  const study = {
    parameters,
    uncertain: { stretch: { uniform: [0.9, 1.1] } },
    derived: { total: "s1 + s2", built: "total * stretch" },
    simulator: { command: "echo {built:%.3f}" },
    constraints: ["built >= 1", "s1 * s2 >= 0.1"],
    noise: "crn",
    budget: 60,
  };
  const folder = folderWith({ "study.yaml": study });
  const { stdout, stderr } = await stillpoint(folder, "run", "study.yaml");
  const read = (name) => readFileSync(join(folder, "study.stillpoint", name), "utf8");
  const { x, derived, warnings } = JSON.parse(read("result.json"));
  expect(derived).toEqual({ total: x.s1 + x.s2, built: x.s1 + x.s2 });
  expect(Math.abs(derived.total - 1)).toBeLessThan(0.1);
  expect(warnings.join()).toContain('"built >= 1" holds for the mean');
  expect(stderr).not.toContain("No placeholder carries");
  for (const text of [stdout, read("report.html")]) expect(text).toContain("at their medians: total = ");
  const [header, ...rows] = read("runs.csv").trim().split(/\r?\n/);
  expect(header).toBe("run,phase,seed,s1,s2,value,total,built,output.value,seconds,error");
  for (const [s1, s2, value, total, built] of rows.map((row) => row.split(",").slice(3).map(Number)))
    expect([total, value, s1 * s2 >= 0.1]).toEqual([s1 + s2, Number(built.toFixed(3)), true]);
  const { simulated } = await findAcceptable({ journal: journalPath(folder), candidates: 0 });
  expect(simulated.length).toBeGreaterThan(0);
});

test("a decision's formulas and answer have them", async () => {
  const simulator = { command: "echo {area}" };
  const designs = [2, 1, 3].map((side) => ({ side }));
  const select = { designs, derived: { area: "side^2" }, simulator, objective: "abs(value + area - 17)", budget: 30 };
  expect(await runJson(folderWith({ "study.yaml": select }))).toMatchObject({ index: 2, derived: { area: 9 } });
  const size = {
    resource: { n: { min: 1, max: 9 } },
    derived: { area: "36 / n" },
    simulator,
    limit: 10,
    tolerance: 0.1,
    budget: 200,
  };
  expect(await runJson(folderWith({ "study.yaml": size }))).toMatchObject({ resource: 4, derived: { area: 9 } });
});
