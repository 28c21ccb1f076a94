// Models the chance of an event, from runs that each say only whether it happened.
import { clamp } from "../../core/numerics/vectors.js";
import type { Ellipsoid } from "./ellipsoid.js";
import { GaussianProcess } from "./gaussian-process.js";
import { priorOf } from "./kernel.js";
import type { Observation } from "./observations.js";
import { Surrogate } from "./surrogate.js";

const logit = (chance: number): number => Math.log(chance / (1 - chance));
export const logistic = (odds: number): number => 1 / (1 + Math.exp(-odds));

/** The process's unit, in log odds. */
const SCALE = 2;
/** The expansion stays within so many log odds of an even chance and the typical one, which keeps the steps stable. */
const LOG_ODDS_BEYOND = 2.5;
/** Steps of reweighting in the first fit, and in later ones, which start from the last. */
const PASSES = { first: 5, later: 2 };

/**
 * Equation (10): a Gaussian process of the log odds, by iteratively reweighted least squares. Runs of 0 or 1 say too
 * little to learn the kernel from, so its weights stay at their prior means.
 */
export class ChanceFitter {
  private readonly weights: Float64Array;
  private last: Surrogate | undefined;

  /** `typical` is the chance that is expected before any run. */
  constructor(
    dimension: number,
    private readonly typical: number,
  ) {
    this.weights = Float64Array.from(priorOf(dimension, "white").means, Math.exp);
  }

  /** Each observation's mean is the share of its runs in which the event happened. */
  fit(ellipsoid: Ellipsoid, observations: readonly Observation[]): Surrogate {
    const base = logit(this.typical);
    const bounded = (odds: number) =>
      clamp(odds, Math.min(0, base) - LOG_ODDS_BEYOND, Math.max(0, base) + LOG_ODDS_BEYOND);
    const points = observations.map(({ x }) => ellipsoid.locate(x));
    let logOdds = observations.map(({ x }) => bounded(this.last?.mean(x) ?? 0));
    for (let pass = this.last ? PASSES.later : PASSES.first; pass > 0; pass--) {
      const data = observations.map((source, k) => {
        const chance = logistic(logOdds[k]);
        const variance = 1 / (chance * (1 - chance));
        const value = (logOdds[k] + (source.mean - chance) * variance - base) / SCALE;
        return {
          source,
          point: points[k],
          value,
          height: 0,
          extraVariance: 0,
          sampleVariance: variance / SCALE ** 2,
          pooledShare: 0,
        };
      });
      const process = new GaussianProcess(ellipsoid, data, this.weights);
      // Half steps, since whole ones can swing between two wrong fits.
      logOdds = process.fittedValues().map((value, k) => (logOdds[k] + bounded(base + SCALE * value)) / 2);
      this.last = new Surrogate(process, base, SCALE);
    }
    return this.last!;
  }
}
