import { Random } from "../src/core/statistics/random.js";
import { sequence } from "../src/core/numerics/vectors.js";
import {
  checkNonNegative,
  checkWhole,
  cube,
  withAddedNoise,
  type Position,
  type NoiseOptions,
  type DimensionOptions,
  type SolvedTestFunction,
  type TestFunction,
} from "./test-function.js";

function valley(x: Position): number {
  let total = 0;
  for (let i = 0; i + 1 < x.length; i++) total += 100 * (x[i + 1] - x[i] * x[i]) ** 2 + (x[i] - 1) ** 2;
  return total;
}

export function rosenbrock({
  dimension = 2,
  deviation = 0.1,
}: DimensionOptions & NoiseOptions = {}): SolvedTestFunction {
  checkWhole("dimension", dimension, 2);
  const minimizer = sequence(dimension, () => 1);
  const known = { name: `rosenbrock-${dimension}`, mean: valley, optimum: 0, minimizer };
  return withAddedNoise({ ...known, ...cube(dimension, -2, 2) }, deviation);
}

/** Minima for ten parameters by variance, found by multistart on the exact mean. */
const OPTIMA_OF_TEN: Readonly<Record<number, number | undefined>> = { 0.01: 3.75326, 0.1: 8.5083566407, 1: 8.75855 };

/** Rosenbrock with its first coordinate multiplied by a normal factor ξ of mean 1 (Deng 2007, equation 3.46). */
export function perturbedRosenbrock({
  dimension = 2,
  variance = 0.01,
}: DimensionOptions & { readonly variance?: number } = {}): TestFunction & Pick<SolvedTestFunction, "mean"> {
  checkWhole("dimension", dimension, 2);
  checkNonNegative("variance", variance);
  // With s the variance, E ξ² = 1 + s and Var ξ² = 4s + 2s².
  const [secondMoment, spread] = [1 + variance, 4 * variance + 2 * variance * variance];
  const mean = ([first, ...rest]: Position) =>
    100 * ((rest[0] - secondMoment * first * first) ** 2 + spread * first ** 4) +
    (secondMoment * first * first - 2 * first + 1) +
    valley(rest);

  // For two parameters, x₁ solves 400·Var ξ²·x³ + 2·Eξ²·x = 2. Newton's method converges from the right.
  let root = 1;
  for (let iteration = 0; iteration < 100; iteration++) {
    root -= (200 * spread * root ** 3 + secondMoment * root - 1) / (600 * spread * root * root + secondMoment);
  }
  const minimizer = dimension === 2 ? [root, secondMoment * root * root] : undefined;
  return {
    name: `rosenbrock-crn-${dimension}`,
    problem: {
      objective: (x, { random }) => valley(x.with(0, x[0] * (1 + Math.sqrt(variance) * new Random(random).normal()))),
      ...cube(dimension, -2, 2),
      noise: "crn",
    },
    mean,
    minimizer,
    optimum: minimizer ? mean(minimizer) : dimension === 10 ? OPTIMA_OF_TEN[variance] : undefined,
  };
}
