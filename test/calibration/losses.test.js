// The expected values are from SciPy: Nelder–Mead on the log densities of scipy.stats, and least_squares for Huber's loss.
import { optimize } from "stillpoint";
import { expect, test } from "vitest";
import { Calibration } from "../../dist/src/calibration/calibration.js";
import { loadObservations } from "../../dist/src/calibration/data/observations.js";
import { scatterOf } from "../../dist/src/calibration/uncertainty/scatter.js";
import { lineMinimum } from "../../dist/src/core/numerics/line-minimum.js";
import { Random } from "../../dist/src/core/statistics/random.js";
import { dispersionNotes } from "../../dist/src/report/wording.js";
import { CASES, decay, fitDecay, LEVELS, NB, real, WITH_OUTLIER } from "./support.js";

const mixed = (loss, unit = 1) => ({
  data: { cases: CASES, y: LEVELS.map((y) => unit * y) },
  match: { cases: { column: "cases", loss: NB }, y: { column: "y", loss } },
});

test("a dispersion that is not given is fitted, with Cox and Reid's adjustment", async () => {
  const result = await fitDecay({ data: { cases: CASES }, loss: NB });
  expect(result.x.A).toBeCloseTo(12.751247, 3);
  expect(result.x.k).toBeCloseTo(0.291548, 5);
  expect(result.value).toBeCloseTo(37.3774553, 6);
  // The most likely k is 7.85. SciPy took the determinant anew at each k.
  const { value, interval } = result.dispersion.cases;
  expect(value).toBeCloseTo(5.93, 1);
  expect(interval[0] / 1.656).toBeCloseTo(1, 1);
  expect(interval[1] / 20.98).toBeCloseTo(1, 1);
  expect(Math.abs(result.fit.cases[0].observationBand[0] - 54)).toBeLessThanOrEqual(1);
  expect(Math.abs(result.fit.cases[0].observationBand[1] - 226)).toBeLessThanOrEqual(1);
  expect(dispersionNotes(result)).toEqual([expect.stringMatching(/^The dispersion of cases is fitted as 5\.9/)]);
  expect(result.warnings).toEqual([]);
});

test("an observation's own error is what its runs leave of a fitted variance", () => {
  const term = { points: Array(4).fill({}), loss: NB, isCount: true, isProfiled: true, partOf: (all) => all };
  // Each residual's square is 4. Only the first output varies, by 2, which counts for the data and half for two runs' mean.
  const [means, residuals, ...spread] = [
    [0, 0, 0, 0],
    [2, -2, 2, -2],
    [1, 0, 0, 0],
    [-1, 0, 0, 0],
  ].map((values) => Float64Array.from(values));
  const { factor, shares } = scatterOf(term, { means, residuals, spread, patterns: [], isProcess: true }, 0);
  expect(Array.from(shares, (share) => factor * share)).toEqual([1, 4, 4, 4].map((own) => expect.closeTo(own, 12)));
});

test("counts that vary less than Poisson's get the Poisson fit", async () => {
  const { x, uncertainty, dispersion } = await optimize({
    parameters: { rate: real(1, 100) },
    objective: ({ rate }) => ({ cases: Array(5).fill(rate) }),
    observed: { data: { cases: [8, 11, 9, 12, 10] }, loss: NB },
    noise: "none",
    budget: 40,
  });
  expect(x.rate).toBeCloseTo(10, 3);
  expect(uncertainty.rate.standardError).toBeCloseTo(Math.SQRT2, 3);
  expect(dispersion.cases.value).toBe(Infinity);
  expect(dispersionNotes(JSON.parse(JSON.stringify({ dispersion })))[0]).toMatch(/as infinity .* than Poisson/);
});

test("the lognormal fit of a decay is the regression of its logarithms", async () => {
  const { x, uncertainty, fit } = await fitDecay({ data: { y: LEVELS }, loss: "lognormal" });
  expect(x.A).toBeCloseTo(10.010059, 4);
  expect(x.k).toBeCloseTo(0.284757, 5);
  expect(uncertainty.k.standardError).toBeCloseTo(0.0142673, 5);
  expect(fit.y[0].observationBand[1]).toBeCloseTo(10.010059 * Math.exp(1.644854 * 0.199232 * Math.sqrt(14 / 12)), 3);
});

test("a lognormal fit names an output of 0, and refuses such data", async () => {
  const objective = (x) => ({ y: decay(x).y.with(3, 0) });
  const { warnings } = await fitDecay({ data: { y: LEVELS }, loss: "lognormal" }, { objective });
  expect(warnings[0]).toMatch(/y\[3]: the data has 3.6, but y is 0 there/);
  await expect(fitDecay({ data: { y: LEVELS.with(5, 0) }, loss: "lognormal" })).rejects.toThrow(/y\[5].*above 0/);
});

test.each([
  [1, undefined, 10.095821, 0.299519],
  [1e6, undefined, 10.095821, 0.299519],
  [1, 0.3, 10.089333, 0.297054],
])("Huber's loss in units of %d, with the standard error %s", async (unit, standardError, A, k) => {
  const { x } = await fitDecay(
    { data: { y: WITH_OUTLIER.map((y) => unit * y) }, match: { y: { column: "y", standardError } }, loss: "huber" },
    { objective: (x) => ({ y: decay(x).y.map((y) => unit * y) }) },
  );
  expect(x.A).toBeCloseTo(A, 3);
  expect(x.k).toBeCloseTo(k, 4);
});

test.each([
  ["lognormal", 1, 10.529737, 0.287845],
  ["least-squares", 1, 9.565478, 0.262248],
  ["least-squares", 1e-6, 9.565478, 0.262248],
])("counts beside a %s series in units of %d get the joint maximum of the likelihood", async (loss, unit, A, k) => {
  const objective = (x) => ({ ...decay(x), y: decay(x).y.map((y) => unit * y) });
  const { x } = await fitDecay(mixed(loss, unit), { objective });
  expect(x.A).toBeCloseTo(A, 3);
  expect(x.k).toBeCloseTo(k, 4);
});

test("each series' own scatter enters the standard error", async () => {
  // Each parameter is the mean of its own series, whose standard error is s/√n.
  const { uncertainty } = await optimize({
    parameters: { a: real(1, 20), b: real(1, 20) },
    objective: ({ a, b }) => ({ u: Array(4).fill(a), v: Array(4).fill(Math.exp(b)) }),
    observed: {
      data: { u: [2, 4, 6, 8], v: [2.9, 3.1, 2.9, 3.1].map(Math.exp) },
      match: { u: "u", v: { column: "v", loss: "lognormal" } },
    },
    noise: "none",
    budget: 80,
  });
  expect(uncertainty.a.standardError).toBeCloseTo(Math.sqrt(20 / 3 / 4), 3);
  expect(uncertainty.b.standardError).toBeCloseTo(Math.sqrt(0.04 / 3 / 4), 4);
});

test("a series too short to show its scatter is named", async () => {
  const observed = mixed("lognormal");
  observed.data.y = LEVELS.map((y, t) => (t < 2 ? y : null));
  const { warnings, uncertainty } = await fitDecay(observed, { start: { A: 9.8, k: 0.474 } });
  expect(warnings.join()).toMatch(/nearly every observation of y/);
  expect(uncertainty.k.standardError).toBe(Infinity);
});

test.each(["least-squares", "lognormal", "huber", "poisson", NB])(
  "beside counts, the slopes of a %s series are those of the loss, which is never negative",
  async (loss) => {
    const observed = mixed(loss);
    const calibration = new Calibration(await loadObservations(observed), observed);
    const random = Random.from(loss);
    const data = [...CASES, ...LEVELS];
    expect(calibration.of(data)).toBeCloseTo(0, 8);
    expect(calibration.of(data.map(() => -1))).toBeLessThan(Infinity);
    for (const spread of [0.05, 0.5, 3]) {
      const means = data.map((value) => (value + 0.1) * Math.exp(spread * random.normal()));
      const j = 10 + random.integer(18);
      const [behind, ahead] = [-1e-5, 1e-5].map((step) => calibration.of(means.with(j, means[j] * (1 + step))));
      expect(behind).toBeGreaterThan(0);
      expect(calibration.derivatives(means).slopes[j] * means[j]).toBeCloseTo((ahead - behind) / 2e-5, 3);
    }
  },
);

test.each([
  [(x) => Math.cosh(x - 3.3), 3.3],
  [(x) => (x - 0.01) ** 2, 0.01],
  [(x) => x, 0],
  [(x) => -x, 10],
  [(x) => Math.min((x - 2) ** 2, (x - 7.5) ** 2 - 1), 7.5],
])("the lowest point of %s is %d", (f, expected) => {
  expect(lineMinimum(f, [0, 10], { spacing: 2, tolerance: 1e-6 }).x).toBeCloseTo(expected, 5);
});
