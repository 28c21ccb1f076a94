// The scales on which outputs are modelled, and the noise that repeats show.
import { describe, expect, test } from "vitest";
import { average } from "../../bench/support.js";
import { sequence, sum } from "../../dist/src/core/numerics/vectors.js";
import { Random } from "../../dist/src/core/statistics/random.js";
import { DEFAULT_RULES } from "../../dist/src/surrogate/dense/fitter.js";
import { ChanceFitter, Ellipsoid, PLAIN, LinkedFitter, measuredNoise } from "../../dist/src/surrogate/index.js";
import { linked, logLink } from "../../dist/src/surrogate/scale.js";
import { forSeeds, siteWith } from "../core/support.js";

const SEEDS = [1, 2, 3, 4, 5];
const region = Ellipsoid.ball([0.5, 0.5], 0.35);
const PROBES = [
  [0.5, 0.5],
  [0.3, 0.6],
  [0.7, 0.35],
];

function sitesOf(simulate, seed, { points = 40, runs = 1 } = {}) {
  const random = Random.from(seed);
  return sequence(points, () => {
    const x = sequence(2, () => 0.02 + 0.96 * random.uniform());
    return siteWith(
      sequence(runs, () => simulate(x, random)),
      x,
    );
  });
}

describe.each([
  ["below", 1],
  ["above", -1],
])("a logarithmic link with its pole %s the means", (_, side) => {
  const forLinks = (check) =>
    forSeeds((random) => {
      const pole = 10 * random.normal();
      const [reference, mean] = sequence(2, () => pole + side * Math.exp(random.normal()));
      check(logLink(pole, reference), reference, mean);
    });

  test("is undone by its inverse", () =>
    forLinks((link, __, mean) => expect(link.invert(link.apply(mean))).toBeCloseTo(mean, 9)));

  test("rises with the slope that differences give", () =>
    forLinks((link, __, mean) => {
      expect(link.slope(mean)).toBeGreaterThan(0);
      expect((link.apply(mean + 1e-6) - link.apply(mean - 1e-6)) / 2e-6 / link.slope(mean)).toBeCloseTo(1, 5);
    }));

  test("is the identity at the reference", () =>
    forLinks((link, reference) => expect([link.apply(reference), link.slope(reference)]).toEqual([reference, 1])));
});

test("a link acts on a point's mean, and not on its runs", () => {
  const [{ mean, deviation }] = linked([siteWith([1, 1, 10])], logLink(0, 1));
  expect(mean).toBeCloseTo(1 + Math.log(4), 12);
  expect(deviation).toBeCloseTo(Math.sqrt(27) / 4, 12);
});

describe.each([
  ["an objective", true],
  ["a limit", false],
])("the link that is learned for %s", (_, isObjective) => {
  /** A search fits again and again, and the pole moves a step each time. */
  function learn(sites, noise) {
    const fitter = new LinkedFitter(2, noise, isObjective, DEFAULT_RULES);
    const { surrogate, link } = sequence(3, () =>
      fitter.fit(region, sites, { measured: measuredNoise(sites, region) }),
    ).at(-1);
    return { link, mean: (x) => link.invert(surrogate.mean(x)) };
  }

  test.each(SEEDS)("is a logarithm for a sum of 1/x (seed %d)", (seed) => {
    const truth = (x) => sum(x.map((part) => 1 / part));
    const { link, mean } = learn(sitesOf(truth, seed), "none");
    expect(link).not.toBe(PLAIN);
    for (const x of PROBES) expect(Math.abs(mean(x) / truth(x) - 1)).toBeLessThan(0.05);
  });

  test.each(SEEDS)("is the identity for a linear function (seed %d)", (seed) => {
    const truth = ([a, b]) => 3 * a - 2 * b;
    const { link, mean } = learn(sitesOf(truth, seed), "none");
    expect(link).toBe(PLAIN);
    for (const x of PROBES) expect(mean(x)).toBeCloseTo(truth(x), 3);
  });

  test.each(SEEDS)("is the identity in loud noise (seed %d)", (seed) => {
    const sites = sitesOf(([a, b], random) => Math.exp(a + b) + 5 * random.normal(), seed, { runs: 3 });
    expect(learn(sites, "white").link).toBe(PLAIN);
  });

  // A model of the runs' logarithms would give exp(−0.577) of the mean, and one of their median 0.69.
  test("keeps the untransformed mean of exponential noise", () => {
    const truth = ([a, b]) => Math.exp(2 * a + b);
    const simulate = (x, random) => -truth(x) * Math.log(random.uniform());
    const ratios = SEEDS.flatMap((seed) => {
      const { mean } = learn(sitesOf(simulate, seed, { runs: 20 }), "white");
      return PROBES.map((x) => mean(x) / truth(x));
    });
    expect(Math.abs(average(ratios) - 1)).toBeLessThan(0.1);
  });

  test("there is none where the values do not vary", () => {
    const sites = sitesOf(() => 7, 1);
    expect(new LinkedFitter(2, "none", isObjective, DEFAULT_RULES).fit(region, sites)).toBeUndefined();
  });
});

describe("the model of a chance", () => {
  const logOdds = ([a, b]) => -1.5 + 4 * (a - 0.5) - 2 * (b - 0.5);
  const happens = (x, random) => Number(random.uniform() < 1 / (1 + Math.exp(-logOdds(x))));

  test.each([
    [60, 40, 0.3],
    [200, 1, 1],
  ])("recovers a logistic truth from %d points of %d runs, within its own errors", (points, runs, largestError) => {
    for (const seed of SEEDS) {
      const surrogate = new ChanceFitter(2, 0.05).fit(region, sitesOf(happens, seed, { points, runs }));
      for (const x of PROBES) {
        const error = Math.sqrt(surrogate.variance(x));
        expect(error).toBeLessThan(largestError);
        expect(Math.abs(surrogate.mean(x) - logOdds(x))).toBeLessThan(3 * error);
      }
    }
  });

  test.each([0, 1])("stays finite, and on the right side, when every run gives %d", (value) => {
    const [fitter, sites] = [new ChanceFitter(2, 0.5), sitesOf(() => value, 1)];
    const odds = sequence(10, () => fitter.fit(region, sites).mean(region.centre));
    expect(odds.every((one) => Math.abs(one) < 10 && one * (2 * value - 1) > 1)).toBe(true);
  });
});

describe("the measured noise", () => {
  const about = Ellipsoid.ball([0.5], 0.05);

  test("is the pooled standard deviation of repeats", () => {
    const sites = [siteWith([1, 2, 3], [0.5]), siteWith([10, 14], [0.52]), siteWith([99], [0.51])];
    expect(measuredNoise(sites, about)).toBeCloseTo(Math.sqrt((2 + 8) / 3), 12);
  });

  test("is 0 without repeats", () => {
    expect(measuredNoise([], about)).toBe(0);
    expect(measuredNoise([siteWith([1], [0.5]), siteWith([5, undefined], [0.6])], about)).toBe(0);
  });

  test("uses distant repeats only if there are no near ones", () => {
    const distant = siteWith([0, 100, 200], [0.95]);
    expect(measuredNoise([distant, siteWith([1, 2, 3], [0.5])], about)).toBeCloseTo(1, 12);
    expect(measuredNoise([distant], about)).toBeCloseTo(100, 10);
  });

  test("does not overflow", () =>
    expect(measuredNoise([siteWith([1e200, 2e200, 3e200], [0.5])], about) / 1e200).toBeCloseTo(1, 12));
});
