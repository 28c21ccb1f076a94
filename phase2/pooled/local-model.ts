// What a local search sees of the objective in one round.
import type { Noise, Point } from "../../src/core/protocol.js";
import {
  aboutMinimum,
  Fitter,
  meanFunctionOf,
  type Ellipsoid,
  type GaussianProcess,
  type Observation,
  type Prediction,
  type SmoothFunction,
} from "../../src/surrogate/index.js";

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
  valueAt(prediction: Prediction): number;
  /** The height that sets the noise of a run there. */
  heightAt(prediction: Prediction, best: Prediction): number;
  /** Tells the local model that a run is planned. */
  expectHeight?(x: Point, height: number): void;
}

/** A limit's excess is (offset + the model) × scale. The offset includes a margin for uncertainty. */
export interface LimitModel {
  readonly model: GaussianProcess;
  readonly surface: SmoothFunction;
  readonly offset: number;
  readonly margin: number;
  readonly scale: number;
}

/** Gives a local search its local model of each round's observations, or undefined if they are too few or all alike. */
export type ModelFitter = (ellipsoid: Ellipsoid, observations: readonly Observation[]) => LocalModel | undefined;

/** Models the objective's values themselves. */
export function valueFitter(dimension: number, noise: Noise): ModelFitter {
  const fitter = new Fitter(dimension, noise, true);
  return (ellipsoid, observations) => {
    const training = aboutMinimum(observations, ellipsoid);
    if (training.scale === 0) return undefined;
    const model = fitter.fit(ellipsoid, training);
    return {
      model,
      surface: meanFunctionOf(model),
      base: training.base,
      scale: training.scale,
      sensitivity: 1,
      levelWeight: 0,
      valueAt: (prediction) => prediction.mean,
      heightAt: (prediction, best) => Math.max(0, prediction.mean - best.mean),
      expectHeight: (x, height) => fitter.expectHeight(x, height * training.scale),
    };
  };
}
