// Standard test functions of global optimization, with normal noise added.
import { sequence, sum } from "../src/core/numerics/vectors.js";
import {
  cube,
  withAddedNoise,
  type Position,
  type NoiseOptions,
  type DimensionOptions,
  type SolvedTestFunction,
} from "./test-function.js";

export function goldsteinPrice({ deviation = Math.sqrt(10) }: NoiseOptions = {}): SolvedTestFunction {
  const mean = ([x, y]: Position) => {
    // In u = x + y and v = 2x − 3y the two factors separate.
    const [u, v] = [x + y, 2 * x - 3 * y];
    return (1 + (u + 1) ** 2 * (19 - 14 * u + 3 * u * u)) * (30 + v * v * (18 - 16 * v + 3 * v * v));
  };
  const known = { name: "goldstein-price", mean, optimum: 3, minimizer: [0, -1] };
  return withAddedNoise({ ...known, ...cube(2, -2, 2) }, deviation);
}

/** It has a second minimum of 48.98, in a wider basin. */
export function freudensteinRoth({ deviation = Math.sqrt(0.1) }: NoiseOptions = {}): SolvedTestFunction {
  const mean = ([x, y]: Position) => {
    const [square, third] = [y * y, y * y * y];
    return (x - 13 - 2 * y + 5 * square - third) ** 2 + (x - 29 - 14 * y + square + third) ** 2;
  };
  const known = { name: "freudenstein-roth", mean, optimum: 0, minimizer: [5, 4] };
  return withAddedNoise({ ...known, lower: [0, -3], upper: [16, 6] }, deviation);
}

export function gauss({ deviation = 0.1 }: NoiseOptions = {}): SolvedTestFunction {
  const mean = ([x, y]: Position) => -Math.expm1(-2 * (10 * (x - 0.25) ** 2 + (y - 0.25) ** 2));
  return withAddedNoise({ name: "gauss", mean, optimum: 0, minimizer: [0.25, 0.25], ...cube(2, 0, 0.8) }, deviation);
}

/** It has three global minima. */
export function branin({ deviation = 1 }: NoiseOptions = {}): SolvedTestFunction {
  const optimum = 1.25 / Math.PI;
  const mean = ([x, y]: Position) => {
    const turns = x / Math.PI;
    return (y - 1.275 * turns * turns + 5 * turns - 6) ** 2 + (10 - optimum) * Math.cos(x) + 10;
  };
  const known = { name: "branin", mean, optimum, minimizer: [Math.PI, 2.275] };
  return withAddedNoise({ ...known, lower: [-5, 0], upper: [10, 15] }, deviation);
}

const HARTMANN_WELLS = [
  { depth: 1, rates: [10, 3, 17, 3.5, 1.7, 8], centre: [0.1312, 0.1696, 0.5569, 0.0124, 0.8283, 0.5886] },
  { depth: 1.2, rates: [0.05, 10, 17, 0.1, 8, 14], centre: [0.2329, 0.4135, 0.8307, 0.3736, 0.1004, 0.9991] },
  { depth: 3, rates: [3, 3.5, 1.7, 10, 17, 8], centre: [0.2348, 0.1451, 0.3522, 0.2883, 0.3047, 0.665] },
  { depth: 3.2, rates: [17, 8, 0.05, 10, 0.1, 14], centre: [0.4047, 0.8828, 0.8732, 0.5743, 0.1091, 0.0381] },
];

/** Six parameters, with a second minimum only 0.12 above the best. */
export function hartmann({ deviation = 0.1 }: NoiseOptions = {}): SolvedTestFunction {
  const mean = (x: Position) =>
    HARTMANN_WELLS.reduce(
      (total, { depth, rates, centre }) =>
        total - depth * Math.exp(-sum(rates.map((rate, i) => rate * (x[i] - centre[i]) ** 2))),
      0,
    );
  const minimizer = [0.20168952, 0.15001069, 0.47687398, 0.27533243, 0.31165162, 0.65730054];
  return withAddedNoise({ name: "hartmann-6", mean, optimum: -3.3223680114, minimizer, ...cube(6, 0, 1) }, deviation);
}

/** Σₖ (Σᵢ (i + 1)(xᵢᵏ − i⁻ᵏ))², with i and k from 1. */
export function perm({ dimension = 10, deviation = 1 }: DimensionOptions & NoiseOptions = {}): SolvedTestFunction {
  const minimizer = sequence(dimension, (i) => 1 / (i + 1));
  const mean = (x: Position) => {
    const moments = new Float64Array(dimension);
    x.forEach((value, i) => {
      let [power, target] = [1, 1];
      for (let k = 0; k < dimension; k++) moments[k] += (i + 2) * ((power *= value) - (target *= minimizer[i]));
    });
    return moments.reduce((total, moment) => total + moment * moment, 0);
  };
  const known = { name: `perm-${dimension}`, mean, optimum: 0, minimizer };
  return withAddedNoise({ ...known, ...cube(dimension, 0, 1) }, deviation);
}

/** Many shallow basins. The box is lopsided, so that its centre is not the answer. */
export function griewank({
  dimension = 2,
  deviation = 0.01,
}: DimensionOptions & NoiseOptions = {}): SolvedTestFunction {
  const mean = (x: Position) =>
    1 +
    sum(x.map((value) => (value * value) / 4000)) -
    x.reduce((product, value, i) => product * Math.cos(value / Math.sqrt(i + 1)), 1);
  const known = { name: `griewank-${dimension}`, mean, optimum: 0, minimizer: sequence(dimension, () => 0) };
  return withAddedNoise({ ...known, ...cube(dimension, -8, 12) }, deviation);
}
