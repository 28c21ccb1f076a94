// The model of one limit on an output.
import type { Limit } from "../../../src/core/feasibility.js";
import { clamp } from "../../../src/core/numerics/vectors.js";
import {
  meanFunctionOf,
  OutputFitter,
  plainly,
  type Ellipsoid,
  type GaussianProcess,
  type Observation,
  type Projection,
  type SmoothFunction,
} from "../../../src/surrogate/index.js";
import type { RunLog } from "../sampler.js";
import { TUNING } from "../tuning.js";

/** In the process's units, the limit is met with a margin where offset + surface is at most 0. */
export interface LimitModel {
  readonly model: GaussianProcess;
  readonly surface: SmoothFunction;
  readonly offset: number;
  readonly margin: number;
  /** The standard deviation of one run at the limit. */
  readonly noise: number;
  /** The size of that unit. */
  readonly scale: number;
  /** The variance of one run, where the process does not hold it. */
  readonly runVarianceAt?: (prediction: Projection) => number;
}

/** Where every run gave one value there is no model, and the limit is either met or missed throughout. */
export type LimitFitter = (ellipsoid: Ellipsoid, observations: readonly Observation[]) => LimitModel | "met" | "missed";

/** Without noise, the variance that keeps the answer a rounding error inside the limit. */
const EXACT_VARIANCE = 1e-6;

/** `confirmationRuns` will test the answer, which keeps far enough inside the limit for them to show it. */
export function limitFitter(limit: Limit, log: RunLog, confirmationRuns: number): LimitFitter {
  const { dimension, noise } = log.search;
  const fitter = new OutputFitter(dimension, noise, { threshold: 0, thoroughUpTo: TUNING.thoroughUpTo });
  return (ellipsoid, observations) => {
    const series = observations.map((source) => ({ ...plainly(limit.at(source)), block: source.block }));
    const output = fitter.fit(ellipsoid, series, log.diagnoses.limits.get(limit));
    if (!output) return series[0].mean > 0 ? "missed" : "met";

    const { process, unit, scale } = output;
    const point = ellipsoid.locate(ellipsoid.centre);
    const [centre, atLimit] = [process.predict(point), scale.apply(0)];
    const runVariance = output.runVarianceAt({ point, mean: atLimit });
    const ofConfirmation = noise === "none" ? EXACT_VARIANCE : runVariance / confirmationRuns;
    // A search that kept away from wherever it is unsure would never learn where the limit lies.
    const most = noise === "none" ? Infinity : TUNING.marginCap ** 2 * ofConfirmation;
    const ofModel = clamp(process.covariance(centre, centre), 0, most);
    // Equation (4).
    const margin = Math.sqrt(TUNING.modelMargin ** 2 * ofModel + TUNING.confirmationMargin ** 2 * ofConfirmation);
    return {
      model: process,
      surface: meanFunctionOf(process),
      offset: margin - atLimit,
      margin,
      scale: unit,
      noise: noise === "none" ? 0 : Math.sqrt(runVariance),
      runVarianceAt: output.isChance ? (prediction) => output.runVarianceAt(prediction) : undefined,
    };
  };
}
