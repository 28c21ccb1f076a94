// The observations that one fit uses, in units that make the fit the same at any scale.
import { termCount } from "../../core/numerics/quadratic.js";
import { clamp, indexOfLeast, sortedBy, subtract } from "../../core/numerics/vectors.js";
import { median, quantile } from "../../core/statistics/summaries.js";
import type { Ellipsoid, LocalPoint } from "./ellipsoid.js";
import type { Observation } from "./observations.js";

export interface ScaledObservation {
  readonly source: Observation;
  readonly point: LocalPoint;
  readonly value: number;
}

export interface TrainingSet {
  /** Their values are (mean − base) / scale. */
  readonly data: readonly ScaledObservation[];
  readonly base: number;
  /** A typical rise at the region's edge; 0 if the values do not vary. */
  readonly scale: number;
  /** Whether each block is measured from its own lowest value instead of from the base. */
  readonly isShifted: boolean;
  /** The step between the values of an output that comes in steps; otherwise 0. */
  readonly grain: number;
}

/** The rise from one observation to the next higher that marks a penalty. */
const CLIFF = 50;
/** In a training set's units. A penalty that goes unnoticed must not overflow the fit. */
export const LARGEST = 1e4;

/** Above the lowest observation, of the same block under CRN. */
function heightsOf(observations: readonly Observation[]): number[] {
  const lowest = new Map<number | undefined, number>();
  for (const { block, mean } of observations) lowest.set(block, Math.min(mean, lowest.get(block) ?? Infinity));
  return observations.map(({ block, mean }) => mean - lowest.get(block)!);
}

/** The observations that say most about the region, and those among them so high that they must be penalties. */
export function nearby(
  observations: readonly Observation[],
  ellipsoid: Ellipsoid,
  { keepsPenalties = false } = {},
): { near: Observation[]; penalties: Observation[] } {
  const { dimension } = ellipsoid;
  // The cap keeps a fit's cost fixed. Replication grows with the study, so that the capped few hold most of its runs.
  const capacity = Math.min(400, Math.round(60 + 7 * dimension + 1.5 * termCount(dimension)));
  const squaredNorms = observations.map(({ x }) => ellipsoid.squaredNormOf(x));
  // Within the region, what counts is how many runs an observation holds; beyond it, how near it is.
  const candidates = sortedBy(
    [...squaredNorms.keys()],
    (k) => ((1 + squaredNorms[k]) * (1 + squaredNorms[k])) / observations[k].count,
  )
    .slice(0, capacity)
    .filter((k, rank) => rank < 4 * dimension + 6 || squaredNorms[k] < 100)
    .map((k) => observations[k]);

  if (keepsPenalties) return { near: candidates, penalties: [] };
  const heights = heightsOf(candidates);
  const ascending = Float64Array.from(heights.filter((height) => height > 0)).sort();
  const least = Math.max(2, ascending.length / 4);
  const cliff = ascending.find((height, k) => k > least && height > CLIFF * ascending[k - 1]) ?? Infinity;
  return {
    near: candidates.filter((_, k) => heights[k] < cliff),
    penalties: candidates.filter((_, k) => heights[k] >= cliff),
  };
}

/** The step between values where many are equal, as with counts or rounded output. */
function grainOf(observations: readonly Observation[]): number {
  const exact = observations.filter(
    ({ deviation, count, block }) => deviation === 0 && (count === 1 || block === undefined),
  );
  const distinct = [...new Set(exact.map(({ mean }) => mean))].sort((a, b) => a - b);
  // A few low values in a plateau are a well, and no step of a grid.
  const isPlateau =
    exact.filter(({ mean }) => mean === distinct.at(-1)).length > exact.length / 2 &&
    observations.every(({ deviation }) => deviation === 0);
  if (distinct.length < 2 || isPlateau || distinct.length > 0.75 * exact.length) return 0;
  return Math.min(...distinct.slice(1).map((value, k) => value - distinct[k]));
}

/** For an objective. If it has rare values of size `jump`, the unit is no finer than they let the runs resolve. */
export function aboutMinimum(observations: readonly Observation[], ellipsoid: Ellipsoid, jump = 0): TrainingSet {
  const localPoints = observations.map(({ x }) => ellipsoid.locate(x));
  const base = Math.min(...observations.map(({ mean }) => mean));
  const fromBase = observations.map(({ mean }) => mean - base);
  const heights = heightsOf(observations);
  const rises = heights.map((height, k) => height / Math.max(1, localPoints[k].squaredNorm)).filter((rise) => rise > 0);
  const resolution = jump / Math.sqrt(observations.reduce((total, { count }) => total + count, 0));
  const scale = Math.max(resolution, rises.length > 0 ? quantile(rises, 0.75) : 0);
  // Where seeds shift whole blocks by far more than the objective varies, the shifts would swamp the fit's digits.
  const isShifted = median(subtract(fromBase, heights)) > 5 * scale;
  const values = isShifted ? heights : fromBase;
  const data = observations.map((source, k) => ({
    source,
    point: localPoints[k],
    value: Math.min(LARGEST, values[k] / (scale || 1)),
  }));
  return { data, base, scale, isShifted, grain: grainOf(observations) / (scale || 1) };
}

/** For a series that has a slope at the centre rather than a minimum, and whose level matters. */
export function aboutCentre(observations: readonly Observation[], ellipsoid: Ellipsoid): TrainingSet {
  const localPoints = observations.map(({ x }) => ellipsoid.locate(x));
  const base = observations[indexOfLeast(localPoints.map(({ squaredNorm }) => squaredNorm))].mean;
  const rises = observations.map(
    ({ mean }, k) => Math.abs(mean - base) / Math.sqrt(Math.max(1, localPoints[k].squaredNorm)),
  );
  const positive = rises.filter((rise) => rise > 0);
  const scale = positive.length > 0 ? quantile(positive, 0.75) : 0;
  const data = observations.map((source, k) => ({
    source,
    point: localPoints[k],
    value: clamp((source.mean - base) / (scale || 1), -LARGEST, LARGEST),
  }));
  return { data, base, scale, isShifted: false, grain: grainOf(observations) / (scale || 1) };
}
