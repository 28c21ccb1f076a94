import { join } from "node:path";
import { expect, test } from "vitest";
import { findAcceptable, optimize } from "stillpoint";
import { average } from "../../bench/support.js";
import { bowl, folderWith } from "../support.js";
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
