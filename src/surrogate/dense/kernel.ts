// The model's covariance, as a sum of parts whose weights are learned. See docs/model.md.
//
// The mean of the simulator: a quadratic trend, plus a smooth and a rough Gaussian process in a learned metric.
// Under CRN, each block of seeds adds its own level, slope and rough process.
// Each observation adds noise that may grow with its height above the optimum.
import { sequence } from "../../core/numerics/vectors.js";
import type { Noise } from "../../core/protocol.js";
import type { LocalPoint } from "./ellipsoid.js";

/** The positions of the weights. One for each parameter's axis follows, and under CRN one for each seed slope. */
export const WEIGHT = {
  quadratic: 0,
  separable: 1,
  smooth: 2,
  rough: 3,
  isotropic: 4,
  noise: 5,
  noiseByHeight: 6,
  noiseBySquare: 7,
  misfit: 8,
  seedRough: 9,
  seedLevel: 10,
  seedSlope: 11,
  axes: 12,
} as const;

/** The level, the slope and the bowl that the ellipsoid was shaped on are always present, so theirs are fixed and wide. */
export const WIDE = 10;

export interface Hyperprior {
  readonly means: readonly number[];
  readonly deviations: readonly number[];
}

/** Normal priors on the logarithms of the weights. */
export function priorOf(dimension: number, noise: Noise): Hyperprior {
  const quiet = noise === "none" ? 1e-6 : 1;
  // In the order of WEIGHT. Values are in units of a typical rise at the region's edge, and points in its radius.
  const rows: [weight: number, deviation: number][] = [
    [0.3, 2],
    [0.3, 2],
    [3, 5],
    [0.003, 6],
    [0.1, 2.5],
    [0.01 * quiet, 8],
    [1e-4 * quiet, 6],
    [1e-4 * quiet, 6],
    [1e-5, 6],
    [1e-2, 4],
    [0.1, 4],
    [1e-2, 4],
    ...sequence(dimension, (): [number, number] => [0.1, 2]),
    ...sequence(noise === "crn" ? dimension : 0, (): [number, number] => [1e-2, 3]),
  ];
  return { means: rows.map(([weight]) => Math.log(weight)), deviations: rows.map(([, deviation]) => deviation) };
}

/**
 * Equation (1): the covariance of the simulator's mean at two points. With `seedShare` = 1/count, that of two observations in one
 * block, but for their own noise. `slopes` receives its derivative by the logarithm of each weight.
 */
export function kernel(
  weights: Float64Array,
  a: LocalPoint,
  b: LocalPoint,
  seedShare = 0,
  slopes?: Float64Array,
): number {
  const dimension = a.scaled.length;
  let inner = 0;
  let separable = 0;
  let square = 0;
  for (let i = 0; i < dimension; i++) {
    const product = a.scaled[i] * b.scaled[i];
    const gap = a.scaled[i] - b.scaled[i];
    inner += a.whitened[i] * b.whitened[i];
    separable += product * product;
    square += weights[WEIGHT.axes + i] * gap * gap;
  }
  const isotropic = weights[WEIGHT.isotropic] * Math.max(0, a.squaredNorm + b.squaredNorm - 2 * inner);
  square += isotropic;
  // A squared exponential, and Matérn's 3/2 kernel.
  const smooth = weights[WEIGHT.smooth] * Math.exp(-0.5 * square);
  const root = Math.sqrt(3 * square);
  const decay = Math.exp(-root);
  const rough = weights[WEIGHT.rough] * (1 + root) * decay;
  const seedRough = seedShare * weights[WEIGHT.seedRough] * (1 + root) * decay;
  const quadratic = weights[WEIGHT.quadratic] * inner * inner;
  separable *= weights[WEIGHT.separable];
  let total = WIDE * (1 + inner + a.squaredNorm * b.squaredNorm) + quadratic + separable + smooth + rough;

  if (seedShare > 0) {
    total += seedShare * (weights[WEIGHT.seedLevel] + weights[WEIGHT.seedSlope] * inner) + seedRough;
    for (let i = 0, k = WEIGHT.axes + dimension; i < dimension; i++, k++) {
      const slope = seedShare * weights[k] * a.scaled[i] * b.scaled[i];
      total += slope;
      if (slopes) slopes[k] = slope;
    }
  }
  if (slopes) {
    const bySquare = -0.5 * smooth - 1.5 * decay * (weights[WEIGHT.rough] + seedShare * weights[WEIGHT.seedRough]);
    slopes[WEIGHT.quadratic] = quadratic;
    slopes[WEIGHT.separable] = separable;
    slopes[WEIGHT.smooth] = smooth;
    slopes[WEIGHT.rough] = rough;
    slopes[WEIGHT.isotropic] = bySquare * isotropic;
    slopes[WEIGHT.seedRough] = seedRough;
    slopes[WEIGHT.seedSlope] = seedShare * weights[WEIGHT.seedSlope] * inner;
    slopes[WEIGHT.seedLevel] = seedShare * weights[WEIGHT.seedLevel];
    for (let i = 0; i < dimension; i++) {
      const gap = a.scaled[i] - b.scaled[i];
      slopes[WEIGHT.axes + i] = bySquare * weights[WEIGHT.axes + i] * gap * gap;
    }
  }
  return total;
}

/** Equation (2): the variance of one run at this height above the optimum. */
export function runVariance(weights: Float64Array, height: number): number {
  return weights[WEIGHT.noise] + height * (weights[WEIGHT.noiseByHeight] + height * weights[WEIGHT.noiseBySquare]);
}

/** What the model cannot follow, however often a point is run. It grows with height, so high values count for less. */
export function misfitVariance(weights: Float64Array, height: number): number {
  return weights[WEIGHT.misfit] * height * height;
}
