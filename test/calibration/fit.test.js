import { join } from "node:path";
import { expect, test } from "vitest";
import { optimize } from "stillpoint";
import { influenza } from "../../bench/problems/calibration.js";
import { average } from "../../bench/support.js";
import { counts } from "../../dist/src/calibration/losses/models.js";
import { folderWith, normal, root } from "../support.js";
import { fitLine, line, LINE, real, TIMES } from "./support.js";

test("the deterministic SIR fit agrees with SciPy", async () => {
  const { x, value, uncertainty, warnings } = await optimize({
    parameters: { beta: real(0.5, 4), gamma: real(0.1, 1) },
    objective: influenza,
    observed: { file: join(root, "examples/influenza/influenza-1978.csv"), match: { infected: "in_bed" } },
    noise: "none",
    budget: 100,
  });
  const figures = [x.beta, x.gamma, uncertainty.beta.standardError, uncertainty.gamma.standardError];
  expect(figures.map((figure) => figure.toFixed(4))).toEqual(["1.6692", "0.4435", "0.0257", "0.0156"]);
  expect(value).toBeCloseTo(4121.9, 1);
  expect(warnings).toEqual([]);
});

test("a line gets the textbook's estimates, errors and correlation", async () => {
  const slope = average(TIMES.map((t) => (t - 4.5) * LINE[t])) / 8.25;
  const intercept = average(LINE) - 4.5 * slope;
  const variance = (10 / 8) * average(TIMES.map((t) => (LINE[t] - intercept - slope * t) ** 2));
  const { x, uncertainty, correlations, fit } = await fitLine({ data: { y: LINE } });
  expect(x.a).toBeCloseTo(intercept, 5);
  expect(uncertainty.b.standardError).toBeCloseTo(Math.sqrt(variance / 82.5), 6);
  expect(uncertainty.b.interval[1]).toBeCloseTo(slope + 2.306 * Math.sqrt(variance / 82.5), 4);
  expect(correlations.a.b).toBeCloseTo(-4.5 / Math.sqrt(28.5), 6);
  expect(fit.y[9]).toMatchObject({ at: 10, observed: 19.4 });

  const stated = await fitLine({ data: { y: LINE }, match: { y: { column: "y", standardError: 2 } } });
  expect(stated.uncertainty.b.standardError).toBeCloseTo(2 / Math.sqrt(82.5), 6);
});

test("weights, and pairing by a column", async () => {
  const data = { t: [9, 0, 4, 4], seen: [19, 1, 9, 1000], trust: [1, 3, 1, 0] };
  const objective = (x) => ({ ...line(x), t: TIMES });
  const { x } = await fitLine({ data, by: "t", match: { y: { column: "seen", weight: "trust" } } }, { objective });
  expect([x.a, x.b].map((value) => value.toFixed(4))).toEqual(["1.0000", "2.0000"]);
});

test("count deviances match SciPy's log likelihoods, and stay finite at a mean of 0", () => {
  // 2 × (logpmf at the saturated mean − logpmf at the mean), from scipy.stats.
  expect(counts(Infinity).deviance({ value: 7, weight: 1 }, 3.5)).toBeCloseTo(2.7040605278, 9);
  expect(counts(2).deviance({ value: 7, weight: 1 }, 3.5)).toBeCloseTo(0.8394837961, 9);
  expect(counts(2).deviance({ value: 0, weight: 1 }, 3.5)).toBeCloseTo(4.0464036467, 9);
  expect(counts(Infinity).deviance({ value: 7, weight: 1 }, 0)).toBeLessThan(Infinity);
});

test("a Poisson rate is the mean count, with the error √(mean/n)", async () => {
  const { x, uncertainty } = await optimize({
    parameters: { rate: { min: 0.1, max: 100, scale: "log" } },
    objective: ({ rate }) => ({ cases: Array(5).fill(rate) }),
    observed: { data: { cases: [8, 11, 9, 12, 10] }, loss: "poisson" },
    noise: "none",
    budget: 60,
  });
  expect(x.rate).toBeCloseTo(10, 3);
  expect(uncertainty.rate.standardError).toBeCloseTo(Math.SQRT2, 3);
});

test("a calibration goes on with a larger budget, and refuses changed data", async () => {
  const journal = join(folderWith(), "journal");
  const objective = (x, { random }) => ({ y: line(x).y.map((y) => y + normal(random)) });
  for (const phase2 of ["auto", "pooled"]) {
    const options = { objective, noise: "crn", journal: journal + phase2, phase2 };
    await fitLine({ data: { y: LINE } }, options);
    expect((await fitLine({ data: { y: LINE } }, { ...options, budget: 300 })).x.b).toBeCloseTo(2.01, 1);
    await expect(fitLine({ data: { y: LINE.with(0, 5) } }, options)).rejects.toThrow(
      /observed.dataOrWeights has changed/,
    );
  }
});
