import { readFileSync } from "node:fs";
import { join } from "node:path";
import { findAcceptable } from "stillpoint";
import { beforeAll, describe, expect, test } from "vitest";
import { Random } from "../../dist/src/core/statistics/random.js";
import { folderWith, normal, root, start, stillpoint } from "../support.js";
import { CASES, decay, fitDecay, LEVELS, NB, real } from "./support.js";

const poisson = (mean, random) => random.binomial(1e9, mean / 1e9);
const noisy = (x, { random }) => {
  const { y, cases } = decay(x);
  const blur = (value) => value * (1 + 0.05 * normal(random));
  return { y: y.map(blur), cases: cases.map(blur) };
};
const MIXED = {
  data: { cases: CASES, y: LEVELS },
  match: { cases: { column: "cases", loss: NB }, y: { column: "y", loss: "lognormal" } },
};

// SciPy's fit of the exact model is A = 10.53 and k = 0.2878.
test.each([
  [{}, "white"],
  [{}, "crn"],
  [{ fit: "each-run" }, "white"],
])("with %j and %s noise, mixed losses end within a standard error of the exact fit", async (options, noise) => {
  const { x, uncertainty, dispersion } = await fitDecay(
    { ...MIXED, ...options },
    { objective: noisy, noise, budget: 300 },
  );
  expect(Math.abs(x.A - 10.53)).toBeLessThan(uncertainty.A.fromData);
  expect(Math.abs(x.k - 0.2878)).toBeLessThan(uncertainty.k.fromData);
  expect(uncertainty.k.standardError).toBeLessThan(0.02);
  expect(dispersion.cases.value).toBeGreaterThan(3);
  expect(dispersion.cases.value).toBeLessThan(8);
});

test("a fit with a fitted dispersion resumes without a run, and has an acceptable set", async () => {
  const journal = join(folderWith(), "journal.jsonl");
  const observed = { data: { cases: CASES }, loss: NB };
  const first = await fitDecay(observed, { journal, budget: 120 });
  const objective = () => expect.unreachable();
  expect(await fitDecay(observed, { journal, budget: 120, objective })).toEqual(first);
  // Within 5.99 of the least loss lies the 95% region of two parameters.
  const { simulated } = await findAcceptable({ journal, level: first.value + 5.99 });
  expect(simulated.length).toBeGreaterThan(5);
  for (const { x } of simulated) expect(Math.abs(x.k - first.x.k)).toBeLessThan(4 * first.uncertainty.k.standardError);
  await expect(fitDecay({ ...observed, dispersion: 5 }, { journal, budget: 120 })).rejects.toThrow(/dispersion/);
});

test("the command's summary and the report show a fitted dispersion", async () => {
  const folder = folderWith({
    "model.mjs": `export default ({ A, k }) => ({ cases: Array.from({ length: ${CASES.length} }, (_, t) => A * Math.exp(-k * t)) });`,
    "study.yaml": {
      parameters: { A: real(10, 200), k: real(0.01, 2) },
      simulator: { module: "./model.mjs" },
      observed: { data: { cases: CASES }, loss: NB },
      noise: "none",
      budget: 70,
    },
  });
  const { stdout } = await stillpoint(folder, "run", "study.yaml");
  // SciPy gives 5.93, from 1.656 to 20.98.
  const note = /The dispersion of cases is fitted as 5\.9\d \(95% interval 1\.6\d to 2[01]/;
  expect(stdout).toMatch(note);
  expect(readFileSync(join(folder, "study.stillpoint/report.html"), "utf8")).toMatch(note);
});

// With the noise left as it was measured far from the fit, these ended 9 to 23 standard errors away, with no warning.
test.each([1027, 1085, 1087])("a noisy fit of a profiled loss holds the truth of data set %i", async (seed) => {
  const words = ["bench/run.js", "losses", "--only", "noisy simulator", "--seeds", "1", "--from", String(seed)];
  const { stdout } = await start(process.execPath, words, { cwd: root });
  expect(stdout).toContain("| negative-binomial | 100.0%, 100.0% |");
});

test("a process's own correlation gets no warning", async () => {
  const totals = (rate, random) =>
    Array(20)
      .fill(rate)
      .map(
        (
          (total) => (mean) =>
            (total += poisson(mean, random))
        )(0),
      );
  const { warnings } = await fitDecay(
    { data: { y: totals(10, Random.from("process")) } },
    {
      parameters: { rate: real(1, 50) },
      objective: ({ rate }, { random }) => ({ y: totals(rate, new Random(random)) }),
      noise: "white",
      budget: 150,
    },
  );
  expect(warnings).toEqual([]);
});

describe("with a fitted dispersion, over 1,000 data sets", () => {
  const totals = { A: 0, k: 0, warned: 0 };
  beforeAll(async () => {
    const truth = { A: 10, k: 0.15 };
    for (let seed = 1; seed <= 1000; seed++) {
      const random = Random.from("coverage", seed);
      const cases = decay(truth, 24).cases.map((mean) => poisson((mean * random.gamma(5)) / 5, random));
      const parameters = { A: real(1, 40), k: real(0.01, 2) };
      const { uncertainty, warnings } = await fitDecay({ data: { cases }, loss: NB }, { parameters, seed });
      for (const [name, { interval }] of Object.entries(uncertainty))
        totals[name] += Number(interval[0] <= truth[name] && truth[name] <= interval[1]);
      totals.warned += Number(warnings.length > 0);
    }
  });

  test("the rate's intervals cover 92–98%", () => expect(Math.abs(totals.k / 10 - 95)).toBeLessThanOrEqual(3));
  // The size's error is in proportion to it, which a symmetric interval ignores. docs/benchmarks.md has the figures.
  test("known miss: the size's intervals cover about 92%, not 95%", () => expect(totals.A / 10).toBeGreaterThan(89.5));
  test("under 5% of fits are warned of", () => expect(totals.warned).toBeLessThan(50));
});
