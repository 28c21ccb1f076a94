import { betaQuantile, studentQuantile } from "./distributions.js";
import { combine, largestMagnitude, sequence, sum, type Vector } from "../numerics/vectors.js";

export type Interval = [low: number, high: number];

/** Of sign × the value. Adding 0 turns −0 into 0. */
export const signed = ([low, high]: Interval, sign: 1 | -1): Interval =>
  sign > 0 ? [low + 0, high + 0] : [0 - high, 0 - low];

export interface Estimate {
  readonly value: number;
  /** 95%. */
  readonly interval: Interval;
}

/** Of a distribution, from draws. */
export interface Summary {
  readonly mean: number;
  readonly median: number;
  /** The middle 95%. */
  readonly interval: Interval;
}

export function summaryOf(draws: Vector): Summary {
  return { mean: mean(draws), median: median(draws), interval: [quantile(draws, 0.025), quantile(draws, 0.975)] };
}

/** A running mean: exact for equal values, and safe where a sum would overflow. */
export function mean(values: Vector): number {
  let result = 0;
  for (let i = 0; i < values.length; i++) result += values[i] / (i + 1) - result / (i + 1);
  return result;
}

/** The sample standard deviation, 0 for a single value. Scaled, because squares of penalties overflow. */
export function standardDeviation(values: Vector): number {
  const scale = largestMagnitude(values);
  if (values.length < 2 || scale === 0) return 0;
  const centre = mean(values) / scale;
  let squares = 0;
  for (let i = 0; i < values.length; i++) squares += (values[i] / scale - centre) * (values[i] / scale - centre);
  return scale * Math.sqrt(squares / (values.length - 1));
}

/** The weighted mean of some vectors, and their covariance about it, with no correction for their number. */
export function momentsOf(
  vectors: readonly Vector[],
  weights: Vector = vectors.map(() => 1),
): { centre: Float64Array; covariance: number[][] } {
  const total = sum(weights);
  const centre = combine(vectors, weights).map((part) => part / total);
  const covariance = sequence(centre.length, () => sequence(centre.length, () => 0));
  vectors.forEach((vector, k) => {
    for (let i = 0; i < centre.length; i++) {
      const part = (weights[k] / total) * (vector[i] - centre[i]);
      for (let j = 0; j <= i; j++) covariance[j][i] = covariance[i][j] += part * (vector[j] - centre[j]);
    }
  });
  return { centre, covariance };
}

/** Interpolates between order statistics, as R and NumPy do by default. */
export function quantile(values: Vector, probability: number): number {
  const sorted = Float64Array.from(values).sort();
  const position = probability * (sorted.length - 1);
  const below = Math.floor(position);
  return position === below ? sorted[below] : sorted[below] + (position - below) * (sorted[below + 1] - sorted[below]);
}

export function median(values: Vector): number {
  return quantile(values, 0.5);
}

/** NaN for equal values. */
export function skewnessOf(values: readonly number[]): number {
  const [centre, deviation] = [mean(values), standardDeviation(values)];
  return mean(values.map((value) => ((value - centre) / deviation) ** 3));
}

/** Clopper and Pearson's interval for a chance. It covers at least 95% of the time, whatever the chance and the count. */
export function chanceInterval(events: number, trials: number): Interval {
  return [
    events === 0 ? 0 : betaQuantile(0.025, events, trials - events + 1),
    events === trials ? 1 : betaQuantile(0.975, events + 1, trials - events),
  ];
}

/**
 * A 95% interval for the mean. Student's interval misses too often on the long side of skewed output, so that side
 * is lengthened by the first Cornish–Fisher term, skewness × (2t² + 1) / (6√n) standard errors.
 * The values that miss most are those that show no skew, so `knownSkewness`, from other runs, counts too.
 * Equal values leave room for an event of size `jump` with a chance of 3/n.
 */
export function meanInterval(values: readonly number[], jump = 0, knownSkewness = 0): Interval {
  const count = values.length;
  if (count < 2) return [-Infinity, Infinity];
  const centre = mean(values);
  const deviation = standardDeviation(values);
  if (deviation === 0) return [centre - (3 * jump) / count, centre + (3 * jump) / count];
  const t = studentQuantile(0.975, count - 1);
  const leans = [skewnessOf(values), knownSkewness].map((skew) => (skew * (2 * t * t + 1)) / (6 * Math.sqrt(count)));
  const error = deviation / Math.sqrt(count);
  return [centre - (t - Math.min(0, ...leans)) * error, centre + (t + Math.max(0, ...leans)) * error];
}
