import { mkdtempSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { optimize } from "stillpoint";
import { describe, expect, test } from "vitest";
import { exactProblems, gapBetween, gridMarginals, measured } from "../../bench/problems/posteriors.js";
import { normalCdf } from "../../dist/src/core/statistics/distributions.js";
import { Random } from "../../dist/src/core/statistics/random.js";
import { CASES, decay, line, LINE, NB, real, TIMES } from "../calibration/support.js";

const sample = (options) => optimize({ budget: 300, noise: "none", posterior: {}, ...options });
const column = ({ posterior }, name) => posterior.draws.map((draw) => draw[name]);
const shareOf = (values, test) => values.filter(test).length / values.length;
const LINE_PARAMETERS = { a: real(-5, 5), b: real(0, 5) };
const noisyLine = (deviation) => (x, run) => {
  const random = new Random(run.random);
  return { y: line(x).y.map((mean) => mean + deviation * random.normal()) };
};

/** Exact draws are within 0.062 of their distribution 999 times in 1,000. */
const SAMPLING = 0.062;
/** A shift of 0.3 standard deviations, beyond which the verdict asks for budget, makes this gap. */
const LEARNING = 0.12;

function expectExact(result, parameters, logDensity, largest) {
  for (const [name, cdf] of Object.entries(gridMarginals(parameters, logDensity)))
    expect(gapBetween(column(result, name), cdf), name).toBeLessThan(largest);
}

describe("against exact posteriors", () => {
  const { autoregression, ...problems } = exactProblems;

  test.each(Object.entries(problems))("%s", async (name, { study, logDensity }) => {
    const result = await optimize({ ...study, budget: 1000, posterior: {} });
    expectExact(result, study.parameters, logDensity, SAMPLING + (study.noise === "none" ? 0 : LEARNING));
    expect(result.posterior.verdict.isTrusted).toBe(true);
    expect(result.evaluations).toBeLessThanOrEqual(1000);
  });

  // Each of its 40 outputs learns the same correlation and variance by itself, so their errors add up.
  test("known miss: an autoregression has a gap of about 0.2", async () => {
    const { study, logDensity } = autoregression;
    expectExact(await optimize({ ...study, budget: 1000, posterior: {} }), study.parameters, logDensity, 0.35);
  });

  test("ten parameters from 300 noisy runs have the widths of the closed form", async () => {
    const names = TIMES.map((t) => `p${t}`);
    const { uncertainty } = await sample({
      parameters: Object.fromEntries(names.map((name) => [name, { min: -5, max: 5, prior: { normal: [0, 1] } }])),
      objective: (x, run) => ({ y: names.map((name) => x[name] + new Random(run.random).normal()) }),
      observed: { data: { y: TIMES.map((t) => Math.sin(t)) } },
      noise: "white",
    });
    for (const name of names) expect(Math.abs(uncertainty[name].standardError / Math.SQRT1_2 - 1)).toBeLessThan(0.15);
  });

  test("an unknown scatter gives Student's posterior, and a white-noise study finds that its runs are exact", async () => {
    const result = await sample({
      parameters: LINE_PARAMETERS,
      objective: line,
      observed: { data: { y: LINE } },
      noise: "white",
    });
    const squares = (a, b) => LINE.reduce((total, y, t) => total + (y - a - b * t) ** 2, 0);
    expectExact(result, LINE_PARAMETERS, (a, b) => -5 * Math.log(squares(a, b)), SAMPLING);
    expect(result.posterior.isStochastic).toBe(false);
    // NumPy's polyfit, and SciPy's median of √(S / χ²) with 8 degrees of freedom.
    expect(result.x.b).toBeCloseTo(2.0109, 3);
    expect(result.posterior.errors.y.summary.median).toBeCloseTo(0.3205, 1.5);
    expect(result.warnings).toEqual([]);
  });

  test("a fitted dispersion is integrated out", async () => {
    const parameters = { A: real(1, 25), k: real(0.1, 0.6) };
    const result = await sample({
      parameters,
      objective: (x) => decay(x),
      observed: { data: { cases: CASES }, loss: NB },
    });
    const logRising = (k, count) => Array.from({ length: count }, (_, i) => Math.log(k + i)).reduce((a, b) => a + b, 0);
    const sizes = Array.from({ length: 60 }, (_, i) => 1 / (0.025 * (i + 0.5)) ** 2).map((k) => [
      k,
      CASES.reduce((total, y) => total + logRising(k, y), 0),
    ]);
    const logDensity = (A, rate) => {
      const means = decay({ A, k: rate }).cases;
      const logs = sizes.map(([k, own]) =>
        CASES.reduce(
          (total, y, t) => total + y * Math.log(means[t] / (k + means[t])) - k * Math.log1p(means[t] / k),
          own,
        ),
      );
      const highest = Math.max(...logs);
      return highest + Math.log(logs.reduce((total, log) => total + Math.exp(log - highest), 0));
    };
    for (const [name, cdf] of Object.entries(gridMarginals(parameters, logDensity, 100)))
      expect(gapBetween(column(result, name), cdf), name).toBeLessThan(SAMPLING);
    expect(result.dispersion.cases.value).toBe(result.posterior.errors.cases.summary.median);
  });

  test.each([
    ["process", Math.hypot(0.6, 0.8)],
    ["independent", 0.6],
  ])("with scatter: %s, a noisy simulator and stated errors make a deviation of %d", async (scatter, deviation) => {
    const observed = { ...measured(LINE, 0.6), scatter };
    const result = await sample({
      parameters: LINE_PARAMETERS,
      objective: noisyLine(0.8),
      observed,
      noise: "crn",
      budget: 600,
    });
    const logDensity = (a, b) => -LINE.reduce((total, y, t) => total + ((y - a - b * t) / deviation) ** 2, 0) / 2;
    expectExact(result, LINE_PARAMETERS, logDensity, SAMPLING + LEARNING);
    // The slope's standard error is the deviation over √82.5.
    expect((result.uncertainty.b.standardError * Math.sqrt(82.5)) / deviation).toBeCloseTo(1, 0.5);
  });

  test("a needle of a posterior is found within loose bounds", async () => {
    const parameters = { A: real(0.1, 1000), k: real(0, 10) };
    const y = decay({ A: 8, k: 0.3 }).y;
    const result = await sample({ parameters, objective: (x) => decay(x), observed: measured(y, 0.001) });
    const logDensity = (A, k) =>
      -decay({ A, k }).y.reduce((total, mean, t) => total + ((mean - y[t]) / 0.001) ** 2, 0) / 2;
    expectExact(result, { A: real(7.994, 8.006), k: real(0.2997, 0.3003) }, logDensity, SAMPLING);
  });
});

describe("every draw keeps to its domain", () => {
  test("an integer and a choice have the shares that enumeration gives", async () => {
    const OFFSETS = { low: -0.5, none: 0, high: 3 };
    const parameters = {
      n: { min: 0, max: 6, type: "integer" },
      kind: { choices: Object.keys(OFFSETS) },
      unit: { value: "kg" },
    };
    const model = (n, kind) => [n + OFFSETS[kind], 0.5 * n];
    const data = [0.8, 0.3];
    const result = await sample({
      parameters,
      objective: ({ n, kind }) => ({ y: model(n, kind) }),
      observed: measured(data, 0.8),
      derived: { twice: "2 * n" },
    });
    const cells = Object.keys(OFFSETS).flatMap((kind) =>
      [0, 1, 2, 3, 4, 5, 6].map((n) => ({
        n,
        kind,
        mass: Math.exp(-model(n, kind).reduce((total, y, j) => total + ((y - data[j]) / 0.8) ** 2, 0) / 2),
      })),
    );
    const total = cells.reduce((sum, { mass }) => sum + mass, 0);
    for (const { n, kind, mass } of cells)
      expect(
        Math.abs(shareOf(result.posterior.draws, (draw) => draw.n === n && draw.kind === kind) - mass / total),
      ).toBeLessThan(0.045);
    expect(result.posterior.draws.every(({ n, twice, unit }) => twice === 2 * n && unit === "kg")).toBe(true);
    expect(result.posterior.shares.kind.low).toBe(shareOf(column(result, "kind"), (kind) => kind === "low"));
    expect(result.posterior.verdict.isTrusted).toBe(true);
  });

  test("shares that sum to 1 have Dirichlet's posterior", async () => {
    const parameters = { p: real(0, 1), q: real(0, 1), r: { ...real(0, 1), prior: { beta: [3, 1] } } };
    const objective = ({ p, q, r }) => ({ y: [10 * p, 10 * q, 10 * r] });
    const result = await sample({
      parameters,
      constraints: ["p + q + r == 1"],
      objective,
      observed: { data: { y: [0, 6, 4] }, loss: "poisson" },
    });
    for (const { p, q, r } of result.posterior.draws) expect(p + q + r).toBeCloseTo(1, 12);
    // Dirichlet(1, 7, 7), whose first part is Beta(1, 14).
    expect(gapBetween(column(result, "p"), (p) => 1 - (1 - p) ** 14)).toBeLessThan(SAMPLING);
    expect(result.posterior.summary.r.mean).toBeCloseTo(7 / 15, 1.5);
  });

  test("a nonlinear constraint cuts the posterior", async () => {
    const parameters = { a: real(-2, 2), b: real(-2, 2) };
    const objective = ({ a, b }) => ({ y: [a, b] });
    const result = await sample({
      parameters,
      constraints: ["a^2 + b^2 <= 1"],
      objective,
      observed: measured([1, 0], 0.5),
    });
    expect(result.posterior.draws.every(({ a, b }) => a * a + b * b <= 1)).toBe(true);
    expectExact(result, parameters, (a, b) => (a * a + b * b <= 1 ? -2 * ((a - 1) ** 2 + b * b) : -Infinity), SAMPLING);
  });

  test("few draws lie where the simulator fails", async () => {
    const objective = ({ a, b }) => ({ y: a > 0 ? [a, b] : [NaN, NaN] });
    const result = await sample({
      parameters: { a: real(-4, 4), b: real(-4, 4) },
      objective,
      observed: measured([0, 0], 1),
    });
    expect(shareOf(column(result, "a"), (a) => a < 0)).toBeLessThan(0.05);
    expect(gapBetween(column(result, "b"), normalCdf)).toBeLessThan(SAMPLING + LEARNING);
  });
});

describe("the verdict", () => {
  const BENT = TIMES.map((t) => 20 - (t - 4.5) ** 2);

  test.each([
    ["an exact model with stated errors", { objective: line, observed: measured(BENT, 0.3) }],
    ["a stochastic model", { objective: noisyLine(0.3), observed: { data: { y: BENT } }, noise: "white" }],
    ["a model far below the data", { objective: line, observed: { data: { y: LINE.map((y) => y + 500) } } }],
  ])("says that no parameters of %s explain the data", async (_, study) => {
    const { posterior, warnings } = await sample({ parameters: LINE_PARAMETERS, ...study });
    expect(posterior.verdict).toMatchObject({ explainsData: false, isTrusted: false });
    expect(warnings[0]).toMatch(/should not be trusted: no parameters explain the data/);
  });

  test("names the parameter that the data says nothing of", async () => {
    const parameters = { ...LINE_PARAMETERS, idle: { min: 0.1, max: 10, prior: { gamma: [3, 1] } } };
    const { posterior, warnings } = await sample({ parameters, objective: line, observed: measured(LINE, 0.3) });
    expect(posterior.verdict).toMatchObject({ uninformed: ["idle"], isTrusted: true });
    expect(warnings).toEqual([expect.stringMatching(/added nothing to the prior of idle/)]);
  });

  test("distrusts a surrogate of a model that is too rough for its runs", async () => {
    const objective = ({ a, b }) => ({ y: [a + Math.sin(900 * b), b + Math.sin(700 * a)] });
    const { posterior, warnings } = await sample({
      parameters: LINE_PARAMETERS,
      objective,
      observed: measured([0, 2], 0.1),
    });
    expect(posterior.verdict).toMatchObject({ isTrusted: false, needsBudget: true });
    expect(warnings.join()).toMatch(/surrogate is too rough.*draws random numbers, take out noise/);
  });
});

describe("as a method", () => {
  const study = {
    parameters: LINE_PARAMETERS,
    objective: noisyLine(0.5),
    observed: { data: { y: LINE } },
    noise: "white",
    budget: 150,
    batch: 4,
  };
  const newJournal = () => join(mkdtempSync(join(tmpdir(), "stillpoint-posterior-")), "journal.jsonl");

  test("an interrupted study resumes to the same draws, on any number of workers", async () => {
    const [journal, stop] = [newJournal(), new AbortController()];
    const onProgress = ({ evaluations }) => evaluations === 70 && stop.abort();
    const early = await sample({ ...study, journal, signal: stop.signal, onProgress });
    expect(early.stopReason).toBe("interrupted");
    expect(early.posterior).toBeUndefined();
    const resumed = await sample({
      ...study,
      journal,
      workers: 3,
      objective: async (x, run) => study.objective(x, run),
    });
    expect(resumed).toEqual(await sample(study));
  });

  test("a finished fit gains a posterior, and a finished posterior more runs", async () => {
    const journal = newJournal();
    await sample({ ...study, journal, posterior: undefined, budget: 80 });
    await sample({ ...study, journal, budget: 200 });
    const result = await sample({ ...study, journal, budget: 500, posterior: { draws: 3000 } });
    expect([result.evaluations, result.posterior.draws.length]).toEqual([500, 3000]);
    const logDensity = (a, b) => -2 * LINE.reduce((total, y, t) => total + (y - a - b * t) ** 2, 0);
    expectExact(result, LINE_PARAMETERS, logDensity, SAMPLING + LEARNING);
  });

  test.each([
    ["crn", study.objective, { data: { y: LINE } }],
    ["none", line, measured(LINE, 0.5)],
  ])("the crowded runs of a fit with noise: %s do not narrow the posterior", async (noise, objective, observed) => {
    const options = { ...study, noise, objective, observed, journal: newJournal() };
    await sample({ ...options, posterior: undefined, budget: 200 });
    const result = await sample({ ...options, budget: 500 });
    const logDensity = (a, b) => -2 * LINE.reduce((total, y, t) => total + (y - a - b * t) ** 2, 0);
    expectExact(result, LINE_PARAMETERS, logDensity, SAMPLING + LEARNING);
    expect((result.uncertainty.b.standardError * Math.sqrt(82.5)) / 0.5).toBeCloseTo(1, 0.5);
    expect((await sample({ ...options, budget: 502 })).posterior.verdict.isTrusted).toBe(true);
  });
});
