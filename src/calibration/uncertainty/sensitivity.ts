// How the mean outputs change with the parameters, at the answer.
import type { Archive } from "../../core/archive.js";
import { norm, sequence, unitVector } from "../../core/numerics/vectors.js";
import { mean, standardDeviation } from "../../core/statistics/summaries.js";
import type { Noise, Point } from "../../core/protocol.js";
import type { Domain } from "../../core/space/domain.js";
import {
  ellipsoidOfLateRuns,
  MultiOutputFitter,
  nearby,
  observationsOf,
  type Ellipsoid,
  type MultiOutputProcess,
} from "../../surrogate/index.js";
import type { Calibration } from "../calibration.js";
import type { Plateau } from "./section.js";

/** What differences show of a model's rounding and steps. Sizes of outputs are in standard deviations of the data. */
export interface Grain {
  /** The length of the outputs' rounding error. */
  readonly rounding: number;
  /** Of the answer and the runs around it. */
  readonly lowestLoss: number;
  readonly alongDirections: readonly {
    /** The length of the error that rounding leaves in the slopes. */
    readonly slopeError: number;
    readonly plateau?: Plateau;
    /** False if the runs ended before the steps were long enough. */
    readonly isMeasured: boolean;
  }[];
}

export interface Sensitivity {
  /** Orthonormal, in the unit cube. */
  readonly directions: readonly (readonly number[])[];
  /** For each direction, every observation's derivative. */
  readonly slopes: readonly Float64Array[];
  /** How many runs at the answer would give mean outputs as precise as the search had. */
  readonly effectiveRuns: number;
  /** The independent parts of the slopes' error, each by direction, in standard deviations of one run. */
  readonly slopeErrors: readonly (readonly number[])[];
  /** Known only without noise. */
  readonly grain?: Grain;
}

/** An integer can make up for another parameter just as a continuous one can, so it has a direction too. */
export function directionsOf(domain: Domain, x: Point): number[][] {
  return [...domain.directionsAt(x), ...domain.gradedAxes().map((i) => unitVector(x.length, i))];
}

/** Leaves out the directions along these axes. */
export function holding(sensitivity: Sensitivity, axes: readonly number[]): Sensitivity {
  const kept = <Item>(items: readonly Item[]) =>
    items.filter((_, k) => axes.every((i) => sensitivity.directions[k][i] === 0));
  const { directions, slopes, effectiveRuns, slopeErrors, grain } = sensitivity;
  return {
    directions: kept(directions),
    slopes: kept(slopes),
    effectiveRuns,
    slopeErrors: slopeErrors.map(kept),
    grain: grain && { ...grain, alongDirections: kept(grain.alongDirections) },
  };
}

/** For each axis, the offsets from the answer within which the outputs may not change at all. */
export function plateausOf({ directions, grain }: Sensitivity, dimension: number): Plateau[] {
  return sequence(dimension, (i) => {
    const ends = directions.flatMap(
      (direction, k) => grain?.alongDirections[k].plateau?.map((offset) => offset * direction[i]) ?? [],
    );
    return [Math.min(0, ...ends), Math.max(0, ...ends)];
  });
}

/** In the unit cube: the widths that a region is given in turn, while it shows too little. */
const RADII = [1e-5, 1e-3, 0.01, 0.05, 0.2];
/** A slope is clear if it is so many times its error. Noise then adds at most 6% to its square. */
const CLEAR_SLOPE = 4;

/** Whether the outputs change across the model's region by far more than its error. */
function showsSlope({ model }: MultiOutputProcess): boolean {
  const { ellipsoid } = model;
  return ellipsoid.centre.some((_, k) => {
    const offset = ellipsoid.offsetOf(unitVector(ellipsoid.dimension, k));
    const [ahead, behind] = [1, -1].map((sign) =>
      model.predict(ellipsoid.locate(ellipsoid.centre.map((part, i) => part + sign * offset[i]))),
    );
    return Math.abs(ahead.mean - behind.mean) > 8 * model.differenceError(ahead, behind);
  });
}

/**
 * With noise: a model of the search's runs, in the shape that its later ones took, or wider if that shows only noise.
 * `runs` are fresh ones at the answer.
 */
export function regression(
  calibration: Calibration,
  domain: Domain,
  answer: Point,
  runs: readonly Float64Array[],
  archive: Archive,
  noise: Noise,
  groupSize: number,
): Sensitivity | undefined {
  const x = domain.snap(answer);
  const observations = observationsOf(archive, noise);
  const halfSteps = domain
    .gradedAxes()
    .map((i) => unitVector(x.length, i).map((part) => (part * domain.stepAt(x, i)) / 2));
  const fitIn = (ellipsoid: Ellipsoid) => {
    const { near } = nearby(observations, ellipsoid);
    return near.length > x.length + 1
      ? new MultiOutputFitter(x.length, noise, calibration).fit(ellipsoid, near)
      : undefined;
  };
  let model: MultiOutputProcess | undefined;
  for (const leastRadius of RADII) {
    model = fitIn(ellipsoidOfLateRuns(x, archive.successful(), leastRadius).widened(halfSteps));
    if (model && showsSlope(model)) break;
  }
  if (!model) return undefined;

  const directions = directionsOf(domain, x);
  const sensitivityOf = (fitted: MultiOutputProcess): Sensitivity => {
    const errors = directions.map((direction) => fitted.slopeErrors(x, direction));
    return {
      directions,
      slopes: directions.map((direction) => fitted.slopeAt(x, direction)),
      effectiveRuns: groupSize * fitted.effectiveRuns(fitted.model.ellipsoid.locate(x)),
      slopeErrors: errors[0].map((_, part) => errors.map((ofDirection) => ofDirection[part] / Math.sqrt(groupSize))),
    };
  };
  const series = Array.from(runs[0], (_, j) => runs.map((run) => run[j]));
  const deviations = calibration.deviationsAt(Float64Array.from(series, (values) => mean(values)));
  const runNoise = norm(series.map((values, j) => standardDeviation(values) / deviations[j]));
  let sensitivity = sensitivityOf(model);
  // The later runs hardly move a parameter that is held by its bound, so its slope must come from runs further off.
  for (const radius of [...RADII.slice(-2), 1]) {
    const { slopes, slopeErrors } = sensitivity;
    const unclear = directions.filter(
      (_, k) =>
        norm(slopes[k].map((slope, j) => slope / deviations[j])) <
        CLEAR_SLOPE * runNoise * norm(slopeErrors.map((errors) => errors[k])),
    );
    if (unclear.length === 0) break;
    const offsets = unclear.map((direction) => direction.map((part) => radius * part));
    model = fitIn(model.model.ellipsoid.widened(offsets)) ?? model;
    sensitivity = sensitivityOf(model);
  }
  return sensitivity;
}
