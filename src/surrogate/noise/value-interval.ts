// The interval for the mean at one point. A handful of runs there cannot show the shape of the noise, so the study's
// other runs supply it: that the output is 0 or 1, that it is skewed, or that it has rare large values.
import { unseenJump, type Site } from "../../core/archive.js";
import { quadraticTerms, termCount } from "../../core/numerics/quadratic.js";
import { combine, dot, largestMagnitude, orthonormalize, subtract, sum } from "../../core/numerics/vectors.js";
import type { Noise } from "../../core/protocol.js";
import { chiSquareQuantile, normalQuantile, studentQuantile } from "../../core/statistics/distributions.js";
import { diagnose, fewValuesOf } from "./diagnosis.js";
import { holding, type IndependentRuns, type RareValue } from "./rare-values.js";
import {
  chanceInterval,
  mean,
  meanInterval,
  signed,
  skewnessOf,
  standardDeviation,
  type Interval,
} from "../../core/statistics/summaries.js";

export interface ValueInterval {
  readonly interval: Interval;
  /** Present where rare values decide the interval, and the point's own runs hold too few of them to average. */
  readonly rareValues?: { readonly count: number; readonly runs: number; readonly size: number };
}

/** The share of the runs, and their least number, that count as near the answer. */
const NEAR = { share: 0.5, least: 30 };
/** With so many events, a count is close to normal. */
const ENOUGH_EVENTS = 10;
/** The quadratic that takes the trend out of the runs needs so many for each term, and is given no more than `most`. */
const TREND_RUNS = { perTerm: 3, most: 200 };

const runsIn = (samples: readonly IndependentRuns[]) => sum(samples.map(({ values }) => values.length));

/** 1 if every run gave 0 or 1, and −1 if every run gave 0 or −1, as such an output does when it is maximized. */
function binaryUnit(sites: readonly Site[], sign: 1 | -1 = 1): 1 | -1 | undefined {
  const values = fewValuesOf(sites);
  return ([sign, -sign] as (1 | -1)[]).find((unit) => values?.every((value) => value === 0 || value === unit));
}

/** For any of these sites, from its own runs. Of the others it asks only whether they are all 0 or 1, and how far they jump. */
export function siteIntervals(sites: readonly Site[], sign: 1 | -1 = 1): (site: Site) => Interval {
  const unit = binaryUnit(sites, sign);
  const jump = unseenJump(sites);
  return (site) => {
    if (!unit) return meanInterval(site.values, jump);
    return signed(chanceInterval(site.values.filter((value) => value !== 0).length, site.count), unit);
  };
}

/** The residuals from a quadratic through these runs, or none if they are too few. */
function residualsOf(samples: readonly IndependentRuns[]): number[] {
  const runs = samples.flatMap(({ site, values }) => values.map((value) => ({ x: site.x, value })));
  const used = runs.slice(0, TREND_RUNS.most);
  if (used.length === 0 || used.length < TREND_RUNS.perTerm * termCount(used[0].x.length)) return [];
  const [centre] = used;
  const widths = centre.x.map((part, i) => largestMagnitude(used.map(({ x }) => x[i] - part)) || 1);
  const height = largestMagnitude(used.map(({ value }) => value - centre.value)) || 1;
  const rows = used.map(({ x }) => quadraticTerms(x.map((part, i) => (part - centre.x[i]) / widths[i])));
  // The runs may be at far fewer points than there are terms, and on such a matrix ml-matrix's SVD may never return.
  const basis = orthonormalize(Array.from(rows[0], (_, k) => rows.map((row) => row[k])));
  const values = used.map(({ value }) => (value - centre.value) / height);
  const fitted = combine(
    basis,
    basis.map((pattern) => dot(pattern, values)),
  );
  return subtract(values, fitted).map((residual) => residual * height);
}

/**
 * A few runs that miss the long side of skewed noise have too small a spread as well. So where the residuals are clearly
 * skewed, that side uses their spread. They may hold misfit too, so it is kept within the 95% interval for the runs' own.
 */
function skewedInterval(values: readonly number[], residuals: readonly number[], jump: number): Interval {
  const skewness = skewnessOf(residuals) || 0;
  const [low, high] = meanInterval(values, jump, skewness);
  if (Math.abs(skewness) <= normalQuantile(0.95) * Math.sqrt(6 / residuals.length)) return [low, high];
  const degrees = values.length - 1;
  const most = standardDeviation(values) * Math.sqrt(degrees / chiSquareQuantile(0.025, degrees));
  const error = Math.min(standardDeviation(residuals), most) / Math.sqrt(values.length);
  const end = mean(values) + Math.sign(skewness) * studentQuantile(0.975, degrees) * error;
  return [Math.min(low, end), Math.max(high, end)];
}

/**
 * What rare values on one side add to the mean: their chance near the answer, times their size. The far end allows
 * for one more as large as any that was seen, so it is above 0 even if they were all seen further away.
 */
function contribution(near: readonly number[], all: readonly number[], runs: number) {
  const [least, most] = chanceInterval(near.length, runs);
  const estimate = sum(near) / runs;
  const largest = largestMagnitude(all);
  return {
    estimate,
    less: estimate - least * mean(near),
    more: (most * (sum(near) + largest)) / (near.length + 1) - estimate,
  };
}

/** `answer` holds fresh runs, and `sites` those of the search. */
export function valueInterval(answer: Site, sites: readonly Site[], noise: Noise, sign: 1 | -1 = 1): ValueInterval {
  const everywhere = [answer, ...sites];
  if (answer.count < 2 || binaryUnit(everywhere, sign)) return { interval: siteIntervals(everywhere, sign)(answer) };
  const { samples, rare } = diagnose({ sites: everywhere, noise, about: { site: answer } });
  const near = holding(samples, Math.max(NEAR.least, NEAR.share * runsIn(samples)));
  const usual = near.map(({ site, values }) => {
    const own = new Set(rare.filter((one) => one.site === site).map(({ value }) => value));
    return { site, values: values.filter((value) => !own.has(value)) };
  });
  const residuals = residualsOf(usual);
  if (rare.length === 0) return { interval: skewedInterval(answer.values, residuals, unseenJump(sites)) };

  // The mean is that of the usual runs, plus what rare values add above and take away below. Their errors add in squares.
  const nearSites = new Set(near.map(({ site }) => site));
  const [above, below] = [1, -1].map((side) => {
    const sizes = (values: readonly RareValue[]) => values.map(({ size }) => side * size).filter((size) => size > 0);
    return contribution(sizes(rare.filter(({ site }) => nearSites.has(site))), sizes(rare), runsIn(near));
  });
  const body = usual[0].values.length > 1 ? usual[0].values : answer.values;
  const [bodyMean, [bodyLow, bodyHigh]] = [mean(body), skewedInterval(body, residuals, 0)];
  const centre = bodyMean + above.estimate - below.estimate;
  const low = centre - Math.hypot(bodyMean - bodyLow, above.less, below.more);
  const high = centre + Math.hypot(bodyHigh - bodyMean, above.more, below.less);
  // Their chance at the answer may differ from that around it, so what its own runs allow stays in.
  const own = meanInterval(answer.values);
  const interval: Interval = [Math.min(low, own[0]), Math.max(high, own[1])];
  const isDecisive = Math.max(above.more, below.more) > (bodyHigh - bodyLow) / 2;
  if (!isDecisive || answer.count - body.length >= ENOUGH_EVENTS) return { interval };
  const size = largestMagnitude(rare.map((one) => one.size));
  return { interval, rareValues: { count: rare.length, runs: runsIn(samples), size } };
}
