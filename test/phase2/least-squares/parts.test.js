import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { geometryRuns } from "../../../dist/phase2/least-squares/geometry.js";
import { Interpolation } from "../../../dist/phase2/least-squares/interpolation.js";
import { lossDeviation, noiseBiasAt, semiAxesFor } from "../../../dist/phase2/least-squares/noise.js";
import { nextLogEvidence, InterpolatedOutputs } from "../../../dist/phase2/least-squares/output-model.js";
import { runAt } from "../../../dist/phase2/least-squares/runs.js";
import { areAllMinimaFound, mostPromising } from "../../../dist/phase2/least-squares/restarts/starts.js";
import { gaussNewton, levenbergMarquardt, trialStep } from "../../../dist/phase2/least-squares/step.js";
import { scalesFor, TrustRegion } from "../../../dist/phase2/least-squares/trust-region.js";
import { ABLATIONS, TUNING } from "../../../dist/phase2/least-squares/tuning.js";
import { changeOver } from "../../../dist/src/core/numerics/quadratic.js";
import { minimizeInBall } from "../../../dist/src/core/numerics/subproblem.js";
import { dot, norm, sequence, subtract, sum } from "../../../dist/src/core/numerics/vectors.js";
import { Domain } from "../../../dist/src/core/space/domain.js";
import { Random } from "../../../dist/src/core/statistics/random.js";
import { mean, standardDeviation } from "../../../dist/src/core/statistics/summaries.js";

const forSeeds = (check) =>
  fc.assert(
    fc.property(fc.nat(), (seed) => check(Random.from(seed))),
    { seed: 1, numRuns: 20 },
  );
const normals = (random, count, size = 1) => sequence(count, () => size * random.normal());
const expectNear = (actual, expected, tolerance) => expect(norm(subtract(actual, expected))).toBeLessThan(tolerance);

const squares = (observed) => ({
  units: observed.map(() => 1),
  read: ({ y }) => Float64Array.from(y),
  of: (values) => norm(subtract(values, observed)) ** 2,
  derivatives: (values) => ({
    slopes: Float64Array.from(observed, (value, j) => 2 * (values[j] - value)),
    curvatures: Float64Array.from(observed, () => 2),
  }),
});

function regionAt(centre, width, constraints) {
  const axes = centre.map(() => ({ kind: "real", min: 0, max: 1, isLog: false }));
  const widths = centre.map(() => width);
  return new TrustRegion(new Domain(axes, constraints), centre, widths);
}

describe("interpolation", () => {
  const slopesOf = (offsets, change, noise) =>
    new Interpolation(offsets[0].length, offsets, noise).slopeWeights.map((row) => dot(row, offsets.map(change)));

  test("gives a linear function's slopes from any runs that span the space, with or without noise", () =>
    forSeeds((random) => {
      const slopes = normals(random, 4);
      const offsets = sequence(6 + random.integer(7), () => normals(random, 4, 0.5));
      for (const noise of [0, 1])
        expectNear(
          slopesOf(offsets, (s) => dot(slopes, s), noise),
          slopes,
          1e-4,
        );
    }));

  test("is a forward difference on one run, and a central difference on a mirror pair", () => {
    expect(slopesOf([[0.1]], ([s]) => Math.expm1(s))[0]).toBeCloseTo(Math.expm1(0.1) / 0.1, 8);
    expect(slopesOf([[0.1], [-0.1]], ([s]) => Math.expm1(s))[0]).toBeCloseTo(Math.sinh(0.1) / 0.1, 8);
  });

  test("predicts a quadratic from as many runs as it has terms", () => {
    const change = ([a, b]) => 2 * a - b + 3 * a * a - a * b + b * b;
    const offsets = [
      [1, 0],
      [-1, 0],
      [0, 1],
      [0, -1],
      [0.7, 0.7],
    ];
    const weights = new Interpolation(2, offsets).weightsAt([-0.5, 0.6]);
    expect(dot(weights, offsets.map(change))).toBeCloseTo(change([-0.5, 0.6]), 1);
  });
});

describe("the output model", () => {
  const loss = squares([0, 0]);
  const outputsAt = ([s]) => [1e6 * Math.exp(2 * s), 1e4 * Math.exp(-s)];
  const runOf = (x) => runAt({ x, mean: 0, outputs: [{ y: outputsAt(x) }] }, loss);
  const modelOn = (units) => new InterpolatedOutputs(new Interpolation(1, [[1]]), runOf([0]), [runOf([1])], units);

  test("is exact for exponentials on the logarithmic scale, in the outputs' own units", () => {
    const model = modelOn(loss.units);
    expectNear(model.jacobian()[0], [2e6, -1e4], 1);
    expectNear(model.predict([-0.5]), outputsAt([-0.5]), 1);
  });

  test("takes the scale that predicted better, and recovers from an overflow", () => {
    expect(nextLogEvidence(0, 100, 1)).toBeGreaterThan(0);
    let evidence = nextLogEvidence(0, 1, Infinity);
    expect(evidence).toBeLessThan(0);
    for (let step = 0; step < 5; step++) evidence = nextLogEvidence(evidence, 100, 1);
    expect(evidence).toBeGreaterThan(0);
  });
});

describe("the step", () => {
  const randomModel = (random) => {
    const jacobian = sequence(3, () => Float64Array.from(normals(random, 8)));
    return gaussNewton(squares(normals(random, 8, 5)), new Float64Array(8), jacobian);
  };

  test("is the exact minimizer in the ball of its own length, and nearly reaches the edge if it is held back", () =>
    forSeeds((random) => {
      const model = randomModel(random);
      const { offset } = levenbergMarquardt(model, regionAt([0.5, 0.5, 0.5], 0.01));
      expectNear(offset, minimizeInBall(model, norm(offset)), 1e-6);
      expect(norm(offset)).toBeGreaterThan(0.89 * norm(minimizeInBall(model, 1)));
      expect(norm(offset)).toBeLessThanOrEqual(1);
    }));

  test("keeps to bounds and linear constraints, and no shorter feasible step is better", () =>
    forSeeds((random) => {
      const model = randomModel(random);
      const region = regionAt([0, 0.5, 0.49], 0.1, [{ coefficients: [1, 1, 1], relation: "<=", bound: 1 }]);
      const isFeasible = (step, slack) => step[0] >= -slack && sum(step) <= 0.1 + slack;
      const { offset } = levenbergMarquardt(model, region);
      expect(isFeasible(offset, 1e-9)).toBe(true);
      const rivals = sequence(500, () => normals(random, 3, 0.5));
      for (const rival of rivals.filter((step) => isFeasible(step, 0) && norm(step) <= norm(offset)))
        expect(changeOver(model, rival)).toBeGreaterThan(changeOver(model, offset) - 1e-9);
    }));

  test("bends along Rosenbrock's valley, where the straight step climbs its side", () => {
    const loss = squares([0, 0]);
    const residuals = ([a, b]) => [100 * (0.3 * b - (0.3 * a) ** 2), 1 - 0.3 * a];
    const model = gaussNewton(loss, [0, 1], [Float64Array.of(0, -0.3), Float64Array.of(30, 0)]);
    const region = regionAt([0.5, 0.5], 0.1);
    expect(loss.of(residuals(levenbergMarquardt(model, region).offset))).toBeGreaterThan(50);
    const { offset, predictedGain } = trialStep(loss, model, residuals, region);
    expect(loss.of(residuals(offset))).toBeLessThan(0.6);
    expect(predictedGain).toBeCloseTo(1 - loss.of(residuals(offset)), 10);
  });

  test("is not taken where the outputs are flat", () => {
    const model = gaussNewton(squares([1]), [0], [Float64Array.of(0)]);
    expect(levenbergMarquardt(model, regionAt([0.5], 0.1))).toBeUndefined();
  });
});

describe("geometry runs", () => {
  const runsFor = (offsets, region, count) => {
    const { slopeCovariance } = new Interpolation(region.centre.length, offsets);
    return geometryRuns(slopeCovariance, region, { count, distance: 0.1, isNew: () => true });
  };

  test("lay out a first model along the axes, into the cube from its corner", () => {
    const points = runsFor([], regionAt([1, 0], 0.1), 2).map(({ x }) => x);
    expectNear(points.flat(), [0.99, 0, 1, 0.01], 1e-12);
  });

  test("go across the runs that there are", () => {
    const region = regionAt([0.5, 0.5], 0.1);
    const [{ x, slopeError }] = runsFor(
      [
        [1, 1],
        [-0.5, -0.5],
      ],
      region,
      1,
    );
    expect(dot(region.offsetOf(x), [1, 1])).toBeCloseTo(0, 6);
    expect(slopeError).toBeGreaterThan(TUNING.unusableGeometry);
  });

  test("do not ask for a slope across an equality", () => {
    const region = regionAt([0.5, 0.5], 0.1, [{ coefficients: [1, 1], relation: "==", bound: 1 }]);
    expect(runsFor([[0.5, -0.5]], region, 1)[0].slopeError).toBeLessThan(1);
  });
});

test("a parameter's scale falls with its sensitivity, once that exceeds the loss", () => {
  const scales = scalesFor(
    [
      [0, 0, 0],
      [0, 1e-3, 0],
      [0, 0, 1e10],
    ],
    1,
  );
  expectNear(scales.map(Math.log10), [0, 0, -5 * TUNING.scalingPower], 1e-3);
});

describe("noise", () => {
  test("adds to a sum of squares the bias and the deviation that are reckoned", () => {
    const random = Random.from(1);
    const loss = squares(sequence(40, () => 3));
    const runs = sequence(4000, () => ({ y: normals(random, 40, 2) }));
    const biases = sequence(2000, (k) => noiseBiasAt({ outputs: runs.slice(2 * k, 2 * k + 2) }, loss));
    expect(mean(biases) / (40 * 4)).toBeCloseTo(1, 1);
    const deviation = standardDeviation(runs.map(({ y }) => loss.of(y)));
    expect(lossDeviation(40 * 4, 40 * (9 + 4), 40) / deviation).toBeCloseTo(1, 1);
  });

  test("sets a region that is narrow across a valley, and bounded along it", () => {
    const [along, across] = semiAxesFor(2, [
      [1e8, 1e8],
      [1e8, 1e8],
    ]);
    expect(norm(along)).toBeCloseTo(TUNING.widestForNoise, 12);
    expect(1e8 * sum(across) ** 2).toBeCloseTo(2 * TUNING.signalToNoise, 6);
  });
});

describe("restarts", () => {
  test("prefer a lone good sample to a better one beside a known minimum", () => {
    const samples = [
      { x: [0.12], mean: 1 },
      { x: [0.8], mean: 2 },
      { x: [0.85], mean: 3 },
    ];
    expect(mostPromising(samples, [[0.1]])).toBe(samples[1]);
    expect(mostPromising([], [[0.1]])).toBeUndefined();
  });

  test("end after 2w² + 3w + 3 descents that find w minima", () => {
    for (const minima of [1, 2, 5]) {
      const least = 2 * minima ** 2 + 3 * minima + 3;
      expect([least - 1, least].map((descents) => areAllMinimaFound(descents, minima))).toEqual([false, true]);
    }
  });
});

test("each ablation changes constants that exist", () => {
  for (const [key, value] of Object.values(ABLATIONS).flatMap(Object.entries)) {
    expect(TUNING).toHaveProperty(key);
    expect(TUNING[key]).not.toBe(value);
  }
});
