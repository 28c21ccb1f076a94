// The model of one limit on an output.
import type { Limit } from "../../../src/core/feasibility.js";
import { clamp } from "../../../src/core/numerics/vectors.js";
import type { Noise } from "../../../src/core/protocol.js";
import {
  ChanceFitter,
  LinkedFitter,
  logistic,
  meanFunctionOf,
  SEARCH_RULES,
  type Ellipsoid,
  type GaussianProcess,
  type Observation,
  type Projection,
  type SmoothFunction,
  type Surrogate,
} from "../../../src/surrogate/index.js";
import { twoValuesOf } from "../noise-kinds.js";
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
export function limitFitter(limit: Limit, dimension: number, noise: Noise, confirmationRuns: number): LimitFitter {
  const linkedFitter = new LinkedFitter(dimension, noise, false, {
    ...SEARCH_RULES,
    thoroughUpTo: TUNING.thoroughUpTo,
  });
  let chanceFitter: ChanceFitter | undefined;
  let values: readonly number[] | undefined;

  /** Equation (11). `threshold` is the limit on the surrogate's scale, and `runVariance` that of one run there. */
  const modelOf = ({ process, base, scale }: Surrogate, threshold: number, runVariance: number): LimitModel => {
    const centre = process.predict(process.ellipsoid.locate(process.ellipsoid.centre));
    const ofConfirmation = noise === "none" ? EXACT_VARIANCE : runVariance / confirmationRuns;
    // A search that kept away from wherever it is unsure would never learn where the limit lies.
    const ofModel = clamp(
      process.covariance(centre, centre),
      0,
      noise === "none" ? Infinity : TUNING.marginCap ** 2 * ofConfirmation,
    );
    const margin = Math.sqrt(TUNING.modelMargin ** 2 * ofModel + TUNING.confirmationMargin ** 2 * ofConfirmation);
    return {
      model: process,
      surface: meanFunctionOf(process),
      offset: (base - threshold) / scale + margin,
      margin,
      scale,
      noise: noise === "none" ? 0 : Math.sqrt(runVariance),
    };
  };

  return (ellipsoid, observations) => {
    const sites = observations.map((source) => limit.at(source));
    const series = sites.map(({ x, mean, count, deviation, outputs }, k) => ({
      x,
      mean,
      count,
      deviation,
      outputs,
      block: observations[k].block,
    }));
    values = noise === "white" && TUNING.modelsChances ? twoValuesOf(sites, values) : undefined;
    if (values && values[0] < 0 && values[1] > 0) {
      const [low, high] = values;
      const allowed = -low / (high - low);
      chanceFitter ??= new ChanceFitter(dimension, allowed);
      const surrogate = chanceFitter.fit(
        ellipsoid,
        series.map((one) => ({ ...one, mean: (one.mean - low) / (high - low) })),
      );
      const { base, scale } = surrogate;
      const varianceAt = (chance: number) => 1 / (scale * scale * Math.max(1e-3, chance * (1 - chance)));
      return {
        ...modelOf(surrogate, base, varianceAt(allowed)),
        runVarianceAt: ({ mean }) => varianceAt(logistic(base + scale * mean)),
      };
    }
    const fitted = linkedFitter.fit(ellipsoid, series, { thresholds: [0] });
    if (!fitted) return series[0].mean > 0 ? "missed" : "met";
    const { surrogate, link } = fitted;
    const runVariance = link.slope(0) ** 2 * surrogate.process.runVarianceAt(ellipsoid.locate(ellipsoid.centre));
    return modelOf(surrogate, link.apply(0), runVariance);
  };
}
