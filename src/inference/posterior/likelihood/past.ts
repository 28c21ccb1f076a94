// What one output of a noisy run has to go on: the emulator's mean, and the run's own earlier outputs.
import { clamp, dot, sum } from "../../../core/numerics/vectors.js";
import { median } from "../../../core/statistics/summaries.js";
import type { OutputFit, SparseModel } from "../../../surrogate/index.js";
import { blendOf, type Blend, type Predecessors } from "./predecessors.js";
import { TUNING } from "../tuning.js";

/** Of a run's past, in standard deviations from the data's. Its effects are taken to go no further. */
const FARTHEST_STATE = 6;

/** The states whose squares and products are features. */
const MOST_CURVED = 6;

interface Spread {
  readonly centre: number;
  readonly spread: number;
}

export class Past {
  /** Of the output less its forecast from earlier ones. */
  readonly fit: OutputFit;
  /** That fit at each run. Made without the run, it would differ from a smooth function by the run's own residual. */
  readonly means: Float64Array;
  /** Each run's `statesOf`. */
  readonly states: readonly (readonly number[])[];
  /** How many of the states sum up the past. They come first, and the rest are the forecast's own parts. */
  readonly leading: number;
  /** The runs' weights, which are lower where a run's past is unlike the data's. */
  readonly sample: { readonly weights: Float64Array; readonly count: number };
  private readonly forecast: Blend;
  private readonly measures: readonly (Spread & { readonly blend: Blend })[];
  private readonly level: Spread;

  /** `rows` and `observed` are on the emulator's scales. */
  constructor(
    output: number,
    { forecast, parts, previous }: Predecessors,
    { process, fits }: SparseModel,
    rows: readonly Float64Array[],
    observed: Float64Array,
  ) {
    const plausibility = process.sample.weights;
    const total = sum(plausibility);
    const spreadOf = (values: Float64Array): Spread => {
      const centre = dot(plausibility, values) / total;
      const squares = values.map((value) => (value - centre) ** 2);
      return { centre, spread: Math.sqrt(dot(plausibility, squares) / total) };
    };
    const columnOf = (blend: Blend) => new Float64Array(rows.length).map((_, i) => blendOf(blend, rows[i]));
    const measuresOf = (blends: readonly Blend[]) =>
      blends
        .map((blend) => ({ blend, centre: blendOf(blend, observed), spread: spreadOf(columnOf(blend)).spread }))
        .filter(({ spread, centre }) => spread > 1e-9 * Math.abs(centre));

    this.forecast = forecast;
    const innovations = columnOf(forecast).map((foretold, i) => rows[i][output] - foretold);
    this.fit = forecast.length > 0 ? process.fit(innovations) : fits[output];
    this.means = this.fit.fitted;
    const { centre, spread } = spreadOf(this.means);
    // A mean that varies less than the noise does is not known well enough to say more.
    this.level = { centre, spread: Math.hypot(spread, spreadOf(this.fit.residuals).spread) || 1 };

    // The last value may matter even where it foretells nothing on average, as when a parameter is its correlation.
    const isLagAlone = forecast.length === 1 && forecast[0][0] === previous;
    const leading = measuresOf([forecast, previous === undefined || isLagAlone ? [] : [[previous, 1]]]);
    this.leading = leading.length;
    this.measures = [...leading, ...(parts.length > 1 ? measuresOf(parts) : [])];
    this.states = rows.map((row) => this.statesOf(row));

    // Runs may be weighed by their past without bias, since the output is conditioned on it.
    const distances = this.states.map((states) => (forecast.length > 0 ? dot(states, states) : 0));
    const reach = TUNING.bandwidth * Math.max(1e-6, median(distances.filter((_, i) => plausibility[i] === 1)));
    const weights = plausibility.map((weight, i) => weight * Math.exp(-distances[i] / reach));
    this.sample = { weights, count: sum(weights) };
  }

  forecastOf(row: Float64Array): number {
    return blendOf(this.forecast, row);
  }

  /** How a run's past differs from the data's, in the runs' standard deviations. */
  statesOf(row: Float64Array): number[] {
    return this.measures.map(({ blend, centre, spread }) =>
      clamp((blendOf(blend, row) - centre) / spread, -FARTHEST_STATE, FARTHEST_STATE),
    );
  }

  /** The emulator's mean, in standard deviations. */
  levelOf(mean: number): number {
    return (mean - this.level.centre) / this.level.spread;
  }

  /** The constant, the input, the level and the states. With `isCurved`, also the leading states times the input, and the states' products. */
  features(input: Float64Array, mean: number, states: readonly number[], isCurved: boolean): Float64Array {
    const [size, leading] = [input.length, isCurved ? this.leading : 0];
    const curved = isCurved ? Math.min(states.length, MOST_CURVED) : 0;
    const features = new Float64Array(2 + size + states.length + leading * size + (curved * (curved + 1)) / 2);
    features[0] = 1;
    features.set(input, 1);
    features[1 + size] = this.levelOf(mean);
    features.set(states, 2 + size);
    let next = 2 + size + states.length;
    for (let s = 0; s < leading; s++) for (let k = 0; k < size; k++) features[next++] = states[s] * input[k];
    for (let s = 0; s < curved; s++) for (let k = 0; k <= s; k++) features[next++] = (states[s] * states[k]) / 2;
    return features;
  }

  /** A regression on `features`, for known states. It is then linear in the input and the level. */
  linearIn(coefficients: Float64Array, size: number, states: readonly number[], isCurved: boolean) {
    const [constant] = coefficients;
    if (coefficients.length === 1) return () => constant;
    const at = (input: Float64Array, mean: number) => dot(coefficients, this.features(input, mean, states, isCurved));
    const [origin, { centre, spread }] = [new Float64Array(size), this.level];
    const base = at(origin, centre);
    const slopes = origin.map((_, k) => at(origin.with(k, 1), centre) - base);
    const ofMean = coefficients[1 + size] / spread;
    return (input: Float64Array, mean: number) => base + dot(slopes, input) + ofMean * (mean - centre);
  }
}
