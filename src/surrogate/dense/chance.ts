// Models the chance of an event, from runs that each say only whether it happened.
import { clamp } from "../../core/numerics/vectors.js";
import type { Interval } from "../../core/statistics/summaries.js";
import { logistic, logOddsScale } from "../scale.js";
import { DenseOutput } from "./dense-output.js";
import type { Ellipsoid } from "./ellipsoid.js";
import { GaussianProcess } from "./gaussian-process.js";
import { priorOf } from "./kernel.js";
import type { Observation } from "./observations.js";

/** The process's unit, in log odds. */
const UNIT = 2;
/** The expansion stays within so many log odds of an even chance and the typical one, which keeps the steps stable. */
const LOG_ODDS_BEYOND = 2.5;
/** Steps of reweighting in the first fit, and in later ones, which start from the last. */
const PASSES = { first: 5, later: 2 };

/**
 * Equation (8) of docs/model.md: a Gaussian process of the log odds, by iteratively reweighted least squares. Runs of 0 or
 * 1 say too little to learn the kernel from, so its weights stay at their prior means. `typical` is the mean that is
 * expected before any run.
 */
export function fitChance(
  ellipsoid: Ellipsoid,
  observations: readonly Observation[],
  [low, high]: Interval,
  typical: number,
  last?: DenseOutput,
): DenseOutput {
  const scale = logOddsScale([low, high]);
  const weights = Float64Array.from(priorOf(ellipsoid.dimension, "white").means, Math.exp);
  const base = scale.apply(typical);
  const bounded = (odds: number) =>
    clamp(odds, Math.min(0, base) - LOG_ODDS_BEYOND, Math.max(0, base) + LOG_ODDS_BEYOND);
  const points = observations.map(({ x }) => ellipsoid.locate(x));
  let logOdds = observations.map(({ x }) =>
    last ? bounded(last.base + UNIT * last.process.mean(last.process.ellipsoid.locate(x))) : 0,
  );
  for (let pass = last ? PASSES.later : PASSES.first; ;) {
    const data = observations.map((source, k) => {
      const chance = logistic(logOdds[k]);
      const variance = 1 / (chance * (1 - chance));
      const value = (logOdds[k] + ((source.mean - low) / (high - low) - chance) * variance - base) / UNIT;
      const sampleVariance = variance / UNIT ** 2;
      return { source, point: points[k], value, height: 0, extraVariance: 0, sampleVariance, pooledShare: 0 };
    });
    const process = new GaussianProcess(ellipsoid, data, weights);
    if (--pass === 0) return new DenseOutput(process, base, UNIT, scale, true);
    // Half steps, since whole ones can swing between two wrong fits.
    logOdds = process.fittedValues().map((value, k) => (logOdds[k] + bounded(base + UNIT * value)) / 2);
  }
}
