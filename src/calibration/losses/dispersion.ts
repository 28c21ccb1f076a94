// The negative binomial's dispersion k, fitted to a series of counts whose means are given.
import { bisect } from "../../core/numerics/bisection.js";
import { lineMinimum } from "../../core/numerics/line-minimum.js";
import { largestMagnitude, type Vector } from "../../core/numerics/vectors.js";
import { chiSquareQuantile, logGamma } from "../../core/statistics/distributions.js";
import type { Estimate } from "../../core/statistics/summaries.js";
import type { DataPoint } from "../data/points.js";
import { counts } from "./models.js";

/** A count's standard deviation is then 4.5 times its mean. A smaller k would let any model pass, and flatten the loss. */
const LEAST_DISPERSION = 0.05;
/** On the scale of `Likelihood`. An error in k changes the loss only by its square. */
const SEARCH = { spacing: 2, tolerance: 1e-6 };

/** log Γ(x), less Stirling's formula. Differences of these keep their digits where those of log Γ do not. */
function stirlingError(x: number): number {
  if (x < 8) return logGamma(x) - (x - 0.5) * Math.log(x) + x - Math.log(2 * Math.PI) / 2;
  const t = 1 / (x * x);
  return (1 / 12 - t * (1 / 360 - t * (1 / 1260 - t * (1 / 1680 - t / 1188)))) / x;
}

/** −2 log likelihood where the means are the data, less that of Poisson counts. The deviance is the rest. */
export function dispersionCost(points: readonly DataPoint[], k: number): number {
  const own = stirlingError(k);
  let total = 0;
  for (const { value, weight } of points)
    if (value! > 0) total += weight * (Math.log1p(value! / k) + 2 * (own - stirlingError(value! + k)));
  return total;
}

/** A series' likelihood, as a function of t = log(1 + largest count / k). It is smooth at t = 0, the Poisson limit. */
class Likelihood {
  readonly range: readonly [number, number];
  private readonly largest: number;

  constructor(
    private readonly points: readonly DataPoint[],
    private readonly means: Vector,
  ) {
    this.largest = Math.max(1, largestMagnitude(points.map(({ value }) => value!)));
    this.range = [0, Math.log1p(this.largest / LEAST_DISPERSION)];
  }

  dispersionAt(t: number): number {
    return this.largest / Math.expm1(t);
  }

  /** −2 log likelihood, less that of Poisson counts whose means are the data. No mixture of Poissons goes below 0. */
  lossAt(t: number): number {
    const k = this.dispersionAt(t);
    const model = counts(k);
    return this.points.reduce(
      (total, point, j) => total + model.deviance(point, this.means[j]),
      dispersionCost(this.points, k),
    );
  }
}

/** The most likely dispersion, which is infinite if the counts vary no more than Poisson's, and the loss there. */
export function profileDispersion(points: readonly DataPoint[], means: Vector): { dispersion: number; loss: number } {
  const likelihood = new Likelihood(points, means);
  const { x, value } = lineMinimum((t) => likelihood.lossAt(t), likelihood.range, SEARCH);
  return { dispersion: likelihood.dispersionAt(x), loss: value };
}

/**
 * Fitted means lie closer to the data than the true ones, so the most likely k is too large. Cox and Reid's adjustment
 * adds log det(JᵀWJ) to the loss, which changes with k as −Σ leverage × log variance does. The interval is that of the
 * adjusted likelihood.
 */
export function estimateDispersion(points: readonly DataPoint[], means: Vector, leverages: Vector): Estimate {
  const likelihood = new Likelihood(points, means);
  const adjusted = (t: number) => {
    const model = counts(likelihood.dispersionAt(t));
    const logVariance = (j: number) => Math.log(model.variance(points[j], means[j]));
    return points.reduce((total, _, j) => total - leverages[j] * logVariance(j), likelihood.lossAt(t));
  };
  const best = lineMinimum(adjusted, likelihood.range, SEARCH);
  const level = best.value + chiSquareQuantile(0.95, 1);
  const isWithin = (t: number) => adjusted(t) <= level;
  const [high, low] = likelihood.range.map((end) =>
    isWithin(end) ? end : bisect(isWithin, [best.x, end], { tolerance: SEARCH.tolerance }),
  );
  return {
    value: likelihood.dispersionAt(best.x),
    interval: [likelihood.dispersionAt(low), likelihood.dispersionAt(high)],
  };
}
