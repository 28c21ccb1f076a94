// The values that a front reports. The model's word on the chosen designs is tested on fresh runs, which played no part
// in choosing them, and each design's own fresh runs are weighed against it (Fay and Herriot, 1979).
import type { Site } from "../core/archive.js";
import { sequence, sum } from "../core/numerics/vectors.js";
import { studentQuantile } from "../core/statistics/distributions.js";
import { median, type Interval } from "../core/statistics/summaries.js";
import type { Estimate } from "./response-model.js";

/** One response at one design. */
export interface Evidence {
  /** From before the fresh runs. */
  readonly predicted: Estimate;
  /** The variance of one run, by the model. */
  readonly noise: number;
  readonly fresh: Site;
}

export interface Checked extends Estimate {
  readonly interval: Interval;
  /** Whether the design's own runs count for more than the model. */
  readonly restsOnRuns: boolean;
}

/** The model's noise counts for so many degrees of freedom beside the fresh runs' scatter. */
const MODEL_DEGREES = 2;
/** The noise of all the designs counts for so many beside one design's own. */
const POOLED_DEGREES = 6;
/** The misfit's standard deviation is tried from 2⁻⁴ to 2¹⁶ times its prior scale, in steps of this power of 2. */
const GRID = { from: -4, step: 0.25, size: 81 };

/** The variance of one run at each design, and the degrees of freedom behind it. */
function noiseOf(evidence: readonly Evidence[]): { variances: number[]; degrees: number } {
  const degreesOf = ({ fresh }: Evidence) => Math.max(0, fresh.count - 1);
  const squaresOf = (one: Evidence) => degreesOf(one) * one.fresh.deviation ** 2;
  const degrees = MODEL_DEGREES + sum(evidence.map(degreesOf));
  const isModelled = evidence.every(({ noise }) => noise > 0);
  const factor = isModelled
    ? (MODEL_DEGREES + sum(evidence.map((one) => squaresOf(one) / one.noise))) / degrees
    : sum(evidence.map(squaresOf)) / degrees;
  const variances = evidence.map(
    (one) =>
      (POOLED_DEGREES * factor * (isModelled ? one.noise : 1) + squaresOf(one)) / (POOLED_DEGREES + degreesOf(one)),
  );
  return { variances, degrees };
}

/**
 * Equation (6): the posterior mean of the variance that the model's errors have beyond what it claims. Its root has a
 * half-Cauchy prior, on the scale of the claimed errors. A `miss` is a fresh mean less the model's.
 */
function misfitOf(tests: readonly { miss: number; variance: number }[], scale: number): number {
  if (tests.length === 0) return scale * scale;
  const unit = scale || Math.max(...tests.map(({ miss }) => Math.abs(miss)));
  if (unit === 0) return 0;
  const sizes = sequence(GRID.size, (k) => 2 ** (GRID.from + k * GRID.step));
  const logWeights = sizes.map((size) => {
    const terms = tests.map(({ miss, variance }) => {
      const total = variance / unit ** 2 + size * size;
      return Math.log(total) + (miss / unit) ** 2 / total;
    });
    return Math.log(size / (1 + size * size)) - sum(terms) / 2;
  });
  const highest = Math.max(...logWeights);
  const weights = logWeights.map((logWeight) => Math.exp(logWeight - highest));
  return (unit * unit * sum(weights.map((weight, k) => weight * sizes[k] ** 2))) / sum(weights);
}

/** `misfit` is the model's error beyond what it claimed, as a multiple of its typical claim. */
export function checked(evidence: readonly Evidence[]): { estimates: Checked[]; misfit: number } {
  const { variances, degrees } = noiseOf(evidence);
  const ofFresh = evidence.map(({ fresh }, k) => (fresh.count > 0 ? variances[k] / fresh.count : Infinity));
  const tests = evidence.flatMap(({ predicted: { mean, error }, fresh }, k) =>
    fresh.count > 0 ? { miss: fresh.mean - mean, variance: error * error + ofFresh[k] } : [],
  );
  const scale = median(evidence.map(({ predicted }) => predicted.error));
  const misfit = misfitOf(tests, scale);
  const estimates = evidence.map(({ predicted, fresh }, k): Checked => {
    // Equation (7).
    const ofModel = predicted.error ** 2 + misfit;
    const weight = fresh.count === 0 ? 0 : ofFresh[k] === 0 ? 1 : ofModel / (ofModel + ofFresh[k]);
    const mean = weight === 1 ? fresh.mean : predicted.mean + weight * (fresh.mean - predicted.mean);
    const error = Math.sqrt(weight > 0 ? weight * ofFresh[k] : ofModel);
    const restsOnRuns = weight > 0.5;
    const half = error * studentQuantile(0.975, restsOnRuns ? Math.min(degrees, 30) : 30);
    return { mean, error, interval: [mean - half, mean + half], restsOnRuns };
  });
  return { estimates, misfit: Math.sqrt(misfit) / scale };
}
