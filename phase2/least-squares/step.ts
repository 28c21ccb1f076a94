// The trust-region step: Gauss–Newton with Levenberg–Marquardt damping, then corrected for the outputs' curvature.
// Equations are those of docs/least-squares.md.
import { assertInvariant } from "../../src/core/invariants.js";
import type { SmoothLoss } from "../../src/core/loss.js";
import type { Rows } from "../../src/core/numerics/matrices.js";
import { minimizeWithin } from "../../src/core/numerics/quadratic-programme.js";
import { changeOver, type Quadratic } from "../../src/core/numerics/quadratic.js";
import { distance, dot, norm, sequence, type Vector } from "../../src/core/numerics/vectors.js";
import type { TrustRegion } from "./trust-region.js";
import { TUNING } from "./tuning.js";

/** Relative to the gradient. Less damping than this is lost in rounding. */
const LEAST_DAMPING = 1e-14;
/** The damping is bisected until the step is this near the region's edge, or so many times. */
const NEAR_EDGE = 0.9;
const MOST_BISECTIONS = 12;
/** Relative to the step. A larger correction shows that the series behind it does not converge. */
const LARGEST_CORRECTION = 0.75;

/** The Gauss–Newton model (8) of the loss, with what it was made from. */
export interface LossModel extends Quadratic {
  readonly jacobian: readonly Float64Array[];
  readonly outputs: Vector;
}

export interface TrialStep {
  /** In radii. */
  readonly offset: readonly number[];
  readonly predictedGain: number;
}

export function gaussNewton(loss: SmoothLoss, outputs: Vector, jacobian: readonly Float64Array[]): LossModel {
  const { slopes, curvatures } = loss.derivatives(outputs);
  const lower = jacobian.map((column, i) => {
    const weighted = column.map((part, j) => part * curvatures[j]);
    return sequence(i + 1, (k) => dot(weighted, jacobian[k]));
  });
  return {
    gradient: jacobian.map((column) => dot(column, slopes)),
    hessian: lower.map((row, i) => lower.map((other, k) => (k <= i ? row[k] : other[i]))),
    jacobian,
    outputs,
  };
}

/** The minimizer of a damped quadratic within the bounds and the constraints' tangents. */
function dampedStep(gradient: readonly number[], hessian: Rows, damping: number, region: TrustRegion) {
  const { centre, widths, domain } = region;
  // The solver's tolerances are absolute, so it is given a unit diagonal and a unit gradient.
  const roots = hessian.map((row, i) => Math.sqrt(row[i] + damping));
  const size = norm(gradient.map((slope, i) => slope / roots[i]));
  const units = roots.map((root, i) => (widths[i] * size) / root);
  return minimizeWithin(
    {
      gradient: gradient.map((slope, i) => slope / roots[i] / size),
      hessian: hessian.map((row, i) => row.map((entry, k) => (i === k ? 1 : entry / roots[i] / roots[k]))),
    },
    domain.halfSpacesAt(centre).map(({ normal, room }) => ({
      normal: normal.map((part, i) => part * units[i]),
      room: Math.max(0, room),
    })),
    centre.map((part, i) => -part / units[i]),
    centre.map((part, i) => (1 - part) / units[i]),
  )?.map((part, i) => (part * size) / roots[i]);
}

/** The least damped step of at most `length` radii. Undefined if the model has no usable slope. */
export function levenbergMarquardt({ gradient, hessian }: Quadratic, region: TrustRegion, length = 1) {
  let high = norm(gradient) / length;
  if (!(high > 0 && high < Infinity)) return undefined;
  let low = LEAST_DAMPING * high;
  const free = dampedStep(gradient, hessian, low, region);
  if (free && norm(free) <= length) return { offset: free, damping: low };
  let offset = dampedStep(gradient, hessian, high, region);
  for (let count = 0; count < MOST_BISECTIONS && !(offset && norm(offset) > NEAR_EDGE * length); count++) {
    const middle = Math.sqrt(low) * Math.sqrt(high);
    const candidate = dampedStep(gradient, hessian, middle, region);
    if (candidate && norm(candidate) <= length) [offset, high] = [candidate, middle];
    else low = middle;
  }
  assertInvariant(() => !offset || norm(offset) <= length * 1.001, "the step lies in the trust region");
  return offset && { offset, damping: high };
}

/** `predict` gives the outputs at an offset, with their curvature. */
export function trialStep(
  loss: SmoothLoss,
  model: LossModel,
  predict: (offset: Vector) => Vector,
  region: TrustRegion,
  length = 1,
): TrialStep | undefined {
  const first = levenbergMarquardt(model, region, length);
  if (!first) return undefined;
  const uncorrected = { offset: first.offset, predictedGain: -changeOver(model, first.offset) };
  if (TUNING.corrections === 0) return uncorrected;

  const present = loss.of(model.outputs);
  const evaluate = (offset: readonly number[]) => {
    const outputs = predict(offset);
    return { offset, outputs, predictedGain: present - loss.of(outputs) };
  };
  let best = evaluate(first.offset);
  for (let count = 0; count < TUNING.corrections; count++) {
    // Equation (9).
    const { slopes } = loss.derivatives(best.outputs);
    const gradient = model.jacobian.map((column, i) => dot(column, slopes) - dot(model.hessian[i], best.offset));
    const offset = Number.isFinite(norm(gradient)) && dampedStep(gradient, model.hessian, first.damping, region);
    if (!offset || !(distance(offset, first.offset) <= LARGEST_CORRECTION * norm(first.offset))) break;
    const next = evaluate(offset);
    if (!(next.predictedGain > best.predictedGain)) break;
    best = next;
  }
  return best.predictedGain > 0 ? best : uncorrected;
}
