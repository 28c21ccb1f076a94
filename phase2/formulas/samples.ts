// What a run at the centre may meet: the errors of a build, or the noise of the outputs.
import { choleskyOf } from "../../src/core/numerics/cholesky.js";
import {
  clamp,
  combine,
  dot,
  evenlyPicked,
  meanOfVectors,
  sequence,
  sum,
  type Vector,
} from "../../src/core/numerics/vectors.js";
import type { Point } from "../../src/core/protocol.js";
import type { Observation, OutputSet } from "../../src/surrogate/index.js";
import { TUNING } from "./tuning.js";

/** One run that might be made. After a step d it lies at place + rates × d, and its values differ from the model's. */
export interface SampledRun {
  readonly place: Point;
  readonly rates: readonly number[];
  readonly residuals?: Float64Array;
}

/** The samples of some of the model's values. Value k's residuals grow by exp(growths[k] · termsOf(d)). */
export type SampleSource = (indices: readonly number[]) => {
  readonly samples: readonly SampledRun[];
  readonly growths?: readonly (Float64Array | undefined)[];
};

/** Rates are for a step in the cube. A tolerance in percent grows with its value, so they differ from 1. */
export function buildsAbout(centre: Point, builds: readonly ((x: Point) => Point)[]): SampledRun[] {
  const other = centre.map((part) => Number(part < 0.5));
  return builds.map((build) => {
    const [place, far] = [build(centre), build(other)];
    return { place, rates: centre.map((part, i) => (far[i] - place[i]) / (other[i] - part)) };
  });
}

/** A step, and then its squares. */
export const termsOf = (step: Vector): Float64Array =>
  new Float64Array(2 * step.length).map((_, i) => (i < step.length ? step[i] : step[i - step.length] ** 2));

/** So many of a point's runs show its noise. */
const RUNS_AT_POINT = 4;
/** The variance of a normal error's size, over the square of its mean. */
const SIZE_VARIANCE = Math.PI / 2 - 1;
/** A fit that all but passes through a run leaves a residual that is enlarged by no more than this. */
const MOST_INFLATION = 2;

/**
 * Equation (4): each value's residuals are regressed in size on the step, and the slopes are shrunk as by James and Stein.
 * The mean of a worst case rises with the noise, so a design can gain by being steadier.
 */
function growthsOf(given: readonly Float64Array[], residuals: readonly Float64Array[]) {
  const steps = given.map(termsOf);
  const dimension = steps[0].length;
  const weights = given.map((step) => 1 / (1 + dot(step, step) / 4));
  const middle = combine(steps, weights).map((part) => part / sum(weights));
  const offsets = steps.map((step) => combine([step, middle], [1, -1]));
  const moment = (i: number, k: number, power: number) =>
    offsets.reduce((total, offset, r) => total + weights[r] ** power * offset[i] * offset[k], 0);
  const factor = choleskyOf(dimension, (i, k) => moment(i, k, 1) + Number(i === k));
  const scatter = choleskyOf(dimension, (i, k) => moment(i, k, 2) + Number(i === k));
  return sequence(residuals[0].length, (j) => {
    const sizes = residuals.map((values) => Math.abs(values[j]));
    const typical = dot(sizes, weights) / sum(weights);
    const pulls = sizes.map((size, r) => weights[r] * (size / typical - 1));
    const pull = combine(offsets, pulls);
    const whitened = scatter.whiten(pull.slice());
    const share = 1 - (SIZE_VARIANCE * (dimension + Math.sqrt(2 * dimension))) / dot(whitened, whitened);
    return share > 0 ? factor.solve(pull).map((slope) => share * slope) : undefined;
  });
}

/** The residuals of the runs nearby, which are given nearest first. */
export function noiseAbout(outputs: OutputSet, near: readonly Observation[], radii: readonly number[]): SampleSource {
  const { ellipsoid } = outputs.process;
  return (indices) => {
    const runs = near.flatMap(({ x, outputs: given }) => {
      const [means, { scaled: step }] = [outputs.meansAt(x, indices), ellipsoid.locate(x)];
      return given.slice(0, RUNS_AT_POINT).map((one) => {
        const values = outputs.read(one, x);
        return { x, step, residuals: means.map((mean, k) => values[indices[k]] - mean) };
      });
    });
    const [steps, all] = [runs.map(({ step }) => step), runs.map(({ residuals }) => residuals)];
    const growths = TUNING.learnsSpread && runs.length > 3 * radii.length ? growthsOf(steps, all) : undefined;
    const chosen = evenlyPicked(runs.slice(0, 3 * TUNING.residuals), TUNING.residuals).map(({ x, step, residuals }) => {
      const inflation = Math.min(MOST_INFLATION, (1 - 1 / outputs.effectiveRuns(x)) ** -0.5 || Infinity);
      return residuals.map(
        (residual, k) => inflation * residual * Math.exp(-clamp(dot(growths?.[k] ?? [], termsOf(step)), -1, 1)),
      );
    });
    const luck = meanOfVectors(chosen);
    const samples = chosen.map((one) => ({
      place: ellipsoid.centre,
      rates: radii,
      residuals: combine([one, luck], [1, -1]),
    }));
    return { samples, growths };
  };
}

/** Without noise, the model is moved to pass through the run at the centre. */
export function exactlyAt(
  outputs: OutputSet,
  { x, outputs: [given] }: Observation,
  radii: readonly number[],
): SampleSource {
  return (indices) => {
    const values = outputs.read(given, x);
    const residuals = outputs.meansAt(x, indices).map((mean, k) => values[indices[k]] - mean);
    return { samples: [{ place: outputs.process.ellipsoid.centre, rates: radii, residuals }] };
  };
}
