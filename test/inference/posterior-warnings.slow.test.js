// Studies whose draws look sound, and would mislead without a word. Least squares gives b = 2.011, with an error of 0.033.
import { expect, test } from "vitest";
import { measured } from "../../bench/problems/posteriors.js";
import { fitLine, line, LINE, real } from "../calibration/support.js";

const sample = (options, observed = measured(LINE, 0.3)) => fitLine(observed, { posterior: {}, ...options });
const withSlope = (b) => sample({ parameters: { a: real(-5, 5), b } });
const saying = (...patterns) => patterns.map((pattern) => expect.stringMatching(pattern));

test.each([
  [real(0, 1.95), saying(/draws of b pile up against its upper bound, 1.95/)],
  [{ ...real(2.05, 50), scale: "log" }, saying(/draws of b pile up against its lower bound, 2.05/)],
  [{ ...real(2, 9), type: "integer" }, saying(/draws of b pile up against its lower bound, 2/)],
  [real(0, 2.08), []],
  [{ ...real(1, 9), type: "integer" }, []],
])("a bound is named if it holds the draws back: %j", async (b, expected) => {
  const { warnings, posterior } = await withSlope(b);
  expect(warnings).toEqual(expected);
  expect(posterior.verdict).toMatchObject({ atBounds: expected.map(() => "b"), contradicted: [] });
});

test("a whole number that the data settles has one value in every draw", async () => {
  const { draws, summary, verdict } = (await withSlope({ ...real(1, 9), type: "integer" })).posterior;
  expect(new Set(draws.map(({ b }) => b))).toEqual(new Set([2]));
  // At b = 2, a is the mean of y − 2t, which is 1.06, with an error of 0.3 / √10.
  expect(summary.a.interval).toEqual([expect.closeTo(0.874, 1), expect.closeTo(1.246, 1)]);
  expect(verdict.isTrusted).toBe(true);
});

test("draws that a prior alone piles at a bound are not put down to the bound", async () => {
  const idle = { ...real(0, 1), prior: { beta: [1, 20] } };
  const { warnings } = await sample({ parameters: { a: real(-5, 5), b: real(0, 5), idle } });
  expect(warnings).toEqual(saying(/added nothing to the prior of idle/));
});

// The gap to a prior's mean has a standard deviation of √(0.033² + 0.03²) = 0.045, and 3.09 of those are allowed.
test.each([
  [{ normal: [1.83, 0.03] }, saying(/prior of b disagree.*higher value/)],
  [{ lognormal: [Math.log(2.2), 0.014] }, saying(/prior of b disagree.*lower value/)],
  [{ normal: [1.91, 0.03] }, []],
  [{ normal: [0, 1] }, []],
])("the data may contradict the prior %j", async (prior, expected) => {
  const { warnings, posterior } = await withSlope({ ...real(0.1, 5), prior });
  expect(warnings).toEqual(expected);
  expect(posterior.verdict).toMatchObject({ atBounds: [], contradicted: expected.map(() => "b") });
});

test("a simulator that only jitters is told to allow for the data's errors, and not to spend more", async () => {
  const objective = (x, { random }) => ({ y: line(x).y.map((value) => value + 1e-9 * random()) });
  const study = { objective, noise: "white", budget: 200 };
  const { posterior, warnings } = await sample(study, { data: { y: LINE } });
  expect(posterior.verdict).toMatchObject({ isTrusted: false, explainsData: false, needsBudget: false });
  expect(warnings).toEqual(saying(/no errors of its own.*scatter: independent/));
  const mended = await sample(study, { data: { y: LINE }, scatter: "independent" });
  expect(mended.warnings).toEqual([]);
  expect(mended.posterior.summary.b.mean).toBeCloseTo(2.011, 1);
});

test("errors cannot be fitted to as many observations as parameters", async () => {
  const study = { objective: ({ a, b }) => ({ y: [a, a + b] }) };
  expect((await sample(study, { data: { y: [1, 3] } })).warnings[0]).toMatch(/not be trusted: there are no more obs/);
  expect((await sample(study, measured([1, 3], 0.3))).warnings).toEqual([]);
});

test("no draw lies where a derived value is not a number", async () => {
  const { posterior } = await sample({ derived: { excess: "log(a - 1)" } });
  expect(posterior.draws).toHaveLength(1000);
  expect(posterior.draws.every(({ a }) => a > 1)).toBe(true);
  expect([posterior.summary.excess.mean, ...posterior.summary.excess.interval].every(Number.isFinite)).toBe(true);
});

test("too few successes come with the cause of the failures", async () => {
  const objective = (x) => (Math.abs(x.b - 2) < 0.05 ? line(x) : Promise.reject(new Error("diverged")));
  await expect(sample({ objective })).rejects.toThrow(/too few for a posterior.*diverged.*Narrow the bounds/);
});
