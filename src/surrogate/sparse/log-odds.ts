// Logistic regression, for the chance of an event in a run.
import { Ridge } from "../../core/numerics/ridge.js";
import { clamp, dot, sum } from "../../core/numerics/vectors.js";
import { logistic } from "../scale.js";

/** No event is taken to be surer than these log odds, which few runs could not bear out. */
const LARGEST_LOG_ODDS = 9;
const STEPS = 8;
/** In the log odds, for any one run. */
const LONGEST_STEP = 4;

export const chanceAt = (logOdds: number) => logistic(clamp(logOdds, -LARGEST_LOG_ODDS, LARGEST_LOG_ODDS));

/** By reweighted ridge regressions. The first feature is the constant. */
export function fitLogOdds(
  rows: readonly Float64Array[],
  events: readonly boolean[],
  weights: Float64Array,
  penalties: readonly number[],
): Float64Array {
  const [count, hits] = [sum(weights), dot(weights, events.map(Number))];
  let coefficients: Float64Array = Float64Array.of(Math.log((hits + 0.5) / (count - hits + 0.5)));
  if (Math.min(hits, count - hits) < 2) return coefficients;
  for (let step = 0; step < STEPS; step++) {
    const odds = Float64Array.from(rows, (row) => clamp(dot(coefficients, row), -LARGEST_LOG_ODDS, LARGEST_LOG_ODDS));
    // Without the floor, one event that was thought impossible would throw the step far past the best fit.
    const variances = odds.map((logOdds, i) =>
      Math.max(logistic(logOdds) * logistic(-logOdds), Math.abs(Number(events[i]) - logistic(logOdds)) / LONGEST_STEP),
    );
    const sample = { weights: weights.map((weight, i) => weight * variances[i]), count };
    const working = odds.map((logOdds, i) => logOdds + (Number(events[i]) - logistic(logOdds)) / variances[i]);
    coefficients = new Ridge(rows, sample, 1, penalties).fit(working, 1).coefficients;
  }
  return coefficients;
}
