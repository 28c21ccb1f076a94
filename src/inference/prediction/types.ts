// The options and result of a prediction. `latestPrediction` in files.ts finds a study's.
import type { Warned } from "../../core/messages/findings.js";
import type { ParameterValues } from "../../core/space/space.js";
import type { Interval, Summary } from "../../core/statistics/summaries.js";
import type { Label } from "../../calibration/types.js";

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
  /** Of an observed series that is no running total: the part of its total that is the data. */
  readonly observedSum?: number;
  /** Whether it was matched as a running total. */
  readonly isCumulative: boolean;
  /** Whether its forecasts include observation errors. */
  readonly hasErrors: boolean;
}

/** One scenario less another, neither of them the baseline, on the same draws and seeds. */
export interface ScenarioComparison {
  readonly scenario: string;
  readonly against: string;
  /** Of the outputs that are single numbers. */
  readonly differences: Record<string, Difference>;
  readonly totalDifferences: Record<string, Difference>;
}

/** How a scenario changes times that were already observed. */
export interface Rewrite {
  /** The first of them. */
  readonly from: Pick<Label, "at" | "date">;
  /** Whether its runs have nothing to do with the observed course, and so were not moved onto it as the baseline's were. */
  readonly leavesCourse: boolean;
}

export interface Prediction extends Warned {
  /** By scenario, with "baseline" first. Observed outputs include their observation errors. */
  readonly scenarios: Record<string, ByOutput<Forecast>>;
  /** For each scenario but the baseline. */
  readonly differences: Record<string, ByOutput<Difference>>;
  /**
   * By scenario and series: the sum over its times and groups. Of a running total, the sum of its groups' last values.
   * Where there is data it stands in for the forecast, shifted by the scenario's difference.
   */
  readonly totals: Record<string, Record<string, Forecast>>;
  readonly totalDifferences: Record<string, Record<string, Difference>>;
  /** Each scenario against each later one. Of more than 20, the first against the rest, and each against the next. */
  readonly comparisons: ScenarioComparison[];
  /** Only of the scenarios that change times which were already observed. */
  readonly rewrites: Record<string, Rewrite>;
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
  /** Tells which posterior it was made from. */
  readonly posteriorDigest: string;
}
