// What a local search sees of the objective in one round.
import type { Point } from "../../../src/core/protocol.js";
import {
  meanFunctionOf,
  OutputFitter,
  type Ellipsoid,
  type GaussianProcess,
  type Observation,
  type Projection,
  type Scale,
  type SmoothFunction,
} from "../../../src/surrogate/index.js";
import type { RunLog } from "../sampler.js";
import type { LimitModel } from "./limit-model.js";
import { TUNING } from "../tuning.js";

export interface LocalModel {
  /** It plans the runs, and says how much is in uncertainty. */
  readonly model: GaussianProcess;
  /** The objective is base + scale × surface, on the scale `link` if there is one. */
  readonly surface: SmoothFunction;
  readonly link?: Scale;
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
export function valueFitter({ search: { dimension, noise }, diagnoses }: RunLog): ModelFitter {
  const { thoroughUpTo, triesScales } = TUNING;
  const fitter = new OutputFitter(dimension, noise, { isObjective: true, thoroughUpTo, triesScales });
  return (ellipsoid, observations) => {
    const fitted = fitter.fit(ellipsoid, observations, diagnoses.objective);
    if (!fitted) return undefined;
    const { process: model, base, unit: scale } = fitted;
    return {
      model,
      surface: meanFunctionOf(model),
      link: fitted.link,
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
