import { inverse, Matrix } from "ml-matrix";
import { describe, expect, test } from "vitest";
import { Archive } from "../../dist/src/core/archive.js";
import { sequence } from "../../dist/src/core/numerics/vectors.js";
import { Random } from "../../dist/src/core/statistics/random.js";
import { GaussianProcess } from "../../dist/src/surrogate/dense/gaussian-process.js";
import {
  Ellipsoid,
  meanFunctionOf,
  Model,
  MultiOutputFitter,
  observationsOf,
  OutputFitter,
} from "../../dist/src/surrogate/index.js";
import { priorOf, WEIGHT, WIDE } from "../../dist/src/surrogate/dense/kernel.js";

const ball = Ellipsoid.ball([0.5, 0.5], 0.2);
const scattered = (count, random) => sequence(count, () => sequence(2, () => 0.3 + 0.4 * random.uniform()));

/** `simulate` gives a run's outputs, of which `value` is the objective. */
function observe(points, simulate, { noise = "white", replications = 1 } = {}) {
  const archive = new Archive();
  for (const x of points)
    for (let replication = 0; replication < replications; replication++) {
      const outputs = simulate(x, replication);
      archive.at(x).add({ ok: true, replication, value: outputs.value, outputs });
    }
  return observationsOf(archive, noise);
}

const fit = (observations, noise) => new OutputFitter(2, noise).fit(ball, observations);
const beliefAt = (output, x) => new Model([output]).at(x)[0];

describe("against closed forms", () => {
  test("with only its trend, the process is Bayesian linear regression", () => {
    const random = Random.from("regression");
    const noise = 0.04;
    const weights = new Float64Array(priorOf(2, "white").means.length).fill(0).with(WEIGHT.noise, noise);
    const data = scattered(15, random).map((x) => ({
      ...{ source: { count: 1 }, point: ball.locate(x), value: random.normal() },
      ...{ height: 0, extraVariance: 0, sampleVariance: 0, pooledShare: 1 },
    }));
    const process = new GaussianProcess(ball, data, weights);

    const terms = ({ whitened, squaredNorm }) => [1, ...whitened, squaredNorm];
    const design = new Matrix(data.map(({ point }) => terms(point)));
    const covariance = inverse(design.transpose().mmul(design).div(noise).add(Matrix.eye(4).div(WIDE)));
    const values = Matrix.columnVector(data.map(({ value }) => value / noise));
    const coefficients = covariance.mmul(design.transpose()).mmul(values);
    for (const x of scattered(5, random)) {
      const [prediction, row] = [process.predict(ball.locate(x)), Matrix.rowVector(terms(ball.locate(x)))];
      expect(prediction.mean).toBeCloseTo(row.mmul(coefficients).get(0, 0), 6);
      expect(process.covariance(prediction, prediction)).toBeCloseTo(
        row.mmul(covariance).mmul(row.transpose()).get(0, 0),
        6,
      );
    }
  });

  test("it recovers an exact function's values and slopes, in the output's units", () => {
    const random = Random.from("exact");
    const mean = ([a, b]) => 5000 + 300 * Math.sin(3 * a) + 200 * a * b;
    const observations = observe(scattered(40, random), (x) => ({ value: mean(x) }));
    const output = fit(observations, "none");
    const [a, b] = [0.52, 0.46];
    expect(beliefAt(output, [a, b]).mean).toBeCloseTo(mean([a, b]), 0);
    meanFunctionOf(output.process)
      .expand(ball.locate([a, b]))
      .gradient.forEach((part, i) => {
        const slope = (output.unit * part) / ball.extents[i];
        expect(Math.abs(slope - [900 * Math.cos(3 * a) + 200 * b, 200 * a][i])).toBeLessThan(2);
      });
    expect(beliefAt(output, [0.9, 0.9]).error).toBeGreaterThan(10 * beliefAt(output, [a, b]).error);
  });

  test("its errors are as large as it says", () => {
    const mean = ([a, b]) => 3 * a - 2 * b * b;
    const scores = sequence(60, (seed) => {
      const random = Random.from("errors", seed);
      const observations = observe(scattered(50, random), (x) => ({ value: mean(x) + 0.1 * random.normal() }));
      const output = fit(observations, "white");
      const belief = beliefAt(output, [0.55, 0.5]);
      return ((belief.mean - mean([0.55, 0.5])) / belief.error) ** 2;
    });
    // χ² on 60 degrees of freedom lies between 30 and 103 in 999 cases of 1,000.
    const chiSquared = scores.reduce((total, score) => total + score);
    expect(chiSquared).toBeGreaterThan(30);
    expect(chiSquared).toBeLessThan(103);
  });

  test("under common random numbers, what a seed adds to every point cancels in a difference", () => {
    const random = Random.from("common");
    const shifts = sequence(3, () => 50 * random.normal());
    const simulate = ([a, b], replication) => ({ value: a * a + b + shifts[replication] });
    const observations = observe(scattered(30, random), simulate, { noise: "crn", replications: 3 });
    const output = fit(observations, "crn");
    expect(beliefAt(output, [0.6, 0.5]).mean - beliefAt(output, [0.4, 0.45]).mean).toBeCloseTo(0.25, 2);
  });

  test("many outputs share one kernel, and each keeps its own mean and slope", () => {
    const days = [1, 2, 3, 4];
    const curve = ([size, rate]) => days.map((day) => size * Math.exp(-rate * day));
    const observations = observe(scattered(40, Random.from("outputs")), (x) => ({ value: 0, curve: curve(x) }));
    const outputs = { read: (run) => Float64Array.from(run.curve), units: days.map(() => 0.01) };
    const process = new MultiOutputFitter(2, "none", outputs).fit(ball, observations);
    const x = [0.48, 0.53];
    days.forEach((day, j) => {
      expect(process.meansAt(ball.locate(x))[j]).toBeCloseTo(curve(x)[j], 3);
      expect(process.slopeAt(x, [0, 1])[j]).toBeCloseTo(-day * curve(x)[j], 2);
    });
  });

  test("outputs that never vary give no model", () => {
    const observations = observe(scattered(10, Random.from("flat")), () => ({ value: 7 }));
    expect(fit(observations, "white")).toBeUndefined();
  });
});
