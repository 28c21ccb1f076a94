// The fit to each observation, with the ranges in which single runs and observations should lie.
import { negativeBinomialCdf, normalQuantile } from "../core/statistics/distributions.js";
import { mean, quantile, standardDeviation, type Interval } from "../core/statistics/summaries.js";
import type { Calibration } from "./calibration.js";
import type { DataPoint } from "./data/points.js";
import type { Errors } from "./losses/errors.js";
import { LEAST_RATIO } from "./losses/models.js";
import { labelFit } from "./data/records.js";
import type { CalibrationResult } from "./types.js";

const TAILS = [0.05, 0.95] as const;
/** Above this mean, a count's distribution function is slow to compute, and is as good as that of a scaled count. */
const LARGEST_COUNT = 1000;
/** A negative binomial whose variance exceeds its mean by this share stands in for the Poisson. */
const LEAST_OVERDISPERSION = 1e-3;

/** Of the negative binomial with this mean and variance. */
function countQuantile(probability: number, centre: number, variance: number): number {
  if (!(centre > 0)) return 0;
  const unit = Math.max(1, Math.min(centre / LARGEST_COUNT, variance / centre));
  if (centre / unit > LARGEST_COUNT * (1 + LEAST_OVERDISPERSION))
    return centre + normalQuantile(probability) * Math.sqrt(variance);
  const dispersion = centre / unit / Math.max(variance / centre / unit - 1, LEAST_OVERDISPERSION);
  // By Cantelli's inequality, the 95% point lies within √19 standard deviations of the mean.
  let [below, above] = [-1, Math.ceil((centre + Math.sqrt(19 * variance)) / unit)];
  while (above - below > 1) {
    const count = Math.floor((below + above) / 2);
    if (negativeBinomialCdf(count, centre / unit, dispersion) < probability) below = count;
    else above = count;
  }
  return above * unit;
}

/** `values` are the runs at the answer, and `band` their middle. They count only if the data varies as a run does. */
function observationBand(
  { term, model }: Required<Omit<Errors, "dispersion">>,
  point: DataPoint,
  values: number[],
  band?: Interval,
): Interval {
  const centre = mean(values);
  let variance = model.variance(point, centre);
  if (band) {
    const ofRuns = standardDeviation(values) ** 2;
    // Errors that were fitted to the residuals hold the runs' variation already. Stated ones add to it.
    variance = term.isScatterDeclared
      ? mean(values.map((one) => model.variance(point, one))) + ofRuns
      : Math.max(variance, ofRuns);
  }
  const [low, high] = TAILS.map((tail) => {
    if (term.isCount) return countQuantile(tail, centre, variance);
    const reach = normalQuantile(tail) * Math.sqrt(variance);
    return term.loss === "lognormal" && centre > 0
      ? centre * Math.exp(reach / Math.max(centre, LEAST_RATIO * point.value!))
      : centre + reach;
  });
  // Runs may be more skewed than the distribution that has their variance.
  return band ? [Math.min(low, band[0]), Math.max(high, band[1])] : [low, high];
}

/** `runs` are fresh ones at the answer. */
export function fitOf(
  calibration: Calibration,
  runs: readonly Float64Array[],
  errors: readonly Errors[],
): CalibrationResult["fit"] {
  const { points, options } = calibration;
  const isProcess = options.scatter !== "independent" && runs.length > 1;
  const fitted = points.map((point, j) => {
    const { value, lower, upper } = point;
    const { term, model } = errors.findLast(({ term }) => term.start <= j)!;
    const values = runs.map((run) => run[j]);
    const band: Interval = [quantile(values, TAILS[0]), quantile(values, TAILS[1])];
    const given = Object.entries({ observed: value, lower, upper }).filter(([, entry]) => entry !== undefined);
    return {
      ...Object.fromEntries(given),
      mean: mean(values),
      band,
      ...(model && { observationBand: observationBand({ term, model }, point, values, isProcess ? band : undefined) }),
    };
  });
  return labelFit(calibration.observations, fitted);
}
