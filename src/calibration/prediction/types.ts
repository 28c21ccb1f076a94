// The options and result of a prediction. `latestPrediction` in files.ts finds a study's.
import type { ParameterValues } from "../../core/space/space.js";
import type { Interval, Summary } from "../../core/statistics/summaries.js";
import type { Label } from "../types.js";

/** The scenario that changes nothing. */
export const BASELINE = "baseline";

export interface PredictionOptions<Changes = ParameterValues> {
  /** For each scenario, apart from `budget`. Default 400. */
  readonly runs?: number;
  /** Each scenario's name, with the parameters that it sets. */
  readonly scenarios?: Readonly<Record<string, Changes>>;
}

/** Where too few runs have a value, its numbers are NaN, which JSON writes as null. */
export interface Forecast extends Summary {
  /** The middle 50%. */
  readonly quartiles: Interval;
}

/** A scenario's output less the baseline's, on the same draws and seeds, and without observation errors. */
export interface Difference extends Forecast {
  /** What these two leave is the chance of no change. */
  readonly chanceBelowZero: number;
  readonly chanceAboveZero: number;
}

/** By output: one item for a number, and a list of them for a series. */
export type ByOutput<Item> = Record<string, Item | Item[]>;

/** What a plot needs to know of a series. Its lists have an item for each of the series' forecasts. */
export interface SeriesDescription {
  readonly labels: Label[];
  /** Of an observed series: the data, with null where there is none. Running totals stay totals. */
  readonly observed?: (number | null)[];
  /** Whether it was matched as a running total. */
  readonly isCumulative: boolean;
  /** Whether its forecasts include observation errors. */
  readonly hasErrors: boolean;
}

export interface Prediction {
  /** By scenario, with "baseline" first. Observed outputs include their observation errors. */
  readonly scenarios: Record<string, ByOutput<Forecast>>;
  /** For each scenario but the baseline. */
  readonly differences: Record<string, ByOutput<Difference>>;
  /** By scenario and series: the sum over its times and groups. Of a running total, the sum of its groups' last values. */
  readonly totals: Record<string, Record<string, Forecast>>;
  readonly totalDifferences: Record<string, Record<string, Difference>>;
  /** For each output that is a list, except those that only label the others, such as the week. */
  readonly series: Record<string, SeriesDescription>;
  /** The parameters that each scenario sets. */
  readonly changes: Record<string, ParameterValues>;
  /**
   * Only if the forecasts follow on from the observed course of a stochastic simulator: for each of the baseline's
   * values, the share of its variance that this removed, before observation errors.
   */
  readonly explained?: ByOutput<number>;
  /** The runs of each scenario that succeeded. */
  readonly runs: Record<string, number>;
  /** Of the prediction alone, over all its scenarios. */
  readonly evaluations: number;
  readonly failures: number;
  readonly warnings: string[];
  /** Tells which posterior it was made from. */
  readonly posteriorDigest: string;
}
