// Objectives other than the mean. Methods minimize means, so they are shown the statistic of each small group of runs.
import type { Site } from "../archive.js";
import { binomialCdf, logGamma } from "./distributions.js";
import { mean, meanInterval, quantile, standardDeviation, type Estimate } from "./summaries.js";
import { clamp, sequence } from "../numerics/vectors.js";

export type Statistic =
  { readonly quantile: number } | { readonly worstOf: number } | { readonly meanPlusDeviations: number };

/** All values are in the sign that methods minimize. */
export interface Criterion {
  readonly groupSize: number;
  /** The fresh runs that a sound interval needs. */
  readonly wantedRuns: number;
  /** An estimate from one group, with as little bias as can be had. */
  combine(group: Site): number;
  estimate(runs: Site): Estimate;
}

/** Quenouille's bias correction and Tukey's interval, from a statistic and its leave-one-out values. */
export function jackknife(whole: number, leftOut: readonly number[]): Estimate {
  if (leftOut.length < 2) return { value: whole, interval: [-Infinity, Infinity] };
  const pseudoValues = leftOut.map((part) => whole + (leftOut.length - 1) * (whole - part));
  return { value: mean(pseudoValues), interval: meanInterval(pseudoValues) };
}

/** Hyndman and Fan's definition 8, which is about median-unbiased for any distribution. */
function sampleQuantile(values: readonly number[], probability: number): number {
  const position = (values.length + 1 / 3) * probability - 2 / 3;
  return quantile(values, clamp(position / Math.max(1, values.length - 1), 0, 1));
}

function quantileCriterion(probability: number, runsPerAxis: number): Criterion {
  const tail = Math.min(probability, 1 - probability);
  return {
    // The bias falls with the group's size, so a larger budget buys larger groups.
    groupSize: Math.max(3, Math.ceil(0.999 / tail), Math.floor(Math.sqrt(runsPerAxis) / 3)),
    wantedRuns: Math.max(20, Math.ceil(Math.log(0.025) / Math.log(1 - tail)) + 4),
    combine: ({ values }) => sampleQuantile(values, probability),
    estimate({ values }) {
      // The number of runs below the quantile is binomial, whatever their distribution.
      const sorted = [-Infinity, ...Float64Array.from(values).sort(), Infinity];
      const below = sequence(values.length + 1, (count) => binomialCdf(count, values.length, probability));
      const [low, high] = [
        below.findIndex((chance) => chance > 0.025),
        below.findIndex((chance) => chance >= 0.975) + 1,
      ];
      return { value: sampleQuantile(values, probability), interval: [sorted[low], sorted[high]] };
    },
  };
}

function worstCriterion(size: number): Criterion {
  const worst = (values: readonly number[]) => values.reduce((most, value) => Math.max(most, value));
  return {
    groupSize: size,
    wantedRuns: 8 * size,
    combine: ({ values }) => worst(values),
    estimate({ values }) {
      const groups = sequence(Math.max(1, Math.floor(values.length / size)), (k) =>
        worst(values.slice(k * size, (k + 1) * size)),
      );
      return { value: mean(groups), interval: meanInterval(groups) };
    },
  };
}

function spreadCriterion(factor: number, runsPerAxis: number): Criterion {
  const plain = (values: readonly number[]) => mean(values) + factor * standardDeviation(values);
  // The expected sample deviation of so many standard normals.
  const expected = (count: number) =>
    Math.sqrt(2 / (count - 1)) * Math.exp(logGamma(count / 2) - logGamma((count - 1) / 2));
  return {
    groupSize: Math.max(4, Math.floor(Math.sqrt(runsPerAxis) / 4)),
    wantedRuns: 30,
    combine: ({ mean, deviation, count }) => mean + (factor * deviation) / expected(Math.max(2, count)),
    estimate: ({ values }) =>
      jackknife(plain(values), values.length > 2 ? values.map((_, k) => plain(values.toSpliced(k, 1))) : []),
  };
}

/** "Worst" and "plus" lean against the goal; a quantile is that of the user's own values. */
export function criterionOf(statistic: Statistic, sign: 1 | -1, runsPerAxis: number): Criterion {
  if ("worstOf" in statistic) return worstCriterion(statistic.worstOf);
  if ("quantile" in statistic)
    return quantileCriterion(sign > 0 ? statistic.quantile : 1 - statistic.quantile, runsPerAxis);
  return spreadCriterion(statistic.meanPlusDeviations, runsPerAxis);
}
