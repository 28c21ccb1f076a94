// How the mean outputs change with the parameters, at the answer.
import type { Archive, Site } from "../core/archive.js";
import { clamp, combine, dot, moveInCube, subtract, unitVector } from "../core/numerics/vectors.js";
import type { Noise, Point } from "../core/protocol.js";
import { sample } from "../core/search.js";
import { rateAt, valueAt } from "../core/space/axis.js";
import type { Domain } from "../core/space/domain.js";
import type { EpochContext, Plan } from "../run/task.js";
import { complete } from "../run/stage.js";
import {
  ellipsoidOfLateRuns,
  MultiOutputFitter,
  nearby,
  observationsOf,
  type MultiOutputProcess,
} from "../surrogate/index.js";
import type { Calibration } from "./calibration.js";

export interface Sensitivity {
  /** Orthonormal, in the unit cube. */
  readonly directions: readonly (readonly number[])[];
  /** For each direction, every observation's derivative. */
  readonly slopes: readonly Float64Array[];
  /** How many runs at the answer would give mean outputs as precise as the search had. */
  readonly effectiveRuns: number;
  /** The independent parts of the slopes' error, each by direction, in standard deviations of one run. */
  readonly slopeErrors: readonly (readonly number[])[];
}

/** An integer can make up for another parameter just as a continuous one can, so it has a direction too. */
export function directionsOf(domain: Domain, x: Point): number[][] {
  return [...domain.directionsAt(x), ...domain.gradedAxes().map((i) => unitVector(x.length, i))];
}

/** Leaves out the directions along these axes. */
export function holding(sensitivity: Sensitivity, axes: readonly number[]): Sensitivity {
  const kept = <Item>(items: readonly Item[]) =>
    items.filter((_, k) => axes.every((i) => sensitivity.directions[k][i] === 0));
  const { directions, slopes, slopeErrors } = sensitivity;
  return { ...sensitivity, directions: kept(directions), slopes: kept(slopes), slopeErrors: slopeErrors.map(kept) };
}

/** A thousandth of the range: wide enough for outputs printed to six digits. A positive value moves by at most 1%. */
function stepAlong(direction: readonly number[], x: Point, domain: Domain): number {
  const { axes, discrete } = domain;
  const whole = discrete.find((i) => direction[i] !== 0);
  if (whole !== undefined) return domain.stepAt(x, whole);
  const limits = axes.map((axis, i) => {
    const value = valueAt(axis, x[i]);
    return axis.min >= 0 && value > 0 ? (0.01 * value) / rateAt(axis, value) / Math.abs(direction[i]) : Infinity;
  });
  return clamp(Math.min(...limits), 1e-6, 1e-3);
}

/** Without noise: central differences, and one-sided ones at a bound or beside a failure. */
export function* differences(
  calibration: Calibration,
  domain: Domain,
  answer: Site,
  archive: Archive,
  epoch: EpochContext,
): Plan<Sensitivity | undefined> {
  const x = domain.snap(answer.x);
  const directions = directionsOf(domain, x);
  const pairs = directions.map((direction) =>
    [1, -1].map((sign) =>
      moveInCube(
        x,
        direction.map((part) => sign * part * stepAlong(direction, x, domain)),
      ),
    ),
  );
  const points = pairs.flatMap((pair) =>
    pair.some((end) => domain.admits(end)) ? pair.filter((end) => domain.admits(end)) : pair,
  );
  const sampling = {
    noise: "none" as const,
    batch: 1,
    archive,
    random: epoch.random,
    remaining: () => epoch.remaining(),
  };
  yield* complete(sample(sampling, points), {
    phase: "uncertainty",
    stream: "uncertainty",
    archive,
    epoch,
    reserve: 0,
  });

  const slopes: Float64Array[] = [];
  for (const [k, pair] of pairs.entries()) {
    const [ahead, behind] = pair.map((end) => (archive.at(end).count > 0 ? archive.at(end) : answer));
    const length = dot(subtract(domain.snap(ahead.x), domain.snap(behind.x)), directions[k]);
    if (!(length > 0)) return undefined;
    slopes.push(
      combine(
        [ahead, behind].map(({ outputs }) => calibration.read(outputs[0])),
        [1 / length, -1 / length],
      ),
    );
  }
  return { directions, slopes, effectiveRuns: Infinity, slopeErrors: [] };
}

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
 */
export function regression(
  calibration: Calibration,
  domain: Domain,
  answer: Point,
  archive: Archive,
  noise: Noise,
  groupSize: number,
): Sensitivity | undefined {
  const x = domain.snap(answer);
  const observations = observationsOf(archive, noise);
  const halfSteps = domain
    .gradedAxes()
    .map((i) => unitVector(x.length, i).map((part) => (part * domain.stepAt(x, i)) / 2));
  let model: MultiOutputProcess | undefined;
  for (const leastRadius of [1e-5, 1e-3, 0.01, 0.05, 0.2]) {
    const ellipsoid = ellipsoidOfLateRuns(x, archive.successful(), leastRadius).widened(halfSteps);
    const { near } = nearby(observations, ellipsoid);
    model =
      near.length > x.length + 1 ? new MultiOutputFitter(x.length, noise, calibration).fit(ellipsoid, near) : undefined;
    if (model && showsSlope(model)) break;
  }
  if (!model) return undefined;
  const directions = directionsOf(domain, x);
  const errors = directions.map((direction) => model.slopeErrors(x, direction));
  return {
    directions,
    slopes: directions.map((direction) => model.slopeAt(x, direction)),
    effectiveRuns: groupSize * model.effectiveRuns(model.model.ellipsoid.locate(x)),
    slopeErrors: errors[0].map((_, part) => errors.map((ofDirection) => ofDirection[part] / Math.sqrt(groupSize))),
  };
}
