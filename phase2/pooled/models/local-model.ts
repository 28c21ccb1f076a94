// What a local search sees of the objective in one round.
import type { Noise, Point } from "../../../src/core/protocol.js";
import {
  LinkedFitter,
  meanFunctionOf,
  SEARCH_RULES,
  type Ellipsoid,
  type GaussianProcess,
  type Observation,
  type Projection,
  type SmoothFunction,
} from "../../../src/surrogate/index.js";
import type { LimitModel } from "./limit-model.js";
import { TUNING } from "../tuning.js";

export interface LocalModel {
  /** It plans the runs, and says how much is in uncertainty. */
  readonly model: GaussianProcess;
  /** The objective is base + scale × surface. */
  readonly surface: SmoothFunction;
  readonly base: number;
  readonly scale: number;
  /** The surface's uncertainty for each unit of the model's. */
  readonly sensitivity: number;
  /** What it is worth to learn the model's level, beside its differences. */
  readonly levelWeight: number;
  /** The limits on outputs, as the runs nearby show them. */
  readonly limitModels?: readonly LimitModel[];
  valueAt(prediction: Projection): number;
  /** The height that sets the noise of a run there. */
  heightAt(prediction: Projection, best: Projection): number;
  /** The variance of one run there, where the process does not hold it. */
  readonly runVarianceAt?: (prediction: Projection) => number;
  /** Tells the local model that a run is planned. */
  expectHeight?(x: Point, height: number): void;
}

/** Gives a local search its local model of each round's observations, or undefined if they are too few or all alike. */
export type ModelFitter = (
  ellipsoid: Ellipsoid,
  observations: readonly Observation[],
) => LocalModel | "infeasible" | undefined;

/** Models the objective's values themselves. */
export function valueFitter(dimension: number, noise: Noise, { jump }: { jump: number }): ModelFitter {
  const fitter = new LinkedFitter(dimension, noise, true, { ...SEARCH_RULES, thoroughUpTo: TUNING.thoroughUpTo, jump });
  return (ellipsoid, observations) => {
    const fitted = fitter.fit(ellipsoid, observations);
    if (!fitted) return undefined;
    const { process: model, base, scale } = fitted.surrogate;
    return {
      model,
      surface: meanFunctionOf(model),
      base,
      scale,
      sensitivity: 1,
      levelWeight: 0,
      valueAt: (prediction) => prediction.mean,
      heightAt: (prediction, best) => Math.max(0, prediction.mean - best.mean),
      expectHeight: (x, height) => fitter.expectHeight(x, height * scale),
    };
  };
}
