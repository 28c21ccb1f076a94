// The distribution of one output of a noisy run, given the parameters and the run's earlier outputs. The emulator gives
// its mean. A local regression, among the runs whose past is most like the data's, corrects that and gives its spread.
import { Ridge } from "../../core/numerics/ridge.js";
import { clamp, dot, indexOfLeast, sum } from "../../core/numerics/vectors.js";
import { logGamma } from "../../core/statistics/distributions.js";
import { median } from "../../core/statistics/summaries.js";
import { logistic, type OutputFit } from "../../surrogate/index.js";
import type { Emulator } from "./emulator.js";
import { blendOf, type Blend, type Predecessors } from "./predecessors.js";
import type { Scale } from "./scales.js";

/** With the first, a regression keeps only its constant. */
const PENALTIES = [Infinity, 2000, 300, 50, 8, 1];
/** The Student distributions that are tried, and the one under which the spread is fitted. */
const DEGREES = { tried: [3, 6, 14, 100], fitted: 8 };
/** The log variance stays within this of its typical value. */
const LARGEST_SWING = 5;
/** A count below this has the chance of its whole cell, since a density would favour a vanishing variance. */
const SMALL_COUNT = 5;
/** Of a run's past, in standard deviations from the data's. Its effects are taken to go no further. */
const FARTHEST_STATE = 6;

const studentConstant = (degrees: number) =>
  logGamma((degrees + 1) / 2) - logGamma(degrees / 2) - Math.log(degrees) / 2;

/** Fisher scoring of a Student's log variance. Each step is a ridge regression. */
function fitLogVariance(ridge: Ridge, errors: Float64Array, start: number): Float64Array {
  const degrees = DEGREES.fitted;
  let coefficients: Float64Array = Float64Array.of(start);
  for (let step = 0; step < 4; step++) {
    const working = ridge.fitted(coefficients).map((fitted, i) => {
      const logVariance = clamp(fitted, start - LARGEST_SWING, start + LARGEST_SWING);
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
    for (let step = 0; step < 4; step++) {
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

/** Of one value: its log likelihood up to a constant, and how far that is below the most that its spread allows. */
export type Judgement = (input: Float64Array, mean: number, totals: { logLikelihood: number; misfit: number }) => void;

export class Conditional {
  /** Of the output less its forecast from earlier ones. */
  readonly fit: OutputFit;
  private readonly size: number;
  private readonly scale: Scale;
  private readonly forecast: Blend;
  /** What a run's past comes to, with the data's value and the runs' spread. */
  private readonly states: { blend: Blend; origin: number; spread: number }[];
  private readonly level: { centre: number; spread: number };
  private readonly correction: Float64Array;
  private readonly logVariance: Float64Array;
  private readonly typical: number;
  private readonly tails: { degrees: number; factor: number };

  /** `rows` and `observed` are on the emulator's scales. */
  constructor(
    private readonly output: number,
    { forecast, previous }: Predecessors,
    { process, scales, fits }: Emulator,
    rows: readonly Float64Array[],
    observed: Float64Array,
  ) {
    const { inputs, weights: plausibility } = process.sample;
    const spreadOf = (values: Float64Array) => {
      const centre = dot(plausibility, values) / sum(plausibility);
      return {
        centre,
        spread: Math.sqrt(
          dot(
            plausibility,
            values.map((value) => (value - centre) ** 2),
          ) / sum(plausibility),
        ),
      };
    };
    [this.size, this.scale, this.forecast] = [inputs[0].length, scales[output], forecast];
    const innovations = Float64Array.from(rows, (row) => row[output] - blendOf(forecast, row));
    this.fit = forecast.length > 0 ? process.fit(innovations) : fits[output];
    const { residuals } = this.fit;
    const isLagAlone = forecast.length === 1 && forecast[0][0] === previous;
    const blends: Blend[] = [forecast, previous === undefined || isLagAlone ? [] : [[previous, 1]]];
    this.states = blends
      .map((blend) => ({
        blend,
        origin: blendOf(blend, observed),
        spread: spreadOf(Float64Array.from(rows, (row) => blendOf(blend, row))).spread,
      }))
      .filter(({ spread, origin }) => spread > 1e-9 * Math.abs(origin));
    const states = rows.map((row) => this.statesOf(row));

    // Runs may be weighed by their past without bias, since the output is conditioned on it.
    const distances = states.map((state) => (forecast.length > 0 ? dot(state, state) : 0));
    const reach = BANDWIDTH * Math.max(1e-6, median(distances.filter((_, i) => plausibility[i] === 1)));
    const weights = plausibility.map((weight, i) => weight * Math.exp(-distances[i] / reach / 2));
    const sample = { weights, count: sum(weights) };

    const ofMean = new Ridge(
      inputs.map((input, i) => meanFeatures(input, states[i])),
      sample,
      1,
      this.states.length > 0 ? PENALTIES : [Infinity],
    );
    const { coefficients, penalty } = ofMean.fit(residuals);
    this.correction = coefficients;
    const leverages = ofMean.leverages(penalty);
    const errors = ofMean
      .fitted(coefficients)
      .map((fitted, i) => (residuals[i] - fitted) / Math.max(0.1, 1 - leverages[i]));

    const means = innovations.map((value, i) => value - residuals[i]);
    const { centre, spread } = spreadOf(means);
    // A mean that varies less than the noise does is not known well enough to say anything of the spread.
    this.level = { centre, spread: Math.hypot(spread, spreadOf(residuals).spread) || 1 };
    const features = inputs.map((input, i) => Float64Array.of(1, ...input, this.levelOf(means[i]), ...states[i]));
    const ofSpread = new Ridge(features, sample, 1, PENALTIES);
    this.typical = Math.log(
      Math.max(
        1e-300,
        dot(
          weights,
          errors.map((error) => error * error),
        ) / sample.count,
      ),
    );
    this.logVariance = fitLogVariance(ofSpread, errors, this.typical);
    const squares = ofSpread.fitted(this.logVariance).map((fitted, i) => errors[i] ** 2 / this.varianceOf(fitted));
    this.tails = fitTails(squares, weights);
  }

  /** `value` is the run's own, and `row` has all of its values on their scales. */
  given(value: number, row: Float64Array): Judgement {
    const { scale, correction, logVariance, tails } = this;
    const { degrees, factor } = tails;
    const state = this.statesOf(row);
    const { size } = this;
    // The correction is linear in the input, once the state is known.
    const correctionAt = (input: Float64Array) => dot(correction, meanFeatures(input, state));
    const shift = correctionAt(new Float64Array(size));
    const slopes = Float64Array.from({ length: correction.length > 1 ? size : 0 }, (_, k) =>
      state.reduce((slope, part, s) => slope + part * correction[1 + size * (s + 1) + k], correction[1 + k]),
    );
    const spreadSlopes = logVariance.subarray(1, 1 + size);
    const [ofLevel = 0, ...ofStates] = logVariance.subarray(1 + size);
    const base = logVariance[0] + dot(ofStates, state);
    const offset = blendOf(this.forecast, row) + shift;
    const target = row[this.output] - offset;
    // Rounding to a whole count adds this variance.
    const least = scale.isCount ? scale.slope(value) ** 2 / 12 : 1e-300;
    const isSmall = scale.isCount && value < SMALL_COUNT;
    const edge = (side: number) => (scale.apply(value) + scale.apply(value + side)) / 2 - offset;
    const [below, above] = isSmall ? [value > 0 ? edge(-1) : -Infinity, edge(1)] : [0, 0];

    return (input, mean, totals) => {
      const centre = mean + dot(slopes, input);
      const variance = factor * this.varianceOf(base + dot(spreadSlopes, input) + ofLevel * this.levelOf(mean));
      if (isSmall) {
        // A logistic distribution of the same variance has a closed form, and tails like a count's.
        const width = Math.sqrt(3 * Math.max(least, (variance * degrees) / (degrees - 2))) / Math.PI;
        const [low, high] = [(below - centre) / width, (above - centre) / width];
        const chance = logistic(high) * logistic(-low) * -Math.expm1(low - high);
        totals.logLikelihood += Math.log(chance + 1e-12);
        totals.misfit -= Math.log((chance + 1e-12) / Math.tanh((high - low) / 4));
      } else {
        const floored = Math.max(variance, least);
        const misfit = ((degrees + 1) / 2) * Math.log1p((target - centre) ** 2 / floored / degrees);
        totals.logLikelihood -= misfit + Math.log(floored) / 2;
        totals.misfit += misfit;
      }
    };
  }

  private statesOf(row: Float64Array): number[] {
    return this.states.map(({ blend, origin, spread }) =>
      clamp((blendOf(blend, row) - origin) / spread, -FARTHEST_STATE, FARTHEST_STATE),
    );
  }

  private levelOf(mean: number): number {
    return (mean - this.level.centre) / this.level.spread;
  }

  private varianceOf(logVariance: number): number {
    return Math.exp(clamp(logVariance, this.typical - LARGEST_SWING, this.typical + LARGEST_SWING));
  }
}

const BANDWIDTH = Number(process.env.BAND ?? 2);

/** The constant, the input, the input times each state, and each state with its square. */
function meanFeatures(input: Float64Array, states: readonly number[]): Float64Array {
  const size = input.length;
  const features = new Float64Array(1 + size + states.length * (size + 2));
  features[0] = 1;
  features.set(input, 1);
  states.forEach((state, s) => {
    for (let k = 0; k < size; k++) features[1 + size * (s + 1) + k] = state * input[k];
    features.set([state, (state * state) / 2], 1 + size * (states.length + 1) + 2 * s);
  });
  return features;
}
