// A stated prior as a fit sees it: a density on the parameter's own scale, which is a coordinate of the unit cube.
import { clamp, sequence, sum } from "../../core/numerics/vectors.js";
import { positionOf, rateAt, valueAt, type Axis } from "../../core/space/axis.js";
import type { Space } from "../../core/space/space.js";
import { normalCdf } from "../../core/statistics/distributions.js";
import { familyOf, type Distribution, type Family } from "../../core/statistics/families.js";
import { priorsOf, statedPriors, type Prior } from "../../core/statistics/priors.js";

/** Shares of the support. So near an end where the density is 0, its logarithm goes on straight and stays finite. */
const GAP_TO_ZERO = 1e-9;
/** So near an end where it is infinite, it is held level. Otherwise that end would beat any data. */
const GAP_TO_POLE = 0.01;
/** The landmarks are the quantiles of normal scores, at this spacing and out to this score. */
const SCORES = { spacing: 0.05, last: 6 };

export class AxisPrior {
  /** The values that have mass, within the bounds. */
  readonly support: readonly [number, number];
  /** In the unit cube, where the density on this scale is normal. */
  readonly normal?: { readonly mean: number; readonly deviation: number };
  /** Positions that trace the prior's shape. */
  readonly landmarks: readonly number[];
  private readonly family: Family;
  /** The values between which the density is taken as it is. */
  private readonly regular: readonly number[];
  private readonly peak: number;

  /** `index` is that of its axis. */
  constructor(
    readonly name: string,
    readonly index: number,
    private readonly axis: Axis,
    distribution: Distribution,
    readonly prior: Prior,
  ) {
    const family = (this.family = familyOf(distribution));
    const [first, last] = (this.support = [
      Math.max(axis.min, family.support[0]),
      Math.min(axis.max, family.support[1]),
    ]);
    this.regular = [first, last].map((end, side) => {
      const inward = side === 0 ? 1 : -1;
      if (Number.isFinite(family.slope(end))) return end;
      if (family.logDensity(end) === -Infinity) return end + inward * GAP_TO_ZERO * (last - first);
      return end + inward * Math.min(GAP_TO_POLE * (last - first), Math.abs(prior.quantile(0.5) - end));
    });
    const bell = axis.isLog ? distribution.lognormal : distribution.normal;
    const [low, high] = [axis.min, axis.max].map(axis.isLog ? Math.log : Number);
    this.normal = bell && { mean: (bell[0] - low) / (high - low), deviation: bell[1] / (high - low) };
    this.landmarks = sequence(1 + (2 * SCORES.last) / SCORES.spacing, (k) =>
      this.quantile(normalCdf(k * SCORES.spacing - SCORES.last)),
    );
    this.peak = Math.max(...this.landmarks.map((position) => this.regularAt(position).logDensity));
  }

  /** In the unit cube. */
  quantile(probability: number): number {
    return positionOf(this.axis, this.prior.quantile(probability));
  }

  /** The standard normal value that has as much of the prior below it, to the nearest landmark. */
  scoreAt(position: number): number {
    const below = sum(this.landmarks.map((landmark) => (1 + Math.sign(position - landmark)) / 2));
    return (below - 0.5) * SCORES.spacing - SCORES.last;
  }

  endsNear(position: number, distance: number): boolean {
    return this.support.some((end) => Math.abs(positionOf(this.axis, end) - position) < distance);
  }

  /** The true one, up to a constant. */
  logDensityAt(position: number): number {
    const value = valueAt(this.axis, position);
    return this.prior.logDensity(value) + (this.axis.isLog ? Math.log(value) : 0);
  }

  /** −2 log density, which is about 1 at its least, with its slope and a curvature that is safe for a step. */
  penaltyAt(position: number): { penalty: number; slope: number; curvature: number } {
    const { logDensity, slope, curvature } = this.regularAt(position);
    const penalty = 1 + 2 * (this.peak - logDensity);
    // Where the penalty is straight or concave, its root is taken for a residual, as in Gauss–Newton.
    return { penalty, slope: -2 * slope, curvature: Math.max(-2 * curvature, (2 * slope ** 2) / Math.max(1, penalty)) };
  }

  private regularAt(position: number): { logDensity: number; slope: number; curvature: number } {
    const { axis, family, regular } = this;
    const wanted = valueAt(axis, position);
    const value = clamp(wanted, regular[0], regular[1]);
    const rate = rateAt(axis, value);
    // On a log scale the density gains the factor `value`, whose logarithm has this slope.
    const growth = axis.isLog ? rate / value : 0;
    const logDensity = family.logDensity(value) + (axis.isLog ? Math.log(value) : 0);
    const ownSlope = family.slope(value) * rate;
    const slope = ownSlope + growth;
    if (value === wanted)
      return { logDensity, slope, curvature: family.curvature(value) * rate ** 2 + ownSlope * growth };
    const change = (slope * (wanted - value)) / rate;
    return change < 0
      ? { logDensity: logDensity + change, slope, curvature: 0 }
      : { logDensity, slope: 0, curvature: 0 };
  }
}

export function axisPriorsOf(space: Space): AxisPrior[] {
  const priors = priorsOf(space);
  return Object.entries(statedPriors(space)).map(([name, distribution]) => {
    const index = space.free.indexOf(name);
    return new AxisPrior(name, index, space.axes[index], distribution, priors[index]);
  });
}
