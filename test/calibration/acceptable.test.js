import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { findAcceptable, optimize } from "stillpoint";
import { average } from "../../bench/support.js";
import { bowl, folderWith, linesOf, root, runJson, stillpoint } from "../support.js";
import { real } from "./support.js";

test("the classifiers enlarge the acceptable set, and the screening finds the idle parameter", async () => {
  const journal = join(folderWith(), "journal");
  const parameters = { a: real(-1, 1), b: real(-1, 1), idle: real(0, 1) };
  const objective = ({ a, b }) => bowl([a, b]);
  await optimize({
    parameters,
    objective,
    noise: "none",
    budget: 400,
    phase2: "none",
    phase1: "latin-hypercube",
    journal,
  });
  const { simulated, predicted, suggestions } = await findAcceptable({ journal, level: 0.2, candidates: 2000 });
  expect(simulated.every(({ x }) => objective(x) <= 0.2)).toBe(true);
  expect(predicted.length).toBeGreaterThan(3 * simulated.length);
  expect(average(predicted.map((x) => Number(objective(x) <= 0.2)))).toBeGreaterThan(0.85);
  expect(suggestions.map(({ parameter }) => parameter)).toEqual(["idle"]);
});

test("the staged-disease example scores by its envelope, and exports its acceptable set", async () => {
  const folder = folderWith();
  cpSync(join(root, "examples/staged-disease"), folder, {
    recursive: true,
    filter: (path) => !path.endsWith(".stillpoint"),
  });
  const { value, fit } = await runJson(folder, "--budget", 200);
  const [first] = linesOf(join(folder, "study.stillpoint/runs.csv")).slice(1);
  expect(value).toBeLessThan(Number(first.split(",")[12]) / 2);
  expect(Object.values(fit).flat()).toHaveLength(48);
  expect((await stillpoint(folder, "accept", "study.yaml", "--candidates", 200)).status).toBe(0);
  expect(readFileSync(join(folder, "study.stillpoint/acceptable.csv"), "utf8")).toMatch(
    /^onsets,.*,source,value,runs\n.*simulated/,
  );
});
