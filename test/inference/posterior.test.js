import { optimize } from "stillpoint";
import { expect, test } from "vitest";
import { Ridge } from "../../dist/src/core/numerics/ridge.js";
import { sequence } from "../../dist/src/core/numerics/vectors.js";
import { anneal, particleAt, rHatOf } from "../../dist/src/core/statistics/annealing.js";
import { Random } from "../../dist/src/core/statistics/random.js";
import { mean, standardDeviation } from "../../dist/src/core/statistics/summaries.js";
import { counts, huber, lognormal } from "../../dist/src/calibration/losses/models.js";
import { fitLength, predictorOf } from "../../dist/src/surrogate/sparse/sparse-process.js";
import { fitLine, line, LINE, real } from "../calibration/support.js";

test.each([
  [{ observed: undefined }, /posterior: needs data/],
  [{ observed: { data: { low: LINE }, match: { y: { lower: "low" } }, loss: "envelope" } }, /envelope loss has none/],
  [{ constraints: ["max(y) <= 30"] }, /constraints on outputs/],
  [{ phase2: "uobyqa" }, /cannot go with phase2/],
  [{ budget: 20 }, /the least budget with a posterior is 37/],
  [{ parameters: { a: { value: 1 }, b: { value: 2 } } }, /needs a parameter that is free/],
  [{ posterior: { draw: 5 } }, /draws/],
])("a posterior refuses case %#", async (options, message) => {
  await expect(fitLine({ data: { y: LINE } }, { posterior: {}, ...options })).rejects.toThrow(message);
});

test("the least budget gives draws within the bounds", async () => {
  const { posterior, evaluations } = await optimize({
    parameters: { a: real(-5, 5), b: real(0, 2) },
    objective: line,
    observed: { data: { y: LINE } },
    ...{ noise: "none", budget: 37, posterior: { draws: 50 } },
  });
  expect(evaluations).toBeLessThanOrEqual(37);
  expect(posterior.draws).toHaveLength(50);
  expect(posterior.draws.every(({ b }) => b <= 2)).toBe(true);
});

test("annealing gives two distant modes of unequal widths their shares", () => {
  const bump = (x, y, centre, width) =>
    Math.exp(-((x - centre) ** 2 + (y - centre) ** 2) / (2 * width ** 2)) / width ** 2;
  const target = {
    logPrior: (place) => (place.every((part) => part >= 0 && part <= 1) ? 0 : -Infinity),
    logLikelihood: ([x, y]) => Math.log(0.3 * bump(x, y, 0.2, 0.02) + 0.7 * bump(x, y, 0.8, 0.04)),
  };
  const random = Random.from("modes");
  const start = sequence(3000, () => particleAt(target, Float64Array.of(random.uniform(), random.uniform())));
  const low = anneal(target, start, [0, 1], 2, random)
    .map(({ place }) => place[0])
    .filter((x) => x < 0.5);
  expect(low.length / 3000).toBeCloseTo(0.3, 1);
  expect(standardDeviation(low) / 0.02).toBeCloseTo(1, 0.8);
});

test("R-hat is √(1 + between / within)", () => {
  expect(
    rHatOf([
      [-1, 1],
      [1, 3],
    ]),
  ).toBeCloseTo(Math.sqrt(3), 12);
});

test("a ridge's leverages give the residuals of refits without each row", () => {
  const random = Random.from("ridge");
  const rows = sequence(12, () => Float64Array.of(1, ...sequence(4, () => random.normal())));
  const [values, weights] = [random.normal.bind(random), random.uniform].map((draw) =>
    Float64Array.from(rows, () => draw()),
  );
  const ridgeOf = (own) => new Ridge(rows, { weights: own, count: 12 }, 2, [0.7]);
  const ridge = ridgeOf(weights);
  const fitted = ridge.fitted(ridge.fit(values).coefficients);
  values.forEach((value, i) => {
    const without = ridge.fitted(ridgeOf(weights.with(i, 0)).fit(values).coefficients)[i];
    expect((value - fitted[i]) / (1 - ridge.leverages(0.7)[i])).toBeCloseTo(value - without, 6);
  });
});

test("a sparse process follows a smooth output closely, and makes no curve of noise", () => {
  const random = Random.from("sparse");
  const draw = () => Float64Array.of(2 * random.uniform() - 1, 2 * random.uniform() - 1);
  const smooth = ([a, b]) => Math.sin(2 * a) * Math.exp(b);
  const inputs = sequence(150, draw);
  const outputs = [Float64Array.from(inputs, smooth), Float64Array.from(inputs, () => random.normal())];
  const process = fitLength({ inputs, weights: new Float64Array(150).fill(1), count: 150 }, 70, outputs);
  const predict = predictorOf(
    process,
    outputs.map((values) => process.fit(values)),
  );
  for (const input of sequence(20, draw)) {
    // The output spans about 5.
    expect(Math.abs(predict(input)[0] - smooth(input))).toBeLessThan(0.025);
    expect(Math.abs(predict(input)[1])).toBeLessThan(0.4);
  }
});

test.each([
  ["Poisson", counts(Infinity), 3, 3, 3],
  ["large Poisson", counts(Infinity), 500, 500, 500],
  ["negative binomial", counts(4), 20, 20, 120],
  ["lognormal", lognormal(0.3), 2, 2 * Math.exp(0.045), 4 * Math.exp(0.09) * Math.expm1(0.09)],
  // By SciPy's quad.
  ["Huber", huber(1), 5, 5, 1.4763],
])("%s observations have their mean and variance", (_, model, output, expected, variance) => {
  const random = Random.from("observations");
  const draws = sequence(20_000, () => model.draw({ weight: 1 }, output, random));
  expect(Math.abs(mean(draws) - expected)).toBeLessThan(4 * Math.sqrt(variance / 20_000));
  expect(standardDeviation(draws) ** 2 / variance).toBeCloseTo(1, 1);
});

test("a posterior without noise leaves out the prior runs of a simulator that has changed", async () => {
  const study = {
    parameters: { a: real(-5, 5), b: real(0, 4) },
    objective: line,
    observed: { data: { y: LINE } },
    ...{ noise: "none", budget: 45, posterior: { draws: 400 } },
  };
  const points = [-2, 0, 2].flatMap((a) => [1, 2, 3].map((b) => ({ a, b })));
  const withShift = (shift) =>
    optimize({ ...study, priorRuns: points.map((x) => ({ x, outputs: line({ ...x, a: x.a + shift }) })) });
  const [same, changed] = [await withShift(0), await withShift(1)];
  expect(same.warnings).toEqual([]);
  expect(changed.warnings).toEqual([expect.stringMatching(/y was -1 and is now -2.*All 9 were left out/)]);
  const { interval, mean: centre } = same.posterior.summary.a;
  expect(Math.abs(changed.posterior.summary.a.mean - centre)).toBeLessThan(0.1 * (interval[1] - interval[0]));
});
