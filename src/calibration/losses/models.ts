// Each loss as a model of one observation, given the simulator's output and the size of the series' errors.
import { normalCdf } from "../../core/statistics/distributions.js";
import type { Random } from "../../core/statistics/random.js";
import type { DataPoint } from "../data/points.js";

type ObservedValue = Pick<DataPoint, "value" | "lower" | "upper" | "weight">;

export interface ObservationModel {
  /** The size of the errors: a scatter, or a count's dispersion. */
  readonly noise: number;
  /** −2 log likelihood, less what it would be if the mean were the observation. */
  deviance(point: ObservedValue, mean: number): number;
  /** Of the deviance, by the mean. */
  slope(point: ObservedValue, mean: number): number;
  /** Positive, and as large as a step of the search should take it to be. */
  curvature(point: ObservedValue, mean: number): number;
  readonly variance: (point: ObservedValue, mean: number) => number;
  /** The working residual, in the output's units: the slope is −2 residual / variance. */
  residual(point: ObservedValue, mean: number): number;
  /** An observation such as the model would make. */
  draw(point: Pick<ObservedValue, "weight">, mean: number, random: Random): number;
}

/** A weight divides the variance. */
export function normal(scatter: number): ObservationModel {
  const variance = ({ weight }: ObservedValue) => scatter ** 2 / weight;
  return {
    noise: scatter,
    deviance: ({ value, weight }, mean) => (weight * (mean - value!) ** 2) / scatter ** 2,
    slope: ({ value, weight }, mean) => (weight * 2 * (mean - value!)) / scatter ** 2,
    curvature: (point) => 2 / variance(point),
    variance,
    residual: ({ value }, mean) => value! - mean,
    draw: (point, mean, random) => mean + Math.sqrt(variance(point)) * random.normal(),
  };
}

/** A run may give 0 or less. Below this share of the observation the logarithm goes on straight, and stays finite. */
export const LEAST_RATIO = 1e-6;

/** The observation's logarithm is normal about the output's, so the output is its median. */
export function lognormal(scatter: number): ObservationModel {
  const floored = ({ value }: ObservedValue, mean: number) => Math.max(mean, LEAST_RATIO * value!);
  const variance = (point: ObservedValue, mean: number) => (scatter * floored(point, mean)) ** 2 / point.weight;
  const residual = (point: ObservedValue, mean: number) => {
    const at = floored(point, mean);
    return at * Math.log(point.value! / at) + (at - mean);
  };
  return {
    noise: scatter,
    deviance: (point, mean) => residual(point, mean) ** 2 / variance(point, mean),
    slope: (point, mean) => (-2 * residual(point, mean)) / variance(point, mean),
    curvature: (point, mean) => 2 / variance(point, mean),
    variance,
    residual,
    draw: ({ weight }, mean, random) => mean * Math.exp((scatter / Math.sqrt(weight)) * random.normal()),
  };
}

/** In standard deviations. With this corner, Huber's estimate loses 5% of its efficiency on normal errors. */
export const HUBER_CORNER = 1.345;

/** From the density exp(−deviance / 2): normal up to the corner, and exponential beyond it. */
function huberError(random: Random): number {
  const middle = Math.sqrt(2 * Math.PI) * (normalCdf(HUBER_CORNER) - 0.5);
  const tail = Math.exp(-(HUBER_CORNER ** 2) / 2) / HUBER_CORNER;
  let error = random.normal();
  if (random.uniform() * (middle + tail) < tail)
    return Math.sign(error) * (HUBER_CORNER + random.exponential() / HUBER_CORNER);
  while (Math.abs(error) > HUBER_CORNER) error = random.normal();
  return error;
}

/** Squares up to the corner, and straight lines beyond it. */
export function huber(scatter: number): ObservationModel {
  const { variance } = normal(scatter);
  /** The share of a residual that lies within the corner. */
  const share = (point: ObservedValue, mean: number) =>
    Math.min(1, (HUBER_CORNER * Math.sqrt(variance(point, mean))) / Math.abs(point.value! - mean));
  const residual = (point: ObservedValue, mean: number) => share(point, mean) * (point.value! - mean);
  return {
    noise: scatter,
    deviance(point, mean) {
      const within = residual(point, mean);
      return (within * (2 * (point.value! - mean) - within)) / variance(point, mean);
    },
    slope: (point, mean) => (-2 * residual(point, mean)) / variance(point, mean),
    // That of reweighted least squares, since the true curvature is 0 beyond the corner.
    curvature: (point, mean) => (2 * share(point, mean)) / variance(point, mean),
    variance,
    residual,
    draw: (point, mean, random) => mean + Math.sqrt(variance(point, mean)) * huberError(random),
  };
}

/** A run may give 0 where a count was seen. Below this mean the deviance goes on straight, instead of to infinity. */
const LEAST_MEAN = 0.01;

/** Negative binomial, and with an infinite dispersion Poisson. A weight multiplies the log likelihood. */
export function counts(dispersion: number): ObservationModel {
  const exactVariance = (mean: number) => mean + (mean * mean) / dispersion;
  const variance = ({ weight }: ObservedValue, mean: number) => exactVariance(Math.max(mean, LEAST_MEAN)) / weight;
  const floored = (observed: number, mean: number) => Math.max(mean, LEAST_MEAN * Math.min(1, observed));
  const slope = (observed: number, mean: number) => {
    const at = floored(observed, mean);
    return observed === 0 ? (mean < 0 ? 0 : 2 / (1 + at / dispersion)) : (2 * (at - observed)) / exactVariance(at);
  };
  return {
    noise: dispersion,
    deviance({ value, weight }, mean) {
      const observed = value!;
      const at = floored(observed, mean);
      const own = observed > 0 ? observed * Math.log(observed / at) : 0;
      const rest =
        dispersion === Infinity
          ? at - observed
          : (observed + dispersion) * Math.log1p((at - observed) / (observed + dispersion));
      return weight * (2 * (own + rest) + slope(observed, mean) * (mean - at));
    },
    slope: ({ value, weight }, mean) => weight * slope(value!, mean),
    curvature: (point, mean) => 2 / variance(point, Math.max(mean, point.value! / 2, 0.1)),
    variance,
    residual: ({ value }, mean) => value! - mean,
    draw: (_, mean, random) =>
      random.poisson(dispersion === Infinity ? mean : (mean * random.gamma(dispersion)) / dispersion),
  };
}

export const isOutside = ({ lower = -Infinity, upper = Infinity }: ObservedValue, low: number, high = low): boolean =>
  high < lower || low > upper;

/** Counts the outputs outside their bands. It has no slope, and a band is taken to reach two standard errors either way. */
export const envelope: ObservationModel = {
  noise: 1,
  deviance: (point, mean) => point.weight * Number(isOutside(point, mean)),
  slope: () => 0,
  curvature: () => 0,
  variance: ({ lower = -Infinity, upper = Infinity }) => ((upper - lower) / 4) ** 2 || Infinity,
  residual: () => 0,
  draw: (_, mean) => mean,
};
