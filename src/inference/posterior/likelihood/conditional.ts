// The distribution of one output of a noisy run, given the parameters and the run's earlier outputs. The emulator gives
// its mean. A local regression, among the runs whose past is most like the data's, corrects that and gives its spread.
import { Ridge } from "../../../core/numerics/ridge.js";
import { clamp, dot, indexOfLeast, sum } from "../../../core/numerics/vectors.js";
import { logGamma } from "../../../core/statistics/distributions.js";
import { chanceAt, fitLogOdds, type Scale } from "../../../surrogate/index.js";
import type { Past } from "./past.js";

/** Adds a value's log likelihood up to a constant, and its misfit: how far that is below the most that it could be. */
export type Judgement = (input: Float64Array, mean: number, totals: { logLikelihood: number; misfit: number }) => void;

/** Takes a run's own value, and all of its values on their scales. */
export type Conditional = (value: number, row: Float64Array) => Judgement;

/** With the first, a regression keeps only its constant. */
const PENALTIES = [Infinity, 2000, 300, 50, 8, 1, 0.1];
/** The Student distributions that are tried, and the one under which the spread is fitted. */
const DEGREES = { tried: [3, 6, 14, 100], fitted: 8 };
/** The log variance stays within this of its typical value. */
const LARGEST_SWING = 5;
const SCORING_STEPS = 4;

const studentConstant = (degrees: number) =>
  logGamma((degrees + 1) / 2) - logGamma(degrees / 2) - Math.log(degrees) / 2;

/** Fisher scoring of a Student's log variance. Each step is a ridge regression. */
function fitLogVariance(ridge: Ridge, errors: Float64Array, typical: number): Float64Array {
  const degrees = DEGREES.fitted;
  let coefficients: Float64Array = Float64Array.of(typical);
  for (let step = 0; step < SCORING_STEPS; step++) {
    const working = ridge.fitted(coefficients).map((fitted, i) => {
      const logVariance = clamp(fitted, typical - LARGEST_SWING, typical + LARGEST_SWING);
      const square = errors[i] ** 2 / Math.exp(logVariance);
      return logVariance + ((((degrees + 1) * square) / (degrees + square) - 1) * (degrees + 3)) / degrees;
    });
    coefficients = ridge.fit(working).coefficients;
  }
  return coefficients;
}

/** The degrees of freedom that suit these squared errors best, with the factor that their variance then needs. */
function fitTails(squares: Float64Array, weights: Float64Array): { degrees: number; factor: number } {
  const count = sum(weights);
  const fits = DEGREES.tried.map((degrees) => {
    let [factor, loss] = [1, 0];
    for (let step = 0; step < SCORING_STEPS; step++) {
      let total = 0;
      for (let i = 0; i < squares.length; i++)
        total += (weights[i] * (degrees + 1) * squares[i]) / (degrees + squares[i] / factor);
      factor = Math.max(total / count, 1e-6);
    }
    for (let i = 0; i < squares.length; i++) loss += weights[i] * Math.log1p(squares[i] / factor / degrees);
    return { degrees, factor, loss: ((degrees + 1) * loss) / count + Math.log(factor) - 2 * studentConstant(degrees) };
  });
  return fits[indexOfLeast(fits.map(({ loss }) => loss))];
}

/** A Student distribution on the output's scale. */
export function studentConditional(
  output: number,
  past: Past,
  inputs: readonly Float64Array[],
  scale: Scale,
): Conditional {
  const { sample, means, states, fit } = past;
  const ridgeOf = (isCurved: boolean, penalties: readonly number[]) => {
    const rows = inputs.map((input, i) => past.features(input, means[i], states[i], isCurved));
    return new Ridge(rows, sample, 1, penalties);
  };
  const ofMean = ridgeOf(true, past.leading > 0 ? PENALTIES : [Infinity]);
  const { coefficients: correction, penalty } = ofMean.fit(fit.residuals);
  const leverages = ofMean.leverages(penalty);
  const errors = ofMean
    .fitted(correction)
    .map((fitted, i) => (fit.residuals[i] - fitted) / Math.max(0.1, 1 - leverages[i]));
  const squares = errors.map((error) => error * error);

  const ofSpread = ridgeOf(false, PENALTIES);
  const typical = Math.log(Math.max(1e-300, dot(sample.weights, squares) / sample.count));
  const varianceOf = (logarithm: number) =>
    Math.exp(clamp(logarithm, typical - LARGEST_SWING, typical + LARGEST_SWING));
  const logVariance = fitLogVariance(ofSpread, errors, typical);
  const standardized = ofSpread.fitted(logVariance).map((fitted, i) => squares[i] / varianceOf(fitted));
  const { degrees, factor } = fitTails(standardized, sample.weights);

  return (value, row) => {
    const [size, own] = [inputs[0].length, past.statesOf(row)];
    const [correctionAt, logVarianceAt] = [
      past.linearIn(correction, size, own, true),
      past.linearIn(logVariance, size, own, false),
    ];
    const innovation = row[output] - past.forecastOf(row);
    // Rounding to a whole count adds this variance.
    const least = scale.isCount ? scale.slope(value) ** 2 / 12 : 1e-300;
    return (input, mean, totals) => {
      const variance = Math.max(least, factor * varianceOf(logVarianceAt(input, mean)));
      const misfit =
        ((degrees + 1) / 2) * Math.log1p((innovation - mean - correctionAt(input, mean)) ** 2 / variance / degrees);
      totals.logLikelihood -= misfit + Math.log(variance) / 2;
      totals.misfit += misfit;
    };
  };
}

/** A count's misfit is how far the log chance of its tail lies below this, since small counts are never likely. */
const USUAL_TAIL = -2;
/** With fewer events, the emulator's mean is only a bump at each of them, so it is no feature. */
const RARE_EVENTS = 30;

/**
 * For a small count, which no continuous distribution is like: the chances that it is below, at and above the observed
 * one. `values` are the runs' own.
 */
export function countConditional(
  past: Past,
  inputs: readonly Float64Array[],
  values: readonly number[],
  observed: number,
): Conditional {
  const { sample, means, states } = past;
  const chanceOf = (count: number, weights: Float64Array) => {
    const events = values.map((value) => value >= count);
    const hits = dot(weights, events.map(Number));
    const isRare = Math.min(hits, sum(weights) - hits) < RARE_EVENTS;
    const rows = inputs.map((input, i) => {
      const features = past.features(input, means[i], states[i], false);
      return isRare ? features.with(1 + input.length, 0) : features;
    });
    const coefficients = fitLogOdds(rows, events, weights, PENALTIES);
    return (row: Float64Array) => past.linearIn(coefficients, inputs[0].length, past.statesOf(row), false);
  };
  const reaching = observed > 0 ? chanceOf(observed, sample.weights) : undefined;
  const passing = chanceOf(
    observed + 1,
    sample.weights.map((weight, i) => (values[i] >= observed ? weight : 0)),
  );
  return (value, row) => {
    const [reachingAt, passingAt] = [reaching?.(row), passing(row)];
    return (input, mean, totals) => {
      const reached = reachingAt ? chanceAt(reachingAt(input, mean)) : 1;
      const passed = reached * chanceAt(passingAt(input, mean));
      const chance = value < observed ? 1 - reached : value > observed ? passed : reached - passed;
      totals.logLikelihood += Math.log(chance);
      totals.misfit += Math.max(0, USUAL_TAIL - Math.log(value === observed ? Math.min(reached, 1 - passed) : chance));
    };
  };
}
