import { InputError } from "../src/core/messages/errors.js";
import type { Noise } from "../src/core/protocol.js";
import { Random } from "../src/core/statistics/random.js";
import { sequence } from "../src/core/numerics/vectors.js";

export type Position = readonly number[];

/** A noisy problem to minimize, with what is known about it. */
export interface TestFunction {
  readonly name: string;
  /** Spread this into `optimize`. All noise comes from `random`, so `noise` may be set to "white" or "crn". */
  readonly problem: {
    readonly objective: (x: Position, run: { readonly random: () => number }) => number;
    readonly lower: number[];
    readonly upper: number[];
    readonly noise: Noise;
  };
  /** The exact expectation. */
  readonly mean?: (x: Position) => number;
  /** The least mean in the box. */
  readonly optimum?: number;
  /** A point that attains it. */
  readonly minimizer?: Position;
}

export interface SolvedTestFunction extends TestFunction {
  readonly mean: (x: Position) => number;
  readonly optimum: number;
}

export interface NoiseOptions {
  /** The standard deviation of the added normal noise. */
  readonly deviation?: number;
}

export interface DimensionOptions {
  readonly dimension?: number;
}

export function checkWhole(name: string, value: number, least: number): void {
  if (!Number.isInteger(value) || value < least) {
    throw new InputError(`${name} must be a whole number of at least ${least}, but is ${value}.`);
  }
}

export function checkNonNegative(name: string, value: number): void {
  if (!Number.isFinite(value) || value < 0) throw new InputError(`${name} must be 0 or more, but is ${value}.`);
}

export function cube(dimension: number, low: number, high: number): { lower: number[]; upper: number[] } {
  checkWhole("dimension", dimension, 1);
  return { lower: sequence(dimension, () => low), upper: sequence(dimension, () => high) };
}

export function withAddedNoise(
  { lower, upper, ...known }: Omit<SolvedTestFunction, "problem"> & { lower: number[]; upper: number[] },
  deviation: number,
): SolvedTestFunction {
  checkNonNegative("deviation", deviation);
  const objective: TestFunction["problem"]["objective"] = (x, run) =>
    known.mean(x) + (deviation > 0 ? deviation * new Random(run.random).normal() : 0);
  return { ...known, problem: { objective, lower, upper, noise: deviation > 0 ? "white" : "none" } };
}
