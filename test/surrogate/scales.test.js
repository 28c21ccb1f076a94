// The scales on which outputs are modelled.
import { describe, expect, test } from "vitest";
import { average } from "../../bench/support.js";
import { sequence, sum } from "../../dist/src/core/numerics/vectors.js";
import { Random } from "../../dist/src/core/statistics/random.js";
import { diagnose, Ellipsoid, errorOf, Model, OutputFitter, PLAIN } from "../../dist/src/surrogate/index.js";
import { logOddsScale, scalesFor, shiftedLog } from "../../dist/src/surrogate/scale.js";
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
  ["a shifted logarithm", (value) => [shiftedLog(value - 1, 0.3)]],
  ["log odds", (value) => [logOddsScale([value - 1, value + 3])]],
  ["the scales of sizes", (value) => scalesFor(Float64Array.of(value, 2 * value))],
])("%s", (_, scalesAbout) => {
  const forScales = (check) =>
    forSeeds((random) => {
      const value = Math.sign(random.normal()) * Math.exp(random.normal());
      for (const scale of scalesAbout(value)) check(scale, value);
    });

  test("is undone by its inverse", () =>
    forScales(({ apply, invert }, value) => expect(invert(apply(value))).toBeCloseTo(value, 9)));

  test("rises with the slope that differences give", () =>
    forScales(({ apply, slope }, value) => {
      expect(slope(value)).toBeGreaterThan(0);
      expect((apply(value + 1e-6) - apply(value - 1e-6)) / 2e-6 / slope(value)).toBeCloseTo(1, 5);
    }));
});

test("a shifted logarithm leaves the lowest value and its slope as they are", () => {
  const { apply, slope } = shiftedLog(-7, 0.1);
  expect([apply(-7), slope(-7)]).toEqual([-7, 1]);
});

test("values of both signs have only the plain scale", () =>
  expect(scalesFor(Float64Array.of(-1, 2))).toEqual([PLAIN]));

describe.each([
  ["an objective", true, 0.05],
  // Its logarithm has no pole to learn, so it follows 1/x less closely.
  ["any other output", false, 0.1],
])("the scale that is learned for %s", (_, isObjective, largestError) => {
  /** A search fits again and again, and the pole moves a step each time. */
  function learn(sites, noise) {
    const fitter = new OutputFitter(2, noise, { isObjective, triesScales: true });
    const output = sequence(5, () => fitter.fit(region, sites, diagnose({ sites, noise }))).at(-1);
    return { scale: output.link, mean: (x) => new Model([output]).at(x)[0].mean };
  }

  test.each(SEEDS)("is a logarithm for a sum of 1/x (seed %d)", (seed) => {
    const truth = (x) => sum(x.map((part) => 1 / part));
    const { scale, mean } = learn(sitesOf(truth, seed), "none");
    expect(scale).not.toBe(PLAIN);
    for (const x of PROBES) expect(Math.abs(mean(x) / truth(x) - 1)).toBeLessThan(largestError);
  });

  test.each(SEEDS)("is plain for a linear function (seed %d)", (seed) => {
    const truth = ([a, b]) => 3 * a - 2 * b;
    const { scale, mean } = learn(sitesOf(truth, seed), "none");
    expect(scale).toBe(PLAIN);
    for (const x of PROBES) expect(mean(x)).toBeCloseTo(truth(x), 3);
  });

  test.each(SEEDS)("is plain in loud noise (seed %d)", (seed) => {
    const sites = sitesOf(([a, b], random) => Math.exp(a + b) + 5 * random.normal(), seed, { runs: 3 });
    expect(learn(sites, "white").scale).toBe(PLAIN);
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
    expect(new OutputFitter(2, "none", { isObjective, triesScales: true }).fit(region, sites)).toBeUndefined();
  });
});

describe("the model of a chance", () => {
  const logOdds = ([a, b]) => -1.5 + 4 * (a - 0.5) - 2 * (b - 0.5);
  const happens = (x, random) => Number(random.uniform() < 1 / (1 + Math.exp(-logOdds(x))));

  const levels = [0, 1];
  const logOddsOf = (output, x) => output.base + output.unit * output.at(x).mean;

  test.each([
    [60, 40, 0.3],
    [200, 1, 1],
  ])("recovers a logistic truth from %d points of %d runs, within its own errors", (points, runs, largestError) => {
    for (const seed of SEEDS) {
      const sites = sitesOf(happens, seed, { points, runs });
      const output = new OutputFitter(2, "white", { threshold: 0.05 }).fit(region, sites, { levels });
      for (const x of PROBES) {
        const error = output.unit * errorOf(output, output.at(x));
        expect(error).toBeLessThan(largestError);
        expect(Math.abs(logOddsOf(output, x) - logOdds(x))).toBeLessThan(3 * error);
      }
    }
  });

  test.each([0, 1])("stays finite, and on the right side, when every run gives %d", (value) => {
    const [fitter, sites] = [new OutputFitter(2, "white", { threshold: 0.5 }), sitesOf(() => value, 1)];
    const odds = sequence(10, () => logOddsOf(fitter.fit(region, sites, { levels }), region.centre));
    expect(odds.every((one) => Math.abs(one) < 10 && one * (2 * value - 1) > 1)).toBe(true);
  });
});
