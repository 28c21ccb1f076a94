// Fits whose simulator is not smooth, whose stated errors are wrong, or whose bounds are loose.
import { join } from "node:path";
import { expect, test } from "vitest";
import { optimize } from "stillpoint";
import { roundingErrors } from "../../dist/src/calibration/uncertainty/rounding.js";
import { chiSquareQuantile } from "../../dist/src/core/statistics/distributions.js";
import { folderWith, normal, root } from "../support.js";
import { fitLine, LINE, line, real, TIMES } from "./support.js";

const days = (length) => Array.from({ length }, (_, day) => day + 1);
const to = (decimals) => (value) => Number(value.toFixed(decimals));
const decay = ({ A, k }) => days(12).map((day) => A * Math.exp(-k * day));
const fitFile = (name, parameters, model, { match = "y", ...options } = {}) =>
  optimize({
    parameters,
    objective: (x) => ({ y: model(x) }),
    observed: { file: join(root, `test/fixtures/${name}.csv`), match: { y: match } },
    noise: "none",
    budget: 200,
    ...options,
  });
const DECAY = { A: real(1, 20), k: real(0.01, 2) };
/** SciPy's estimates and standard errors. */
const SCIPY = { A: [7.69, 0.198], k: [0.2893, 0.0092] };

function expectNearSciPy({ x, uncertainty }) {
  for (const [name, [estimate, error]] of Object.entries(SCIPY)) {
    expect(Math.abs(x[name] - estimate)).toBeLessThan(1.5 * error);
    expect(Math.abs(Math.log(uncertainty[name].standardError / error))).toBeLessThan(Math.log(1.5));
  }
}

test.each([
  ["prints one decimal", (x) => decay(x).map(to(1))],
  ["reads few digits", ({ A, k }) => decay({ A: to(1)(A), k: to(2)(k) })],
])("a simulator that %s gets SciPy's standard errors", async (_, model) => {
  for (const seed of [1, 2, 3]) expectNearSciPy(await fitFile("decay", DECAY, model, { seed }));
});

test("with too few runs for longer steps, a rounded simulator gets a warning", async () => {
  const { warnings } = await fitFile("decay", DECAY, (x) => decay(x).map(to(1)), { budget: 20 });
  expect(warnings.join()).toMatch(/too few runs were left to try longer steps/);
});

test("rounding is read from the digits of the outputs that vary", () => {
  const errors = roundingErrors([
    [7.2, 1200, 5, 3 * 0.1, 0],
    [7.25, 1300, 5, 0.4, 0.001],
  ]);
  [0.01, 100, 0, 0.1, 0.001].forEach((place, j) => expect(errors[j] * Math.sqrt(12)).toBeCloseTo(place, 12));
});

test.each([1, 2, 3])("a level that shifts is placed between days 17 and 18, with seed %d", async (seed) => {
  const parameters = { before: real(0, 20), after: real(0, 20), at: real(1, 30) };
  const model = ({ before, after, at }) => days(30).map((day) => (day < at ? before : after));
  const { uncertainty, warnings } = await fitFile("shift", parameters, model, { seed });
  const [low, high] = uncertainty.at.interval;
  expect([low > 16.6, low <= 17, high >= 18, high < 18.4]).toEqual([true, true, true, true]);
  expect(warnings).toEqual([expect.stringMatching(/the same for any at from about 1[67].* to 18/)]);
});

test("errors that are stated too small are called a bad fit, and do not narrow the intervals", async () => {
  const stating = (standardError) => fitFile("decay", DECAY, decay, { match: { column: "y", standardError } });
  const result = await stating(0.01);
  expect(result.warnings).toEqual([expect.stringMatching(/The fit is bad.*χ² = 1,?751 on 10 degrees of freedom/)]);
  expectNearSciPy(result);
  expect((await stating(0.1)).warnings).toEqual([]);
  // The 99.9% points of published tables.
  expect(chiSquareQuantile(0.999, 10) / 29.588).toBeCloseTo(1, 1);
  expect(chiSquareQuantile(0.999, 1) / 10.828).toBeCloseTo(1, 1);
});

test("a noisy model is called a bad fit only if its runs cannot explain the residuals", async () => {
  const objective = (x, { random }) => ({ y: line(x).y.map((y) => y + 0.3 * normal(random)) });
  const warningsFor = async (y) => {
    const observed = { data: { y }, match: { y: { column: "y", standardError: 0.01 } } };
    return (await fitLine(observed, { objective, noise: "white" })).warnings.join();
  };
  expect(await warningsFor(LINE)).not.toMatch(/The fit is bad/);
  expect(await warningsFor(LINE.map((y, t) => y + (t - 4.5) ** 2 / 2))).toMatch(/The fit is bad/);
});

test("a bound is named when it binds, and not when it is only a small share of the range away", async () => {
  const loose = await fitFile("decay", { ...DECAY, A: real(0, 1e6) }, decay, { budget: 400 });
  expect(loose.x.A).toBeCloseTo(7.69, 2);
  expect(loose.warnings).toEqual([]);
  const tight = await fitFile("decay", { ...DECAY, A: real(8, 1e6) }, decay, { budget: 400 });
  expect(tight.warnings).toEqual([expect.stringMatching(/A is on its lower bound, 8/)]);
});

test.each([
  ["exact", (y) => y],
  ["rounded", to(2)],
])("four parameters that trade get one warning, with %s outputs", async (_, print) => {
  const parameters = { a: real(1, 3), b: real(1, 3), c: real(1, 3), d: real(0.1, 9), k: DECAY.k };
  const model = ({ a, b, c, d, k }) => decay({ A: a * b * c * d, k }).map(print);
  const { warnings, uncertainty } = await fitFile("decay", parameters, model, { budget: 300 });
  expect(warnings.filter((warning) => warning.includes("cannot determine"))).toEqual([
    expect.stringMatching(/determine a, b, c and d separately.*Choose 3 of them to hold fixed/),
  ]);
  expect(uncertainty.k.standardError).toBeLessThan(0.015);
});

test.each([
  // From scipy.stats: nbinom.ppf([0.05, 0.95], 5, 5 / 25), poisson.ppf([0.05, 0.95], 20), and 20 ± 1.645 × 2.
  [{ loss: "negative-binomial", dispersion: 5 }, [6, 39]],
  [{ loss: "poisson" }, [13, 28]],
  [{ match: { y: { column: "y", standardError: 2 } } }, [16.71, 23.29]],
])("with %j, the band for observations has their noise", async (observed, expected) => {
  const objective = ({ mean }) => ({ y: [mean, mean, mean] });
  const { fit } = await fitLine(
    { data: { y: [18, 20, 22] }, ...observed },
    { parameters: { mean: real(1, 50) }, objective },
  );
  expect(fit.y[0].observationBand.map(to(2))).toEqual(expected);
  expect(fit.y[0].band.map(to(2))).toEqual([20, 20]);
});

test.each(["none", "white"])(
  "with noise %s, a value that meets no data may be anything, also when the journal is resumed",
  async (noise) => {
    const objective = (x, { random }) => {
      const y = line(x).y.map((value) => value + (noise === "none" ? 0 : 0.1 * normal(random)));
      return { t: [...TIMES, NaN], y: [...y.with(3, NaN).with(5, "NA"), Infinity] };
    };
    const observed = { data: { t: TIMES.slice(0, 9), y: LINE.slice(0, 9).with(3, null).with(5, null) }, by: "t" };
    const options = { objective, noise, budget: 60, journal: join(folderWith(), "journal") };
    const first = await fitLine(observed, options);
    expect(first.failures).toBe(0);
    expect((await fitLine(observed, options)).uncertainty).toEqual(first.uncertainty);
    const longer = await fitLine(observed, { ...options, budget: 120 });
    expect([longer.failures, to(1)(longer.x.b)]).toEqual([0, 2]);
  },
);

test("a value that is compared with data must be a number", async () => {
  const objective = (x) => ({ y: line(x).y.with(2, NaN) });
  await expect(fitLine({ data: { y: LINE } }, { objective })).rejects.toThrow(/value 3 of output "y" is NaN/);
});
