// Priors and data that are valid, and yet probably a slip.
import { expect, test } from "vitest";
import { misplacedPriorFindings } from "../../dist/src/calibration/priors/misplaced.js";
import { optimize } from "../../dist/src/index.js";
import { spaceOf } from "../../dist/src/problem/parameters.js";

const warningsOf = (min, max, prior) =>
  misplacedPriorFindings(spaceOf({ parameters: { a: { min, max, prior } } })).map(({ sentence }) => sentence);

test.each([
  [0.05, 0.9, { normal: [30, 7] }, /above its bounds, 0.05 to 0.9: its median is 30\..*in percent, while/],
  [5, 90, { normal: [0.3, 0.07] }, /below its bounds.*Is it a share/],
  [1, 100, { lognormal: [15, 2] }, /median is 3270000\..*for about 15, the first is 2.71/],
  [1, 5000, { lognormal: [1500, 200] }, /for about 1500, the first is 7.31/],
  [0.5, 4, { gamma: [20, 10] }, /for a rate of 10, write 0.1/],
  [0, 0.01, { beta: [12, 28] }, /above its bounds/],
  [5, 10, { gamma: [1, 0.1] }, /below its bounds/],
  [0, 1, { triangular: [0, 30, 60] }, /median is 30\./],
  [0, 1, { normal: [-500, 1] }, /Check its units/],
])("a prior beyond %d to %d is named: %j", (min, max, prior, message) => {
  expect(warningsOf(min, max, prior)).toEqual([expect.stringMatching(message)]);
});

test.each([
  [0, 1, { normal: [0, 1000] }],
  [5, 6, { normal: [0, 1000] }],
  [0, 1, { normal: [-1, 1] }],
  [0.1, 10, { gamma: [0.001, 1000] }],
  [0, 1, { uniform: [0, 100] }],
  [0, 1, { beta: [0.5, 0.5] }],
  [0, 0.01, { beta: [1, 1] }],
  [0.99, 1, { beta: [1, 1] }],
  [0, 1, { gamma: [1, 1000] }],
  [0.001, 0.01, { lognormal: [0, 10] }],
])("a vague prior over %d to %d passes: %j", (min, max, prior) => {
  expect(warningsOf(min, max, prior)).toEqual([]);
});

const TOTALS = [0, 0, 0, 2, 2, 6, 9, 18, 27, 34, 47];
const GROWTH = [10, 24, 30, 82, 135, 195, 310, 761, 1587, 1909];

async function fitWarnings(values, { column = "deaths", cumulative, rises = false, prior } = {}) {
  const { warnings } = await optimize({
    parameters: { peak: { min: 2, max: 15, prior } },
    objective: ({ peak }) => ({ y: values.map((_, t) => (rises ? (t * 50) / peak : 50 / (1 + (t - peak) ** 2))) }),
    observed: { data: { [column]: values }, match: { y: { column, cumulative } } },
    ...{ noise: "none", budget: 20 },
  });
  return warnings;
}

test.each([
  [true, TOTALS, {}],
  [true, TOTALS.map((_, t) => 1000 * (t + 1)), {}],
  [true, GROWTH, { column: "Cumulative cases" }],
  [false, GROWTH, {}],
  [false, TOTALS, { cumulative: false }],
  [false, TOTALS, { rises: true }],
  [false, TOTALS.slice(5), {}],
  [false, TOTALS.with(5, 1), {}],
  [false, TOTALS.map((total) => Math.sign(total)), {}],
])("unmarked running totals are suspected (%s) in %j with %j", async (isSuspected, values, options) => {
  expect((await fitWarnings(values, options)).some((text) => text.includes("cumulative: false"))).toBe(isSuspected);
});

const TIMES = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9];
const RISING = [10, 12, 15, 16, 18, 21, 22, 24, 27, 28];

test.each([
  [false, "a line", "size", ({ a }, t) => 10 + a * t],
  [false, "a noisy line", "size", ({ a }, t) => 10 + a * t + Math.sin(1000 * a * (t + 1))],
  [false, "a growth curve", "size", ({ a }, t) => 10 * Math.exp((a * t) / 10)],
  [true, "a growth curve", "total", ({ a }, t) => 10 * Math.exp((a * t) / 10)],
  [true, "counts that scatter", "size", ({ a }, t) => Math.round(10 + Math.abs(a) * t) + 3 * (t % 2)],
])("running totals are suspected (%s) of %s that can fall, in the column %s", async (isSuspected, _, column, curve) => {
  const { warnings } = await optimize({
    parameters: { a: { min: -3, max: 3 } },
    objective: (x) => ({ y: TIMES.map((t) => curve(x, t)) }),
    observed: { data: { [column]: RISING }, match: { y: column } },
    ...{ noise: "none", budget: 20 },
  });
  expect(warnings.some((text) => text.includes("cumulative: false"))).toBe(isSuspected);
});

test("a result leads with a misplaced prior", async () => {
  expect((await fitWarnings(GROWTH, { prior: { normal: [70, 7] } }))[0]).toMatch(/^Nearly all of the prior of peak/);
});
