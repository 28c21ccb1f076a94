// The values that a front reports. The model's word on the chosen designs is tested on fresh runs, which played no part
// in choosing them, and each design's own fresh runs are weighed against it, by the Fay–Herriot estimator.
import type { Site } from "../core/archive.js";
import { clamp, largestMagnitude, sequence, sum } from "../core/numerics/vectors.js";
import { studentQuantile } from "../core/statistics/distributions.js";
import { median, type Interval } from "../core/statistics/summaries.js";
import { PLAIN, type Belief } from "../surrogate/index.js";
import type { Response } from "./model.js";

/** One response at one design. */
export interface DesignEvidence {
  /** From before the fresh runs. */
  readonly predicted: Belief;
  /** The variance of one run, by the model. */
  readonly noise: number;
  readonly fresh: Site;
  /** Whether the response has no noise, and the search ran this very design. */
  readonly isKnown: boolean;
}

export interface Checked extends Belief {
  readonly interval: Interval;
  /** Whether the design's own runs count for more than the model. */
  readonly restsOnRuns: boolean;
}

export interface Check {
  readonly estimates: readonly Checked[];
  /** Whether the fresh runs show that the model is far worse than it claimed. */
  readonly isContradicted: boolean;
}

/** Fresh runs contradict a model if its unclaimed error exceeds so many times the claimed one, with this chance. */
const CONTRADICTION = { size: 3, chance: 0.9 };
/** With so many degrees of freedom, Student's tails allow for the model's own weights being estimates. */
const MOST_DEGREES = 30;
/** The model's noise counts for so many degrees of freedom beside the fresh runs' scatter. */
const MODEL_DEGREES = 2;
/** The noise of all the designs counts for so many beside one design's own. */
const POOLED_DEGREES = 6;
/** The misfit's standard deviation is tried from 2⁻⁴ to 2¹⁶ times its prior scale, in steps of this power of 2. */
const GRID = { from: -4, step: 0.25, size: 81 };

export const exactly = (mean: number): Checked => ({ mean, error: 0, interval: [mean, mean], restsOnRuns: true });

/** The variance of one run at each design, and the degrees of freedom behind it. */
function noiseOf(evidence: readonly DesignEvidence[], hasTails = false): { variances: number[]; degrees: number } {
  const degreesOf = ({ fresh }: DesignEvidence) => Math.max(0, fresh.count - 1);
  const squaresOf = (one: DesignEvidence) => degreesOf(one) * one.fresh.deviation ** 2;
  const degrees = MODEL_DEGREES + sum(evidence.map(degreesOf));
  const isModelled = evidence.every(({ noise }) => noise > 0);
  const factor = isModelled
    ? (MODEL_DEGREES + sum(evidence.map((one) => squaresOf(one) / one.noise))) / degrees
    : sum(evidence.map(squaresOf)) / degrees;
  const variances = evidence.map(
    (one) =>
      (POOLED_DEGREES * factor * (isModelled ? one.noise : 1) + squaresOf(one)) / (POOLED_DEGREES + degreesOf(one)),
  );
  // A few runs that missed the rare large values say nothing against them.
  return {
    variances: variances.map((variance, k) => Math.max(variance, hasTails ? evidence[k].noise : 0)),
    degrees,
  };
}

/**
 * Equation (4): the posterior mean of the variance that the model's errors have beyond what it claims, in units of each
 * test's `unit` squared. Its root has a half-Cauchy prior. A `miss` is a fresh mean less the model's.
 */
function misfitOf(tests: readonly { miss: number; variance: number; unit: number }[]) {
  if (tests.length === 0) return { misfit: 1, isContradicted: false };
  const sizes = sequence(GRID.size, (k) => 2 ** (GRID.from + k * GRID.step));
  const logWeights = sizes.map((size) => {
    const terms = tests.map(({ miss, variance, unit }) => {
      const total = variance / unit ** 2 + size * size;
      return Math.log(total) + (miss / unit) ** 2 / total;
    });
    return Math.log(size / (1 + size * size)) - sum(terms) / 2;
  });
  const highest = Math.max(...logWeights);
  const weights = logWeights.map((logWeight) => Math.exp(logWeight - highest));
  const meanOf = (of: (size: number) => number) =>
    sum(weights.map((weight, k) => weight * of(sizes[k]))) / sum(weights);
  return {
    misfit: meanOf((size) => size * size),
    isContradicted: meanOf((size) => Number(size > CONTRADICTION.size)) > CONTRADICTION.chance,
  };
}

/** So many standard errors to each side, on the output's scale where that reaches the mean. */
function intervalOf(
  { mean, error }: Belief,
  errors: number,
  { output, range: [low, high] }: Omit<Response, "formula">,
): Interval {
  const { apply, invert, slope } = output?.scale ?? PLAIN;
  const isOnScale = Math.abs(invert(apply(mean)) - mean) < 1e-6 * error && Number.isFinite(slope(mean));
  const endAt = (step: number) => (isOnScale ? invert(apply(mean) + step * slope(mean)) : mean + step);
  return [
    clamp(endAt(-errors * error), Math.min(low, mean), mean),
    clamp(endAt(errors * error), mean, Math.max(high, mean)),
  ];
}

export function checked(evidence: readonly DesignEvidence[], response: Omit<Response, "formula">): Check {
  const { diagnosis, output } = response;
  const { variances, degrees } = noiseOf(evidence, diagnosis.hasTails);
  const ofFresh = evidence.map(({ fresh }, k) => (fresh.count > 0 ? variances[k] / fresh.count : Infinity));
  const misses = evidence.map(({ predicted, fresh }) => (fresh.count > 0 ? fresh.mean - predicted.mean : 0));
  // A model that claims no error at all is measured by its misses.
  const typical =
    median(evidence.map(({ predicted }) => predicted.error).filter((error) => error > 0)) || largestMagnitude(misses);
  const units = evidence.map(({ predicted }) => Math.hypot(predicted.error, typical) / Math.SQRT2);
  const tests = evidence.flatMap(({ predicted: { error }, fresh }, k) =>
    fresh.count > 0 && typical > 0 ? { miss: misses[k], variance: error * error + ofFresh[k], unit: units[k] } : [],
  );
  const { misfit, isContradicted } = misfitOf(tests);
  const estimates = evidence.map(({ predicted, fresh, isKnown }, k): Checked => {
    if (isKnown && variances[k] === 0 && misses[k] === 0) return exactly(predicted.mean);
    // Runs that never varied, and that no fresh run has tested, set no limit to the noise.
    if (!output && !diagnosis.isExact && evidence.every((one) => one.fresh.count === 0))
      return { ...exactly(predicted.mean), interval: [-Infinity, Infinity] };
    // Equation (5).
    const ofModel = predicted.error ** 2 + misfit * units[k] ** 2;
    const weight = fresh.count === 0 ? 0 : ofFresh[k] === 0 ? 1 : ofModel / (ofModel + ofFresh[k]);
    const mean = weight === 1 ? fresh.mean : predicted.mean + weight * misses[k];
    const error = Math.sqrt(weight > 0 ? weight * ofFresh[k] : ofModel);
    const restsOnRuns = weight > 0.5;
    const errors = studentQuantile(0.975, restsOnRuns ? Math.min(degrees, MOST_DEGREES) : MOST_DEGREES);
    return { mean, error, interval: intervalOf({ mean, error }, errors, response), restsOnRuns };
  });
  return { estimates, isContradicted };
}
