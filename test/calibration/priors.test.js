import { describe, expect, test } from "vitest";
import { CASES, fitDecay, fitLine, LINE, line, real } from "./support.js";
import { declared, linearPosterior, near, normalPrior, squares, sumOnly } from "../inference/exact-posteriors.js";

describe.each([
  ["a line", line, [0.5, 0.3], [2.2, 0.1]],
  ["a sum", sumOnly, [0.5, 0.3], [1, 0.5]],
  ["a sum with one prior", sumOnly, [0.5, 0.3], undefined],
])("%s with normal priors", (_, objective, ofA, ofB) => {
  const parameters = { a: normalPrior(ofA), b: normalPrior(ofB) };
  const exact = linearPosterior(objective, 0.4, ofA, ofB);

  test.each(["auto", "pooled", "uobyqa"])("has the closed form under %s", async (phase2) => {
    const result = await fitLine(declared(0.4), { parameters, objective, phase2 });
    for (const name of ["a", "b"]) {
      const { mean, deviation } = exact[name];
      expect(result.x[name]).toEqual(near(mean, 1e-3 * deviation));
      expect(result.uncertainty[name].standardError).toEqual(near(deviation, 1e-3 * deviation));
      expect(result.uncertainty[name].interval[1]).toEqual(near(mean + 1.96 * deviation, 0.01 * deviation));
    }
    expect(result.correlations.a.b).toBeCloseTo(exact.correlation, 4);
    expect(result.warnings).toEqual([]);
    const loss = objective(result.x).y.reduce((total, y, t) => total + ((y - LINE[t]) / 0.4) ** 2, 0);
    expect(result.value).toBeCloseTo(loss, 9);
  });
});

/** Whether no step along a parameter lowers −2 log posterior. */
function expectLeast(cost, x) {
  for (const name of Object.keys(x))
    for (const factor of [0.999, 1.001]) expect(cost({ ...x, [name]: factor * x[name] })).toBeGreaterThan(cost(x));
}

test("an unknown scatter is integrated out, so the data's units do not matter", async () => {
  const parameters = { a: normalPrior([0.5, 0.3]), b: real(0, 5) };
  const plain = await fitLine({ data: { y: LINE } }, { parameters });
  expectLeast((x) => 10 * Math.log(squares(line, x)) + ((x.a - 0.5) / 0.3) ** 2, plain.x);
  const objective = (x) => ({ y: line(x).y.map((y) => 1000 * y) });
  const scaled = await fitLine({ data: { y: LINE.map((y) => 1000 * y) } }, { parameters, objective });
  expect(scaled.x.a).toBeCloseTo(plain.x.a, 4);
  expect(scaled.uncertainty.a.standardError).toBeCloseTo(plain.uncertainty.a.standardError, 4);
});

test("counts are weighed by their likelihood, and a density is taken on a log scale", async () => {
  const k = { min: 0.01, max: 2, scale: "log", prior: { lognormal: [-1.2, 0.1] } };
  const { x } = await fitDecay({ data: { cases: CASES }, loss: "poisson" }, { parameters: { A: real(1, 20), k } });
  const cost = ({ A, k }) =>
    CASES.reduce(
      (total, count, t) => total + 2 * (10 * A * Math.exp(-k * t) - count * (Math.log(A) - k * t)),
      ((Math.log(k) + 1.2) / 0.1) ** 2,
    );
  expectLeast(cost, x);
});

test("a prior that settles nothing leaves the warning", async () => {
  const parameters = { a: real(-5, 5), b: real(-5, 5), c: normalPrior([1, 0.1]) };
  const { uncertainty, warnings } = await fitLine(declared(0.4), { parameters, objective: sumOnly });
  expect(uncertainty.a.standardError).toBe(Infinity);
  expect(uncertainty.c.standardError).toBeCloseTo(0.1, 4);
  expect(warnings.join()).toContain("cannot determine a and b separately");
});

test.each([
  [
    { parameters: { a: real(-5, 5), b: real(-5, 5) }, objective: sumOnly },
    "1 of them to hold fixed or to give a prior, or",
  ],
  [{ parameters: { a: real(-5, 5), b: real(0, 5), c: real(0, 1) } }, "Give it a prior or a value to hold fixed, or"],
  [
    { parameters: { a: real(-5, 5), b: real(0, 5), c: { ...real(0, 1), prior: { normal: [0.5, 9] } } } },
    "Give it a narrower prior or",
  ],
])("a parameter that the data cannot determine is advised a prior: case %#", async (options, advice) => {
  expect((await fitLine(declared(0.4), options)).warnings.join()).toContain(advice);
});

test("a fit that would refuse a prior advises none", async () => {
  const objective = (x, { random }) => ({ y: sumOnly(x).y.map((y) => y + 0.1 * (random() - 0.5)) });
  const { warnings } = await fitLine({ ...declared(0.4), fit: "each-run" }, { objective, noise: "crn" });
  expect(warnings.join()).toContain("Choose 1 of them to hold fixed, or add data.");
});

test.each([
  ["the answer is in its tail", [-3, 1], declared(0.4)],
  ["it holds the answer away from the data", [-1, 0.05], declared(0.4)],
  ["a large scatter would excuse it", [-1, 0.05], { data: { y: LINE } }],
])("a prior is doubted when %s", async (_, prior, observed) => {
  const { warnings } = await fitLine(observed, { parameters: { a: normalPrior(prior), b: real(0, 5) } });
  expect(warnings.join()).toMatch(/the prior of a disagree.*a higher value/);
});

test("data that fits exactly overrules a prior without a warning", async () => {
  const parameters = { a: normalPrior([0.5, 0.3]), b: real(0, 5) };
  const { x, warnings } = await fitLine({ data: line({ a: 1, b: 2 }) }, { parameters });
  expect([x.a, warnings]).toEqual([expect.closeTo(1, 6), []]);
});

test("no run leaves a prior's support", async () => {
  const seen = [];
  const objective = (x) => (seen.push(x.a), line(x));
  const parameters = { a: { min: -5, max: 5, prior: { uniform: [0, 0.8] } }, b: real(0, 5) };
  const { x } = await fitLine(declared(0.4), { parameters, objective });
  expect(x.a).toBeCloseTo(0.8, 6);
  expect(seen.filter((a) => a < -1e-9 || a > 0.8 + 1e-9)).toEqual([]);
});

test("the losses of single noisy runs are refused", async () => {
  const options = { parameters: { a: normalPrior([0, 1]), b: real(0, 5) }, noise: "white" };
  await expect(fitLine({ ...declared(0.4), fit: "each-run" }, options)).rejects.toThrow("losses of single runs");
});
