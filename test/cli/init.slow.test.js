import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { copyOfExample, folderWith, runJson, stillpoint, testNeeding } from "../support.js";

const wave = (day, height) => height * Math.exp(-0.5 * ((day - 40) / 15) ** 2);
const days = Array.from({ length: 12 }, (_, week) => 7 * week);
const dateOf = (day) => new Date(Date.UTC(2024, 0, 7 + day)).toISOString().slice(0, 10);
const studyIn = (folder) => parse(readFileSync(join(folder, "study.yaml"), "utf8"));

// The regions' names would break out of a string in any of the three languages.
const REGIONS = ['Zürich "Nord"', "a\\b $& ${x}"];
const LONG_TABLE = [
  "Week starting,Region,Indicator,Count,Notes",
  ...days.flatMap((day) =>
    REGIONS.flatMap((region) =>
      Object.entries({ "New cases": 9000, Deaths: 800 }).map(
        ([indicator, height]) =>
          `${dateOf(day)},"${region.replaceAll('"', '""')}",${indicator},${Math.round(wave(day, height))},${day === 7 ? "late" : ""}`,
      ),
    ),
  ),
  "Total,,,99999,",
].join("\n");

for (const [language, program, debianPackage] of [
  ["python", "python3"],
  ["r", "Rscript", "r-base-core"],
  ["javascript", "node"],
]) {
  testNeeding(program, debianPackage)(`init fits a ${language} model to the user's long table`, async () => {
    const folder = folderWith({ "my data.csv": LONG_TABLE });
    const { stdout } = await stillpoint(folder, "init", "--language", language, "--data", "my data.csv");
    expect(stdout).toMatch(/Time: Week starting\.\nGroups: Region\.\nFitted: New cases, Deaths\.\nNot used: Notes\./);
    const { x } = await runJson(folder);
    const truth = { peak: 40, width: 15, new_cases_height: 9000, deaths_height: 800 };
    for (const [name, value] of Object.entries(truth)) expect(x[name] / value).toBeCloseTo(1, 2);
  });
}

test("init --calibration brings a table of its own, whose wave it finds", async () => {
  const folder = folderWith();
  await stillpoint(folder, "init", "--language", "javascript", "--calibration");
  const { x } = await runJson(folder);
  expect(Math.abs(x.peak - 70)).toBeLessThan(3);
  expect(Math.abs(x.width - 21)).toBeLessThan(3);
});

test("init finds the table from another folder, and pairs rows in order where there is no time", async () => {
  const folder = folderWith({ "data/a.csv": ["level", ...days.map((day) => wave(day, 2.5))].join("\n") });
  await stillpoint(folder, "init", "fit", "--language", "javascript", "--data", "data/a.csv");
  expect(studyIn(join(folder, "fit")).observed).toEqual({
    file: "../data/a.csv",
    match: { level: { column: "level", loss: "least-squares" } },
  });
  expect((await runJson(join(folder, "fit"))).x.level_height).toBeCloseTo(2.5, 3);
});

test("init names a doubt between day and month, or a table with nothing to fit, and writes nothing", async () => {
  const folder = folderWith({ "a.csv": "date,n\n01/02/2024,3\n05/03/2024,4\n", "b.csv": "name,town\nx,y\n" });
  const doubt = await stillpoint(folder, "init", "--data", "a.csv");
  expect([doubt.status, doubt.stderr]).toEqual([2, expect.stringMatching(/line 2[^]*dates/)]);
  expect((await stillpoint(folder, "init", "--data", "b.csv")).stderr).toMatch(/no column of numbers/);
  expect(existsSync(join(folder, "study.yaml"))).toBe(false);
  await stillpoint(folder, "init", "--data", "a.csv", "--dates", "day-first");
  expect(studyIn(folder).observed).toMatchObject({ dates: "day-first", origin: "2024-02-01" });
});

testNeeding("python3")("the two-region example finds the values that its data was drawn from", async () => {
  const { uncertainty, x, derived, fit, failures } = await runJson(copyOfExample("regions"));
  const truth = { beta_north: 0.36, beta_south: 0.31, first_north: 20, first_south: 40, fatality: 0.008 };
  for (const [name, value] of Object.entries(truth)) {
    expect(Math.abs(x[name] - value), name).toBeLessThan(3 * uncertainty[name].standardError);
    expect(uncertainty[name].standardError, name).toBeLessThan(0.3 * value);
  }
  expect([failures, derived.R0_north]).toEqual([0, 5 * x.beta_north]);
  expect(fit.deaths).toHaveLength(28);
  expect(fit.cases[0].date).toBe("2024-01-08");
});
