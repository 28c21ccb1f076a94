// What the summary, draws.csv and the report say of a posterior and a prediction whose numbers are known.
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { finding } from "../../dist/src/core/messages/findings.js";
import { distrustFindings } from "../../dist/src/inference/prediction/warnings.js";
import { writeResults } from "../../dist/src/cli/result-files.js";
import { summarize } from "../../dist/src/cli/summary.js";
import { Space } from "../../dist/src/core/space/space.js";
import { normalCdf } from "../../dist/src/core/statistics/distributions.js";
import { priorsOf } from "../../dist/src/core/statistics/priors.js";
import { binsOf } from "../../dist/src/report/posterior/marginals.js";
import { derivedQuantities, parameterQuantities } from "../../dist/src/report/posterior/quantities.js";
import { showSummary, verdictWords } from "../../dist/src/report/posterior/wording.js";
import { reportPage } from "../../dist/src/report/report.js";
import { folderWith } from "../support.js";
import { journalWith, SOUND, weeklyPrediction } from "./made-up-posterior.js";

const small = () =>
  journalWith({
    parameters: { a: { min: -50, max: 50 }, law: { choices: ["=1+1", "b,c"] }, size: { value: 7 } },
    derived: { twice: "2 * a" },
    draw: (_, k) => ({ a: k - 20, law: k < 10 ? "=1+1" : "b,c", size: 7, twice: 2 * (k - 20) }),
    count: 41,
    errors: {
      cases: { kind: "dispersion", draws: Array(41).fill(5), summary: { mean: 5, median: 5, interval: [4, 6] } },
    },
  });

test("the summary gives medians, intervals, shares and the verdict", () => {
  const { result, definition } = small();
  expect(summarize(result, definition).split("\n")).toEqual([
    "Posterior medians, from 41 draws:",
    "  a = 0 (95% interval -19 to 19)",
    "  law: b,c 75.6%, =1+1 24.4%",
    "  twice = 0 (95% interval -38 to 38)",
    "  dispersion of cases = 5 (95% interval 4 to 6)",
    "These draws passed their checks, and more budget would change them little.",
    "Runs: 100; the budget was used.",
  ]);
});

test("a stochastic simulator's verdict does not promise that more budget would change little", () => {
  expect(verdictWords(SOUND, true)).toMatch(/passed their checks, and more budget may still sharpen them/);
});

test("a narrow interval keeps the digits that tell its ends apart", () => {
  expect(showSummary({ median: 1000.0512, interval: [1000.0123, 1000.0987] })).toBe(
    "1000.051 (95% interval 1000.012 to 1000.099)",
  );
});

test.each([
  [{ needsBudget: true }, /^These draws are rough.*more budget would change them\.$/],
  [{ isTrusted: false }, /^Do not trust these draws: they failed a check\.$/],
  [{ isTrusted: false, needsBudget: true }, /^Do not trust.*More budget is likely to help/],
  [{ isTrusted: false, explainsData: false, needsBudget: true }, /^Do not trust.*no parameters explain[^.]*\.$/],
  [{ atBounds: ["a"] }, /^Use these draws with care: they are cut short by the range of a\. More budget .* little\.$/],
  [
    { contradicted: ["a", "b"], needsBudget: true },
    /^Use .* disagrees with the priors of a and b\. They are also rough/,
  ],
  [{ atBounds: ["a"], contradicted: ["b"] }, /range of a, and the data disagrees with the prior of b\./],
  [{ atBounds: ["a"], isTrusted: false }, /^Do not trust/],
  [{ atBounds: undefined, contradicted: undefined }, /^These draws passed/],
])("the verdict %o is put in words", (findings, words) => {
  expect(verdictWords({ ...SOUND, ...findings })).toMatch(words);
});

test("that the data added nothing is said once, in the summary and in the report", async () => {
  const journal = journalWith({
    ...{ parameters: { a: { min: 0, max: 1 } }, draw: (random) => ({ a: random.uniform() }) },
    ...{ verdict: { uninformed: ["a"] }, warnings: ["The data added nothing to the prior of a."] },
  });
  for (const text of [summarize(journal.result, journal.definition), await reportPage("study", journal)])
    expect(text.match(/added nothing/g)).toHaveLength(1);
});

test("draws.csv is safe in a spreadsheet, and does not outlive its posterior", async () => {
  const [folder, journal] = [folderWith(), small()];
  await writeResults("study.yaml", folder, journal);
  const lines = readFileSync(join(folder, "draws.csv"), "utf8").trimEnd().split("\n");
  expect([lines.length, lines[0], lines[1], lines[41]]).toEqual([
    42,
    "a,law,size,twice,dispersion.cases",
    "-20,'=1+1,7,-40,5",
    '20,"b,c",7,40,5',
  ]);
  await writeResults("study.yaml", folder, { ...journal, result: { ...journal.result, posterior: undefined } });
  expect(existsSync(join(folder, "draws.csv"))).toBe(false);
  expect(readFileSync(join(folder, "report.html"), "utf8")).toContain("There are no draws yet.");
});

test("prior and posterior are drawn as densities on one scale", async () => {
  const parameters = {
    a: { min: -10, max: 10, prior: { normal: [1, 2] } },
    rate: { min: 0.001, max: 10, scale: "log" },
    count: { min: 1, max: 4, type: "integer" },
  };
  const { definition, result } = journalWith({
    parameters,
    derived: { shifted: "a + 100" },
    draw(random, k) {
      const a = random.normal();
      return { a, rate: Math.exp(random.normal() - 2), count: k % 4 ? 2 : 4, shifted: a + 100 };
    },
  });
  const space = new Space(parameters);
  const [a, rate, count] = parameterQuantities(result.posterior, space, priorsOf(space)).map(binsOf);
  for (const { low, high, prior } of a)
    expect(prior * (high - low)).toBeCloseTo(normalCdf((high - 1) / 2) - normalCdf((low - 1) / 2), 3);
  for (const { prior } of rate) expect(prior).toBeCloseTo(1 / Math.log(1e4), 6);
  const mass = rate.reduce((total, { low, high, posterior }) => total + posterior * Math.log(high / low), 0);
  expect(mass).toBeCloseTo(1, 2);
  expect(count.map(({ low, posterior, prior }) => [low, posterior, prior.toFixed(6)])).toEqual(
    [0, 0.75, 0, 0.25].map((share, k) => [k + 0.5, share, "0.250000"]),
  );
  const [shifted] = await derivedQuantities(result.posterior, definition, space, priorsOf(space));
  expect(Math.abs(shifted.prior.cdf(103) - normalCdf(1))).toBeLessThan(0.015);
});

test("the report says how far a stochastic forecast follows on from the observed course", async () => {
  const journal = small();
  const pageWith = (changes) => reportPage("test", journal, { ...weeklyPrediction(), ...changes });
  expect(await pageWith({ explained: undefined })).not.toContain("follow on");
  journal.result.posterior.isStochastic = true;
  expect(await pageWith({ explained: undefined })).toContain("do not follow on");
  expect(await pageWith({})).toMatch(
    /1.6 times as widely just after the data.* little difference from 2024-03-17 on\./,
  );
  expect(await pageWith({ explained: { cases: Array(24).fill(0.5) } })).not.toContain("little difference");
});

test("the report compares scenarios with each other, and names one that changes the past", async () => {
  const prediction = weeklyPrediction();
  const { differences, totalDifferences, scenarios, totals, runs } = prediction;
  [scenarios.masks, totals.masks, runs.masks] = [scenarios.baseline, totals.baseline, 400];
  prediction.comparisons = [
    {
      scenario: "closure",
      against: "masks",
      differences: differences.closure,
      totalDifferences: totalDifferences.closure,
    },
  ];
  prediction.rewrites = { closure: { from: { at: 2, date: "2024-01-21" }, leavesCourse: false } };
  expect(await reportPage("test", small(), prediction)).toMatch(
    /already observed, from 2024-01-21 on[^]*closure, against masks[^]*its 24 values falls by 60/,
  );
});

test("a forecast that too few runs gave is left out of the fans", async () => {
  const prediction = weeklyPrediction();
  const unknown = { mean: null, median: null, interval: [null, null], quartiles: [null, null] };
  prediction.scenarios.baseline.cases[11] = prediction.scenarios.baseline.deaths = unknown;
  prediction.differences.closure.deaths = unknown;
  const page = await reportPage("test", small(), prediction);
  expect(page).toMatch(/deaths<\/td><td>unknown[^]*deaths cannot be compared/);
  expect(page).not.toMatch(/NaN|null/);
});

test("a study that stopped before its draws names no best parameters", () => {
  const { result, definition } = small();
  const stopped = { ...result, posterior: undefined, stopReason: "interrupted" };
  expect(summarize(stopped, definition, { posterior: { draws: 41 } })).toMatch(/^There are no draws yet.*\nRuns: 100/);
});

test("a warning that the prediction quotes from its study is shown once", async () => {
  const journal = small();
  journal.result.findings = [finding("untrusted", "posterior", "It is rough.")];
  const findings = [
    finding("untrusted", "posterior", "From the study: It is rough."),
    finding("failed-runs", "baseline", "Some runs failed."),
  ];
  const page = await reportPage("test", journal, { ...weeklyPrediction(), findings });
  expect(page.match(/(?<=class="warning">)[^<]*/g)).toEqual(["It is rough.", "Some runs failed."]);
});

test("a report with a prediction asks for more budget in one warning", async () => {
  const journal = small();
  journal.result.findings = [finding("needs-budget", "posterior", "It may move.")];
  const findings = distrustFindings({ verdict: { explainsData: true, isTrusted: true, needsBudget: true } });
  const page = await reportPage("test", journal, { ...weeklyPrediction(), findings });
  expect(page.match(/(?<=class="warning">)[^<]*/g)).toEqual(["It may move."]);
});
