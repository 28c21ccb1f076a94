import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { InterpolationSet } from "../dist/phase2/uobyqa/model.js";
import { initialSet } from "../dist/phase2/uobyqa/initial-set.js";
import { Site } from "../dist/src/core/archive.js";
import { grid, latinHypercube } from "../dist/src/core/space/designs.js";
import { normalCdf, studentQuantile } from "../dist/src/core/statistics/distributions.js";
import { posteriorOf } from "../dist/src/core/statistics/posterior.js";
import { changeOver } from "../dist/src/core/numerics/quadratic.js";
import { Random } from "../dist/src/core/statistics/random.js";
import { mean, meanInterval, standardDeviation } from "../dist/src/core/statistics/summaries.js";
import { minimizeInBall, minimizeInRegion } from "../dist/src/core/numerics/subproblem.js";
import { norm, sequence, subtract } from "../dist/src/core/numerics/vectors.js";
import { seedSequence } from "../dist/src/run/seeds.js";

const forSeeds = (check) =>
  fc.assert(
    fc.property(fc.nat(), (seed) => check(Random.from(seed))),
    { seed: 1 },
  );

function siteWith(values, x = [0]) {
  const site = new Site(x);
  values.forEach((value, replication) => site.add({ ok: value !== undefined, replication, value, outputs: {} }));
  return site;
}

function randomQuadratic(dimension, random) {
  const half = sequence(dimension, () => sequence(dimension, () => random.normal()));
  return {
    gradient: sequence(dimension, () => random.normal() * random.uniform() ** 3),
    hessian: half.map((row, i) => row.map((entry, j) => entry + half[j][i])),
  };
}

describe("distributions", () => {
  test("match SciPy", () => {
    expect(normalCdf(-1.5)).toBeCloseTo(0.06680720126885807, 12);
    expect(studentQuantile(0.975, 4)).toBeCloseTo(2.7764451051977987, 6);
    expect(meanInterval([1, 2, 3, 4, 5])[1]).toBeCloseTo(4.963243161477561, 6);
  });

  test.each([
    ["normal", (random) => random.normal(), 0, 1],
    ["gamma", (random) => random.gamma(0.5), 0.5, 0.5],
    ["Student", (random) => random.normal() * random.studentScale(10), 0, 1.25],
    ["triangular", (random) => random.triangular(0, 0.8, 1), 0.6, 0.84 / 18],
    ["binomial", (random) => random.binomial(1000, 0.3), 300, 210],
  ])("%s draws have their mean and variance", (name, draw, expected, variance) => {
    const random = Random.from(name);
    const draws = sequence(40_000, () => draw(random));
    expect(Math.abs(mean(draws) - expected)).toBeLessThan(4 * Math.sqrt(variance / draws.length));
    expect(standardDeviation(draws) ** 2 / variance).toBeCloseTo(1, 1);
  });

  test("the interval covers the mean of skewed output better than Student's 90%", () => {
    const random = Random.from("skew");
    const covers = sequence(4000, () => meanInterval(sequence(12, () => random.exponential())));
    expect(mean(covers.map(([low, high]) => Number(low <= 1 && 1 <= high)))).toBeGreaterThan(0.92);
  });

  test("summaries survive the largest and smallest numbers", () => {
    for (const scale of [1e-300, 1e300]) {
      expect(standardDeviation([-scale, 0, scale]) / scale).toBeCloseTo(1, 12);
      expect(siteWith([-scale, 0, scale]).deviation / scale).toBeCloseTo(1, 12);
    }
  });
});

describe("posteriors", () => {
  const sites = [siteWith([1, 2, 4, 7]), siteWith([2, 2, 6, 8])];
  // numpy.cov of the two rows, over N = 4.
  const covariance = [
    [7 / 4, 23 / 12],
    [23 / 12, 9 / 4],
  ];
  const identity = [
    [1, 0],
    [0, 1],
  ];

  test("have the full covariance under CRN, and only its diagonal under white noise", () => {
    const [paired, white] = ["crn", "white"].map((noise) => posteriorOf(sites, noise, sites[0]).covariance(identity));
    expect(paired).toEqual(covariance.map((row) => row.map((entry) => expect.closeTo(entry, 10))));
    expect(white).toEqual(covariance.map((row, i) => row.map((entry, j) => expect.closeTo(i === j ? entry : 0, 10))));
  });

  test.each([
    ["normal", 1.959964],
    ["t", 3.182446],
  ])("draws of the %s form have its quantiles", (form, critical) => {
    for (const noise of ["white", "crn"]) {
      const [posterior, random] = [posteriorOf(sites, noise, sites[0]), Random.from(form)];
      const inside = sequence(20_000, () => Number(Math.abs(posterior.draw(random, form)[1] - 4.5) < 1.5 * critical));
      expect(mean(inside)).toBeCloseTo(0.95, 2);
    }
  });

  test("pair by replication when runs fail", () => {
    const gappy = [siteWith([10, 20, 30, undefined]), siteWith([undefined, 21, 31, 99])];
    expect(posteriorOf(gappy, "crn", gappy[0]).means).toEqual([20, 21]);
  });
});

describe("the trust-region subproblem", () => {
  test("solves the hard case, a zero gradient and one dimension", () => {
    const saddle = [
      [-2, 0],
      [0, 2],
    ];
    expect(
      changeOver({ gradient: [0, 1], hessian: saddle }, minimizeInBall({ gradient: [0, 1], hessian: saddle }, 1)),
    ).toBeCloseTo(-1.125, 9);
    expect(minimizeInBall({ gradient: [0, 0], hessian: saddle }, 2).map(Math.abs)).toEqual([2, 0]);
    expect(minimizeInBall({ gradient: [1], hessian: [[4]] }, 5)[0]).toBeCloseTo(-0.25, 12);
  });

  test("is never beaten by a random point of the ball", () =>
    forSeeds((random) => {
      const model = randomQuadratic(1 + random.integer(4), random);
      const step = minimizeInBall(model, 1);
      expect(norm(step)).toBeLessThan(1 + 1e-12);
      const rivals = sequence(300, () => model.gradient.map(() => random.normal()));
      const values = rivals.map((rival) =>
        changeOver(
          model,
          rival.map((part) => part / Math.max(1, norm(rival))),
        ),
      );
      expect(changeOver(model, step)).toBeLessThan(Math.min(...values) + 1e-10);
    }));

  test("within bounds, matches a fine grid on convex models", () =>
    forSeeds((random) => {
      const cross = 1.8 * random.uniform() - 0.9;
      const model = {
        gradient: [random.normal(), random.normal()],
        hessian: [
          [1, cross],
          [cross, 1],
        ],
      };
      const centre = [random.uniform(), random.integer(2)];
      const step = minimizeInRegion(model, centre, 0.6);
      expect(step.every((part, i) => Math.abs(centre[i] + part - 0.5) <= 0.5 + 1e-15)).toBe(true);
      const rivals = grid(2, 2500).map((x) => subtract(x, centre));
      const values = rivals.filter((rival) => norm(rival) <= 0.6).map((rival) => changeOver(model, rival));
      expect(changeOver(model, step)).toBeLessThan(Math.min(...values) + 1e-10);
    }));
});

test("Lagrange functions reproduce any quadratic, from any start and after replacements", () =>
  forSeeds((random) => {
    const dimension = 1 + random.integer(4);
    const truth = randomQuadratic(dimension, random);
    const at = (x) => siteWith([changeOver(truth, x)], x);
    const centre = at(sequence(dimension, () => [0, 1, random.uniform()][random.integer(3)]));
    const evaluate = function* (points) {
      yield* [];
      return points.map(at);
    };
    const set = new InterpolationSet(
      initialSet(centre, 0.3, { evaluate, rise: (site) => site.mean - centre.mean }).next().value,
    );
    const extra = at(sequence(dimension, () => random.uniform()));
    const sizes = set.basis.valuesAt(extra.x).map((value, j) => (j === 0 ? 0 : Math.abs(value)));
    set.replace(sizes.indexOf(Math.max(...sizes)), extra);
    set.basis.moveBase(extra.x);
    const model = set.model(set.sites.map((site) => site.mean));
    const x = sequence(dimension, () => random.uniform());
    expect(centre.mean + model.scale * changeOver(model, subtract(x, centre.x))).toBeCloseTo(changeOver(truth, x), 7);
  }));

test("a Latin hypercube has one point in each slice, and a grid is as fine as its count allows", () => {
  const points = latinHypercube(3, 20, Random.from(1).uniform);
  for (const axis of [0, 1, 2]) expect(new Set(points.map((x) => Math.floor(20 * x[axis]))).size).toBe(20);
  expect(new Set(grid(2, 400).map(String)).size).toBe(400);
  expect(grid(2, 5)).toEqual([
    [0.25, 0.25],
    [0.75, 0.25],
    [0.25, 0.75],
    [0.75, 0.75],
  ]);
});

test("run numbers get distinct seeds from 1 to 2³¹−1", () => {
  const seedOf = seedSequence(7);
  const seeds = sequence(300_000, (index) => seedOf(index + 1));
  expect(new Set(seeds).size).toBe(seeds.length);
  expect(seeds.every((seed) => Number.isInteger(seed) && seed >= 1 && seed < 2 ** 31)).toBe(true);
});
