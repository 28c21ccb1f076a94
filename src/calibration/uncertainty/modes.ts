// Parts the moves of the parameters into those that the data can see, and those that it cannot.
import { symmetricEigen } from "../../core/numerics/matrices.js";
import {
  combine,
  dot,
  largestMagnitude,
  norm,
  orthonormalize,
  sortedBy,
  sum,
  unitVector,
  type Vector,
} from "../../core/numerics/vectors.js";
import type { Sensitivity } from "./sensitivity.js";

/** A unit pattern in the whitened data, with the move that causes it, as weights on the sensitivity's directions. */
export interface Mode {
  readonly pattern: Float64Array;
  readonly weights: readonly number[];
}

/** An eigenvalue this small, with every direction scaled to the same effect, is the error of the differences. */
const SINGULAR = 1e-9;
/**
 * Errors in the slopes give even an idle move a squared effect of their own size. An effect is believed if it is so many
 * times that, which errors alone seldom reach in ten observations or more.
 */
const OVER_ERROR = 3;
/** Of the largest part. However large the errors, a parameter with this part in an unseen move stays undetermined. */
const MAJOR_PART = 0.5;

/** `columns` are the whitened slopes, and `spread` has the covariance of one run as the sum of its outer products. */
export function modesOf(
  { directions, slopeErrors, grain }: Sensitivity,
  columns: readonly Float64Array[],
  spread: readonly Vector[],
): { modes: Mode[]; undetermined: number[][] } {
  /** The squared effect that the slopes' errors are expected to give a move, where one run has this total variance. */
  const errorOf = (weights: readonly number[], runVariance: number) =>
    runVariance * sum(slopeErrors.map((errors) => dot(weights, errors) ** 2)) +
    sum(grain?.alongDirections.map(({ slopeError }, k) => (weights[k] * slopeError) ** 2) ?? []);
  let runVariance = sum(spread.map((change) => dot(change, change)));

  // A column of mere error would mix with all the others once it is scaled to their size.
  const seen = columns.map((column, k) =>
    dot(column, column) > OVER_ERROR * errorOf(unitVector(columns.length, k), runVariance)
      ? column
      : column.map(() => 0),
  );
  const longest = Math.max(...seen.map(norm));
  const lengths = seen.map((column) => Math.max(norm(column), 1e-7 * longest) || 1);
  const { values, vectors } = symmetricEigen(
    seen.map((a, i) => seen.map((b, k) => dot(a, b) / lengths[i] / lengths[k])),
  );
  const isSeen = seen.map((column) => Number(norm(column) > 0));

  const modes: Mode[] = [];
  const unseen: number[][] = [];
  for (const k of sortedBy([...values.keys()], (k) => -values[k])) {
    const weights = vectors[k].map((part, i) => part / lengths[i]);
    const error = errorOf(
      weights.map((weight, i) => weight * isSeen[i]),
      runVariance,
    );
    if (values[k] > Math.max(SINGULAR, OVER_ERROR * error)) {
      const scaled = weights.map((weight) => weight / Math.sqrt(values[k]));
      const pattern = combine(seen, scaled);
      modes.push({ pattern, weights: scaled });
      // Noise along a stronger pattern tilts the weaker modes, but adds nothing to their effect.
      runVariance = Math.max(0, runVariance - sum(spread.map((change) => dot(change, pattern) ** 2)));
    } else {
      // Errors also tilt an unseen move towards parameters that have no part in it, by at most this much.
      const tilt = (i: number) => Math.sqrt(OVER_ERROR * error) * norm(modes.map((mode) => mode.weights[i]));
      const isMajor = (i: number) => Math.abs(vectors[k][i]) >= MAJOR_PART * largestMagnitude(vectors[k]);
      const clear = weights.map((weight, i) => (isMajor(i) || Math.abs(weight) > tilt(i) ? weight : 0));
      unseen.push([...combine(directions, clear)]);
    }
  }
  return { modes, undetermined: orthonormalize(unseen) };
}
