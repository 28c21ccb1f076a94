// The chance that a run succeeds, where some have failed.
import { dot } from "../../core/numerics/vectors.js";
import { chanceAt, fitLogOdds } from "./log-odds.js";
import { fitLength, predictorOf, type Sample } from "./sparse-process.js";

const MOST_CENTRES = 80;
/** With the first, failures fall at random. The last lets the chance go from 0 to 1 within a short way. */
const PENALTIES = [Infinity, 1, 0.01];

/** A smooth fit to the successes blurs an edge, so a logistic curve of that fit sharpens it (Platt, 1999). */
export function fitSuccess(sample: Sample, successes: readonly boolean[]): (input: Float64Array) => number {
  const values = Float64Array.from(successes, Number);
  const process = fitLength(sample, Math.min(MOST_CENTRES, values.length >> 1), [values]);
  const fit = process.fit(values);
  const rows = Array.from(values, (value, i) => Float64Array.of(1, value - fit.residuals[i] - 0.5));
  const coefficients = fitLogOdds(rows, successes, sample.weights, PENALTIES);
  const smoothAt = predictorOf(process, [fit]);
  // Runs that are left out of a flat fit seem to go against it.
  if (!(coefficients[1] > 0)) return () => 1;
  return (input) => chanceAt(dot(coefficients, [1, smoothAt(input)[0] - 0.5]));
}
