import fc from "fast-check";
import { inverse, Matrix } from "ml-matrix";
import { describe, expect, test } from "vitest";
import { Ellipsoid } from "../../dist/src/surrogate/dense/ellipsoid.js";
import { priorOf } from "../../dist/src/surrogate/dense/kernel.js";
import { likelihoodSlopes } from "../../dist/src/surrogate/dense/likelihood.js";
import { GaussianProcess } from "../../dist/src/surrogate/dense/gaussian-process.js";
import { meanFunctionOf } from "../../dist/src/surrogate/dense/mean-function.js";
import { choleskyOf, rowStart } from "../../dist/src/core/numerics/cholesky.js";
import { Random } from "../../dist/src/core/statistics/random.js";
import { dot, sequence, sum } from "../../dist/src/core/numerics/vectors.js";

const forSeeds = (check) =>
  fc.assert(
    fc.property(fc.nat(), (seed) => check(Random.from(seed))),
    { seed: 1, numRuns: 15 },
  );

function randomModel(random) {
  const axes = sequence(3, () => sequence(3, () => random.normal()));
  const ellipsoid = Ellipsoid.ball([0.5, 0.5, 0.5], 0.1).reshaped(axes);
  const data = sequence(25, (k) => ({
    source: { count: 1 + (k % 4 > 1), block: k % 4 },
    point: ellipsoid.locate(ellipsoid.offsetOf(sequence(3, () => random.normal())).map((part) => 0.5 + part)),
    ...{ value: random.normal(), height: random.uniform(), extraVariance: 0, sampleVariance: 0, pooledShare: 1 },
  }));
  const weights = Float64Array.from(priorOf(3, "crn").means, () => 0.1 + random.uniform());
  return new GaussianProcess(ellipsoid, data, weights);
}

describe("the process", () => {
  test("its Cholesky inverse matches ml-matrix's", () =>
    forSeeds((random) => {
      const rows = sequence(9, () => sequence(14, () => random.normal()));
      const gram = rows.map((row) => rows.map((other) => dot(row, other)));
      const [ours, theirs] = [choleskyOf(9, (i, j) => gram[i][j]).inverse(), inverse(new Matrix(gram))];
      rows.forEach((_, i) => sequence(i + 1, (j) => expect(ours[rowStart(i) + j]).toBeCloseTo(theirs.get(i, j), 9)));
    }));

  test("its surface's derivatives match finite differences", () =>
    forSeeds((random) => {
      const model = randomModel(random);
      const { ellipsoid } = model;
      const surface = meanFunctionOf(model);
      const x = [0.52, 0.47, 0.51];
      const { gradient, hessian } = surface.expand(ellipsoid.locate(x));
      x.forEach((value, i) => {
        const [ahead, behind] = [1e-4, -1e-4].map((step) =>
          ellipsoid.locate(x.with(i, value + step * ellipsoid.extents[i])),
        );
        const near = (ours, difference) =>
          expect(Math.abs(ours - difference / 2e-4)).toBeLessThan(1e-3 * (1 + Math.abs(ours)));
        near(gradient[i], surface.value(ahead) - surface.value(behind));
        near(hessian[i][0], surface.expand(ahead).gradient[0] - surface.expand(behind).gradient[0]);
      });
    }));

  test("its likelihood's slopes match finite differences", () =>
    forSeeds((random) => {
      const model = randomModel(random);
      const { ellipsoid, data, weights } = model;
      const logLikelihood = ({ factor, coefficients }) => {
        // The last entry of L⁻¹eᵢ is 1/Lᵢᵢ.
        const logDeterminant = -sum(
          data.map((_, i) => Math.log(factor.whiten(new Float64Array(25).fill(1, i, i + 1))[i])),
        );
        return (
          -0.5 *
            dot(
              coefficients,
              data.map(({ value }) => value),
            ) -
          logDeterminant
        );
      };
      likelihoodSlopes(model, model.factor.inverse()).gradient.forEach((slope, p) => {
        const at = (step) =>
          logLikelihood(new GaussianProcess(ellipsoid, data, weights.with(p, weights[p] * Math.exp(step))));
        expect(slope).toBeCloseTo((at(1e-4) - at(-1e-4)) / 2e-4, 3);
      });
    }));
});
