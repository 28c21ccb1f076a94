import { expect, test } from "vitest";
import { rankCorrelation, serialCorrelation } from "../../dist/src/calibration/losses/residuals.js";
import { unexplained } from "../../dist/src/calibration/uncertainty/scatter.js";
import { orthonormalize, sequence } from "../../dist/src/core/numerics/vectors.js";
import { Random } from "../../dist/src/core/statistics/random.js";
import { CASES, decay, fitDecay, fitLine, line, LINE, real, WITH_OUTLIER } from "./support.js";

const MEANS = decay({ A: 10, k: 0.08 }, 60).y;
function observe(draw) {
  const random = Random.from("advice");
  return MEANS.map((mean, t) => draw(mean, random.normal(), t));
}
const EVEN = observe((mean, error) => mean + 0.1 * error);
const PROPORTIONAL = observe((mean, error) => mean * Math.exp(0.3 * error));

test.each([
  ["a code for a missing value", { y: EVEN.with(7, -9999).with(20, -9999) }, {}, /y\[7]: -9999 .* missing: \[-9999]/],
  ["a code under Huber's loss", { y: EVEN.with(7, -99) }, { loss: "huber" }, /missing: \[-99]/],
  [
    "a tenfold value",
    { y: EVEN.with(7, 10 * EVEN[7]) },
    {},
    /y\[7]: .* without this row would be rid of .* of the loss of y/,
  ],
  ["a tenfold first value", { y: EVEN.with(0, 10 * EVEN[0]) }, {}, /y\[0]: /],
  ["an outlier", { y: WITH_OUTLIER }, {}, /y\[4]: the data has 7.5.* loss: huber/],
  ["errors in proportion", { y: PROPORTIONAL }, {}, /errors of y grow .* Try loss: lognormal/],
  ["counts", { cases: PROPORTIONAL.map((y) => Math.round(10 * y)) }, {}, /cases grow .* loss: negative-binomial/],
  ["even errors", { y: EVEN.map(Math.abs) }, { loss: "lognormal" }, /not in proportion .* loss: least-squares/],
  ["overdispersion", { cases: CASES }, { loss: "poisson" }, /data for cases .* try loss: negative-binomial/],
  ["a missing cycle", { y: EVEN.map((y, t) => y + 0.3 * Math.sin(t / 2)) }, {}, /y are correlated .* too narrow/],
])("the warning for %s names the remedy", async (_, data, options, expected) => {
  const { warnings } = await fitDecay({ data, ...options });
  expect(warnings[0]).toMatch(expected);
  expect(warnings.join()).not.toMatch(/add data/);
});

test.each([
  ["even errors", EVEN, "least-squares"],
  ["errors in proportion", PROPORTIONAL, "lognormal"],
  ["an outlier", WITH_OUTLIER, "huber"],
  ["exact data", MEANS, "least-squares"],
])("%s under the right loss get no warning", async (_, y, loss) => {
  expect((await fitDecay({ data: { y }, loss })).warnings).toEqual([]);
});

test("running totals are pointed to cumulative, which ends the warning", async () => {
  const y = observe((_, error) => Math.round(10 + 3 * error)).map(
    (
      (total) => (count) =>
        (total += count)
    )(0),
  );
  const options = {
    parameters: { rate: real(1, 50) },
    objective: ({ rate }) => ({ y: y.map((_, t) => rate * (t + 1)) }),
  };
  expect((await fitDecay({ data: { y } }, options)).warnings).toEqual([expect.stringMatching(/cumulative: true/)]);
  const match = { y: { column: "y", cumulative: true } };
  expect((await fitDecay({ data: { y }, match }, options)).warnings).toEqual([]);
});

test("Spearman's correlation is SciPy's, with ties", () => {
  const { correlation, chance } = rankCorrelation([1, 2, 3, 4, 5], [5, 6, 7, 8, 7]);
  expect(correlation).toBeCloseTo(0.8207826817, 9);
  expect(chance).toBeCloseTo(0.0885870053 / 2, 6);
});

test("the chance of a serial correlation is even over [0, 1] for a regression's residuals", () => {
  const random = Random.from("serial");
  const patterns = orthonormalize([0, 1, 2].map((power) => sequence(20, (t) => t ** power)));
  const groups = [sequence(10, (t) => t), sequence(10, (t) => 10 + t)];
  const chances = sequence(2000, () => {
    const residuals = unexplained(
      sequence(20, () => random.normal()),
      patterns,
    );
    return serialCorrelation(residuals, patterns, groups).chance;
  });
  for (const level of [0.05, 0.5])
    expect(Math.abs(chances.filter((chance) => chance < level).length / 2000 - level)).toBeLessThan(
      3 * Math.sqrt(level / 2000),
    );
});

// The larger series decides both parameters, so it has 8 degrees of freedom to the other's 10, and 100 √(10/8) is 112.
test.each([
  [100, 1, [expect.stringMatching(/errors of big are about 110 times those of y.*standardError or a weight/)]],
  [100, 1e-4, []],
  [2, 1, []],
])("series that share a scatter, with errors %d times apart and a weight of %d", async (factor, weight, expected) => {
  const scaled = (values) => values.map((value) => factor * value);
  const { warnings } = await fitLine(
    { data: { y: LINE, big: scaled(LINE) }, match: { y: "y", big: { column: "big", weight } } },
    { objective: (x) => ({ ...line(x), big: scaled(line(x).y) }) },
  );
  expect(warnings).toEqual(expected);
});
