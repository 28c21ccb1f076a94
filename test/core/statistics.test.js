import { describe, expect, test } from "vitest";
import { normalCdf, studentQuantile } from "../../dist/src/core/statistics/distributions.js";
import { posteriorOf } from "../../dist/src/core/statistics/posterior.js";
import { Random } from "../../dist/src/core/statistics/random.js";
import { mean, meanInterval, standardDeviation } from "../../dist/src/core/statistics/summaries.js";
import { sequence } from "../../dist/src/core/numerics/vectors.js";
import { siteWith } from "./support.js";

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
