// The fit to each observation, with the ranges in which single runs and observations should lie.
import { negativeBinomialCdf, normalQuantile } from "../core/statistics/distributions.js";
import { mean, quantile, standardDeviation, type Interval } from "../core/statistics/summaries.js";
import type { Calibration } from "./calibration.js";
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

/** The factor on the variances that the loss takes the observations to have. Undefined if they have no errors of their own. */
function errorFactor(calibration: Calibration, means: Float64Array): number | undefined {
  if (!calibration.isSmooth) return undefined;
  if (calibration.isScatterDeclared) return 1;
  return calibration.options.scatter === "independent" ? calibration.of(means) / means.length : undefined;
}

/** `runs` are fresh ones at the answer. */
export function fitOf(calibration: Calibration, runs: readonly Float64Array[]): CalibrationResult["fit"] {
  const { points, options, isCount } = calibration;
  const series = points.map((_, j) => runs.map((run) => run[j]));
  const means = Float64Array.from(series, (values) => mean(values));
  const factor = errorFactor(calibration, means);
  const isProcess = options.scatter !== "independent" && runs.length > 1;
  const fit: CalibrationResult["fit"] = Object.fromEntries(points.map(({ output }) => [output, []]));
  points.forEach(({ output, row, key, value, lower, upper }, j) => {
    const values = series[j];
    const band: Interval = [quantile(values, TAILS[0]), quantile(values, TAILS[1])];
    const observationBand = (errors: number): Interval => {
      // The law of total variance.
      const variance = isProcess
        ? errors * mean(values.map((one) => calibration.varianceAt(j, one))) + standardDeviation(values) ** 2
        : errors * calibration.varianceAt(j, means[j]);
      const [low, high] = TAILS.map((tail) =>
        isCount ? countQuantile(tail, means[j], variance) : means[j] + normalQuantile(tail) * Math.sqrt(variance),
      );
      // Runs may be more skewed than the distribution that has their variance.
      return isProcess ? [Math.min(low, band[0]), Math.max(high, band[1])] : [low, high];
    };
    const given = Object.entries({ observed: value, lower, upper }).filter(([, entry]) => entry !== undefined);
    fit[output].push({
      at: key ?? row + 1,
      ...Object.fromEntries(given),
      mean: means[j],
      band,
      ...(factor !== undefined && { observationBand: observationBand(factor) }),
    });
  });
  return fit;
}
