// Searches under tolerances, against closed forms.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { findAcceptable, findFront, optimize } from "stillpoint";
import { normalCdf } from "../../dist/src/core/statistics/distributions.js";
import { median } from "../../dist/src/core/statistics/summaries.js";
import { overSeeds } from "../../bench/support.js";
import { countOf, folderWith, spy, stillpoint } from "../support.js";

const covers = ({ interval: [low, high] }, truth) => low <= truth && truth <= high;
const part = { min: 0, max: 2, tolerance: { deviation: 0.1 } };

test("a yield as a limit holds the objective back, and the acceptable set too", async () => {
  const journal = join(folderWith(), "journal.jsonl");
  const { x, constraints, ...result } = await optimize({
    ...{ parameters: { a: part }, objective: ({ a }) => ({ y: a }), formula: "a", goal: "maximize" },
    ...{ yield: { of: ["y <= 1.5"], atLeast: 0.9 }, noise: "none", budget: 400, journal },
  });
  const truth = normalCdf((1.5 - x.a) / 0.1);
  expect([truth > 0.8, x.a > 1.2, covers(result.yield, truth)]).toEqual([true, true, true]);
  expect(constraints).toMatchObject([{ constraint: "yield >= 0.9", ...result.yield }]);
  const { simulated } = await findAcceptable({ journal, candidates: 0 });
  expect(Math.max(...simulated.map((point) => point.x.a))).toBeLessThan(1.7);
});

test.each([undefined, { worstOf: 5 }])("a limit is on the mean, with the statistic %o too", async (statistic) => {
  const answers = [];
  const covered = await countOf(10, async (seed) => {
    const { x, constraints, findings } = await optimize({
      ...{ parameters: { x: { min: 0, max: 1 } }, uncertain: { e: { normal: [0, 0.1] } }, noise: "crn", statistic },
      ...{ objective: ({ x, e }) => ({ vswr: 1 + x + e }), formula: "x", goal: "maximize" },
      ...{ constraints: ["vswr <= 1.5"], budget: statistic ? 500 : 150, seed },
    });
    answers.push(x.x);
    const { sentence } = findings.find(({ code }) => code === "limit-on-mean");
    expect(sentence).toMatch(/holds for the mean.*The share of builds that meet it is [\d.]+% \(95% interval/);
    expect(sentence.includes("the statistic is that of the objective alone")).toBe(statistic !== undefined);
    return covers(constraints[0].passing, normalCdf((0.5 - x.x) / 0.1));
  });
  expect(covered).toBeGreaterThanOrEqual(8);
  // The worst of 5 would be within the limit only below 0.384. A known miss: 1 study in 60 ends there by bad luck.
  expect(answers.filter((x) => x > 0.384).length).toBeGreaterThanOrEqual(9);
});

test("a front takes tolerances", async () => {
  const { calls, objective } = spy(({ a }) => ({ miss: (a - 2) ** 2 }));
  const objectives = { size: { minimize: "a" }, miss: { minimize: "miss" } };
  const parameters = { a: { ...part, tolerance: { deviation: 0.2 } } };
  const { front } = await findFront({ parameters, objectives, objective, noise: "none", budget: 60 });
  expect(calls.some(({ x }) => x.a < 0 || x.a > 2)).toBe(true);
  expect(front.map(({ values }) => values.size)).toEqual(front.map(({ x }) => x.a));
  expect(front.every(({ intervals }) => intervals.miss[1] > intervals.miss[0])).toBe(true);
});

test("the command checks a study with a yield, and every account of the answer gives the shares", async () => {
  const study = {
    parameters: { a: { ...part, tolerance: { deviation: "5%" } }, r: { value: 1, tolerance: { within: 0.01 } } },
    derived: { product: "a * r" },
    simulator: { command: "echo Y {product}", outputs: { y: { pattern: "Y (\\S+)" } } },
    ...{ yield: ["1.1 <= y <= 1.3"], constraints: ["y <= 1.25"], noise: "none", budget: 100 },
  };
  const folder = folderWith({ "study.yaml": study, "misspelt.yaml": { ...study, yield: ["yy <= 1"] } });
  expect((await stillpoint(folder, "check", "study.yaml")).stdout).toMatch(/of 10 builds passed[^]*Ready to run/);
  expect((await stillpoint(folder, "run", "misspelt.yaml")).stderr).toMatch(/yield: "yy" is neither an output/);
  const { stdout } = await stillpoint(folder, "run", "study.yaml");
  const read = (name) => readFileSync(join(folder, "study.stillpoint", name), "utf8");
  const result = JSON.parse(read("result.json"));
  const [share, passing] = [result.yield, result.constraints[0].passing].map(
    ({ value }) => `${Number((100 * value).toPrecision(3))}% (95% interval`,
  );
  expect(stdout).toContain(`Confirmed yield: ${share}`);
  expect(stdout).toContain(`That limit is on the mean. Builds that pass it: ${passing}`);
  expect(read("report.html")).toContain(`the yield is ${share}`);
  expect(read("report.html")).toContain(`<td>${passing}`);
  const [header, first] = read("runs.csv")
    .split(/\r?\n/)
    .map((line) => line.split(","));
  const [a, r, product, y] = ["a.built", "r.built", "product", "y"].map((name) => Number(first[header.indexOf(name)]));
  expect([product, y]).toEqual([a * r, a * r]);
});

// The model learns only from runs that answer. The best yield here is 87%, at 1.25.
test("where failures cut a yield the search may miss the best design, but the yield that it gives is true", async () => {
  const trueYield = (a) => normalCdf((1.4 - a) / 0.1) - normalCdf((1.1 - a) / 0.1);
  const results = await overSeeds(5, (seed) =>
    optimize({
      ...{ parameters: { a: { ...part, min: 0.8, max: 1.6 } }, objective: ({ a }) => ({ y: a > 1.4 ? NaN : a }) },
      ...{ yield: ["y >= 1.1"], noise: "none", budget: 200, seed },
    }),
  );
  expect(results.filter((result) => covers(result, trueYield(result.x.a))).length).toBeGreaterThanOrEqual(4);
  expect(median(results.map(({ x }) => trueYield(x.a)))).toBeGreaterThan(0.6);
});
