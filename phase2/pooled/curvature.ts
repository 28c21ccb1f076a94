// The shape of the surface about the incumbent, which sets the next region and what the next runs should learn.
import { symmetricEigen } from "../../src/core/numerics/matrices.js";
import { projectGradient } from "../../src/core/numerics/subproblem.js";
import { dot, largestMagnitude, moveInCube, norm, sum, unitVector } from "../../src/core/numerics/vectors.js";
import type { Projection } from "../../src/surrogate/index.js";
import type { Target } from "../../src/acquisition/variance-reduction.js";
import { hidesLimit } from "./models/limits.js";
import type { LocalModel } from "./models/local-model.js";
import type { Subdomain } from "./subdomain.js";

export interface Curvature {
  /** The principal directions, in whitened coordinates. */
  readonly axes: readonly (readonly number[])[];
  /** Along each, how far the surface may rise by the region's edge. */
  readonly rises: readonly number[];
  /** Along each, whether noise hides all that the surface does within the region. */
  readonly areHidden: readonly boolean[];
  /** Along each, whether a constraint or rounding bars small moves, so that its rise means nothing. */
  readonly areBarred: readonly boolean[];
  readonly targets: readonly Target<Projection>[];
  /** The next levels of the discrete axes. */
  readonly neighbours: readonly Projection[];
  /** The gap that the errors of the slopes leave, in the surface's units. */
  readonly expectedGap: number;
}

/** How far from the incumbent, in radii, differences are to be learned. */
const TARGET_DISTANCE = 0.4;
/** An axis is barred if it lies mostly along barred directions: this is the cosine of its angle to them. */
const BARRED_COSINE = 0.7;
/** A rise is hidden if it is below so many of its standard errors, and so many standard deviations of one run. */
const HIDDEN = { errors: 2.5, noise: 0.5 };
/** The worth of telling a tied neighbour from the incumbent, beside that of learning a slope. */
const NEIGHBOUR_WEIGHT = 0.3;
/** A flat objective within slack limits has neither a rise nor an error, and rises are divided by. */
const LEAST_RISE = 1e-12;

/** `noise` is the standard deviation of one run, in the surface's units. */
export function curvatureAt(local: LocalModel, best: Projection, noise: number, subdomain: Subdomain): Curvature {
  const { model, surface, sensitivity } = local;
  const { ellipsoid } = model;
  const { x } = best.point;
  const { gradient, hessian } = surface.expand(best.point);
  // A bound that holds the incumbent back counts as steep curvature.
  const boundCurvatures = projectGradient(gradient, x).map((free, i) => 2 * Math.abs(gradient[i] - free));
  const scaledOf = (axis: readonly number[]) => ellipsoid.offsetOf(axis).map((part, i) => part / ellipsoid.extents[i]);
  const units = x.map((_, k) => scaledOf(unitVector(x.length, k)));
  const images = units.map((unit) => hessian.map((row, i) => dot(row, unit) + boundCurvatures[i] * unit[i]));
  const whitened = units.map((unit, a) => units.map((other, b) => (dot(unit, images[b]) + dot(other, images[a])) / 2));
  // Barriers count as the steepest curvature of all, which gives them axes of their own.
  const barriers = subdomain.barriers(ellipsoid, x);
  const steepness = 1e4 * (1 + Math.max(...whitened.map(largestMagnitude)));
  for (const barrier of barriers)
    whitened.forEach((row, a) => row.forEach((_, b) => (row[b] += steepness * barrier[a] * barrier[b])));
  const axes = symmetricEigen(whitened).vectors;
  const areBarred = axes.map((axis) => norm(barriers.map((barrier) => dot(barrier, axis))) > BARRED_COSINE);

  const neighbours = subdomain.neighbours(x).map((at) => model.predict(ellipsoid.locate(at)));
  const targets = neighbours.map((prediction) => contention(local, prediction, best));
  if (local.levelWeight > 0) targets.push({ value: best, weight: local.levelWeight });
  const isLimitHidden = hidesLimit(local, best.point);
  const areHidden: boolean[] = [];
  let expectedGap = 0;
  const rises = axes.map((axis, k) => {
    const offset = ellipsoid.offsetOf(axis);
    if (areBarred[k]) {
      // What room there is must still be learned, or the search could never leave a constraint.
      const steps = [1, -1].map((sign) => offset.map((part) => sign * TARGET_DISTANCE * part));
      const sides = steps.map((step) => subdomain.snap(moveInCube(x, step)));
      targets.push(...sides.map((at) => contention(local, model.predict(ellipsoid.locate(at)), best)));
      areHidden.push(false);
      return 1;
    }
    const pair = (length: number) =>
      [length, -length].map((signed) => model.predict(ellipsoid.locate(offset.map((part, i) => x[i] + signed * part))));
    // A secant, not the Hessian, since a straight line soon leaves a curved valley. Its error counts as rise too.
    const [ahead, behind] = pair(1);
    const bend = (local.valueAt(ahead) + local.valueAt(behind)) / 2 - local.valueAt(best);
    const variance =
      (model.differenceError(ahead, best) ** 2 + model.differenceError(behind, best) ** 2) / 2 -
      model.differenceError(ahead, behind) ** 2 / 4;
    const boundRise = sum(scaledOf(axis).map((part, i) => (boundCurvatures[i] * part * part) / 2));
    const [signal, error] = [Math.abs(bend) + boundRise, sensitivity * Math.sqrt(Math.max(1e-20, variance))];
    const rise = Math.max(LEAST_RISE, signal + error);
    areHidden.push((signal < HIDDEN.errors * error && signal < HIDDEN.noise * noise) || isLimitHidden(axis));

    const near = pair(TARGET_DISTANCE);
    targets.push(...near.map((value) => ({ value, from: best, weight: 1 / rise })));
    const slope = (sensitivity * model.differenceError(near[0], near[1])) / (2 * TARGET_DISTANCE);
    expectedGap += Math.min(slope, (slope * slope) / (4 * rise));
    return rise;
  });
  return { axes, rises, areHidden, areBarred, targets, neighbours, expectedGap };
}

/** A rival point matters as far as it may yet prove better. The weight has heavy tails, as the model may be wrong. */
function contention(local: LocalModel, prediction: Projection, best: Projection): Target<Projection> {
  const error = 1e-9 + local.sensitivity * local.model.differenceError(prediction, best);
  const score = (local.valueAt(prediction) - local.valueAt(best)) / error;
  return { value: prediction, from: best, weight: NEIGHBOUR_WEIGHT / (error * (1 + (score * score) / 3) ** 2) };
}
