// Limits on outputs. Each has a model of its own, and enters the surface as a term of an augmented Lagrangian.
import type { Limit } from "../../../src/core/feasibility.js";
import { clamp, dot, indexOfLeast, largestMagnitude, norm, sum } from "../../../src/core/numerics/vectors.js";
import type { Point } from "../../../src/core/protocol.js";
import type { LocalPoint, SmoothFunction } from "../../../src/surrogate/index.js";
import { descend, type Subproblem } from "../descent.js";
import type { RunLog } from "../sampler.js";
import { limitFitter, type LimitModel } from "./limit-model.js";
import type { LocalModel, ModelFitter } from "./local-model.js";
import { TUNING } from "../tuning.js";

export interface LimitRules {
  readonly limits: readonly Limit[];
  /** The fresh runs that will test the answer. It keeps far enough inside each limit for them to show it. */
  readonly confirmationRuns: number;
}

/** In the models' units, in which the objective and each limit change by about 1 across the region. */
const PENALTY = 6;
/** The most updates of the multipliers in one step. */
const UPDATES = 12;
/** A limit's weight in planning runs is its multiplier, held within these if the limit is near. */
const DESIGN_WEIGHT = { least: 0.3, most: 3 };
/** A limit is loud if one run's noise is over this share of its change across the region. */
const LOUD = 0.5;
/** The most times that a step is halved to keep within the loud limits. */
const HALVINGS = 3;

export function withLimits(fitModel: ModelFitter, log: RunLog, { limits, confirmationRuns }: LimitRules): ModelFitter {
  const fitters = limits.map((limit) => limitFitter(limit, log, confirmationRuns));
  return (ellipsoid, observations) => {
    const fits = fitters.map((fit) => fit(ellipsoid, observations));
    if (fits.includes("missed")) return "infeasible";
    const limitModels = fits.filter((fit) => typeof fit === "object");
    const local = fitModel(ellipsoid, observations);
    if (local === "infeasible") return local;
    if (local || limitModels.length === 0) return local && { ...local, limitModels };
    // The objective is flat here, but the limits still have somewhere to go.
    const zeros = ellipsoid.centre.map(() => 0);
    const surface: SmoothFunction = {
      value: () => 0,
      expand: () => ({ gradient: zeros, hessian: zeros.map(() => zeros) }),
    };
    const flat = { surface, base: observations[0].mean, scale: 1, sensitivity: 0, levelWeight: 0 };
    return {
      ...flat,
      model: limitModels[0].model,
      valueAt: () => 0,
      heightAt: ({ point }) => point.squaredNorm,
      runVarianceAt: limitModels[0].runVarianceAt,
      limitModels,
    };
  };
}

const excessAt = ({ surface, offset }: LimitModel, point: LocalPoint) => offset + surface.value(point);

/** How far the limits are missed at a point, in their training sets' units. Half of each margin is forgiven. */
export function violationAt({ limitModels = [] }: LocalModel, point: LocalPoint): number {
  return sum(limitModels.map((limitModel) => Math.max(0, excessAt(limitModel, point) - limitModel.margin / 2)));
}

export const loudLimits = ({ limitModels = [] }: LocalModel): LimitModel[] =>
  limitModels.filter(({ noise }) => noise > LOUD);

/**
 * A step seeks out the errors in a loud limit's slopes, and beyond the limit a chance levels off and shows no way back. So
 * the step is cut until its end is a standard error inside each, or no worse off than its start.
 */
export function shortOfLoudLimits(local: LocalModel, from: LocalPoint, end: LocalPoint): LocalPoint {
  const riskAt = (point: LocalPoint) =>
    Math.max(
      0,
      ...loudLimits(local).map((limit) => {
        const prediction = limit.model.predict(point);
        const error = Math.sqrt(Math.max(0, limit.model.covariance(prediction, prediction)));
        return excessAt(limit, point) - limit.margin + error;
      }),
    );
  const allowed = riskAt(from);
  for (let k = 0; k < HALVINGS && riskAt(end) > allowed; k++)
    end = local.model.ellipsoid.locate(end.x.map((part, i) => (part + from.x[i]) / 2));
  return end;
}

/** Equation (5). */
function lagrangian(
  objective: SmoothFunction,
  limitModels: readonly LimitModel[],
  multipliers: readonly number[],
): SmoothFunction {
  const force = (k: number, point: LocalPoint) =>
    Math.max(0, multipliers[k] + PENALTY * excessAt(limitModels[k], point));
  return {
    value: (point) =>
      objective.value(point) + sum(multipliers.map((held, k) => force(k, point) ** 2 - held * held)) / (2 * PENALTY),
    expand(point) {
      let { gradient, hessian } = objective.expand(point);
      limitModels.forEach((limitModel, k) => {
        const pull = force(k, point);
        if (pull === 0) return;
        const own = limitModel.surface.expand(point);
        gradient = gradient.map((slope, i) => slope + pull * own.gradient[i]);
        hessian = hessian.map((row, i) =>
          row.map((entry, j) => entry + pull * own.hessian[i][j] + PENALTY * own.gradient[i] * own.gradient[j]),
        );
      });
      return { gradient, hessian };
    },
  };
}

/** The end of the way down within the limits, and the local model in which that is a free minimum. */
export function descendWithin(
  local: LocalModel,
  subproblem: Subproblem,
  from: Point,
  length: number,
): { local: LocalModel; end: LocalPoint } {
  const { limitModels = [] } = local;
  if (limitModels.length === 0) return { local, end: descend(local.surface, subproblem, from, length) };
  let multipliers = limitModels.map(() => 0);
  for (let update = 1; ; update++) {
    const surface = lagrangian(local.surface, limitModels, multipliers);
    const end = descend(surface, subproblem, from, length);
    const next = multipliers.map((held, k) => clamp(held + PENALTY * excessAt(limitModels[k], end), 0, 1e3));
    const isSettled = largestMagnitude(next.map((value, k) => value - multipliers[k])) < 1e-3;
    if (isSettled || update === UPDATES) {
      const merited = { ...local, surface, valueAt: ({ point }: { point: LocalPoint }) => surface.value(point) };
      return { local: withDesignModel(merited, multipliers, end), end };
    }
    multipliers = next;
  }
}

/** Runs are planned by whichever model's uncertainty costs most: the objective's, or that of a limit that binds. */
function withDesignModel(local: LocalModel, multipliers: readonly number[], point: LocalPoint): LocalModel {
  const limitModels = local.limitModels!;
  const errors = limitModels.map(({ model }) => {
    const prediction = model.predict(point);
    return Math.sqrt(Math.max(1e-20, model.covariance(prediction, prediction)));
  });
  // A limit that rounding keeps slack has no multiplier, yet it decides whether the next level will do.
  const weights = multipliers.map((held, k) =>
    clamp(held, excessAt(limitModels[k], point) > -1 ? DESIGN_WEIGHT.least : 0, DESIGN_WEIGHT.most),
  );
  const k = indexOfLeast(errors.map((error, j) => -error * weights[j]));
  const { model } = local;
  const aside = model.ellipsoid.offsetOf(point.whitened.map(() => 0.5 / Math.sqrt(point.x.length)));
  const predictions = [point, model.ellipsoid.locate(point.x.map((part, i) => part + aside[i]))].map((at) =>
    model.predict(at),
  );
  if (errors[k] * weights[k] <= local.sensitivity * model.differenceError(predictions[0], predictions[1])) return local;
  return {
    ...local,
    model: limitModels[k].model,
    sensitivity: weights[k],
    levelWeight: Math.min(10, 0.8 / (weights[k] * errors[k])),
    heightAt: (prediction) => prediction.point.squaredNorm,
    runVarianceAt: limitModels[k].runVarianceAt,
    expectHeight: undefined,
  };
}

/** Whether this whitened axis crosses a limit that is near, and the limit changes less along it than noise does. */
export function hidesLimit({ limitModels = [] }: LocalModel, point: LocalPoint): (axis: readonly number[]) => boolean {
  const near = limitModels
    .filter((one) => one.noise > 0)
    .map((one) => {
      const { ellipsoid } = one.model;
      const slope = ellipsoid.whitenSlope(
        one.surface.expand(point).gradient.map((part, i) => part / ellipsoid.extents[i]),
      );
      return { slope, length: norm(slope), excess: excessAt(one, point), noise: one.noise };
    })
    .filter(({ length, excess }) => excess > -length / 2);
  return (axis) =>
    near.some(
      ({ slope, length, noise }) =>
        Math.abs(dot(slope, axis)) >= length / Math.SQRT2 && length < TUNING.limitSignal * noise,
    );
}
