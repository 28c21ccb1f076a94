// The options and results of a calibration.
import type { Estimate, Interval } from "../core/statistics/summaries.js";
import type { TableOptions } from "../tables/table.js";

export type Loss = "least-squares" | "poisson" | "negative-binomial" | "lognormal" | "huber" | "envelope";

/** The columns that pair rows with a run's values: names that the outputs share, or each column with its output. */
export type By = string | readonly string[] | Readonly<Record<string, string>>;

type Wanted = string | number | boolean | Date;
/** For each column, the value that a row must have to be kept, or a list of such values. */
export type Where = Readonly<Record<string, Wanted | readonly Wanted[]>>;

/** Which columns describe one of the simulator's outputs. Where a number may stand, it holds for every row. */
export interface Match extends TableOptions {
  /** These three replace the common ones. */
  readonly file?: string;
  readonly unit?: "day" | "week";
  readonly by?: By;
  /** Adds to the common filter, and replaces it for the columns that both name. */
  readonly where?: Where;
  /** Column and output are both running totals, and their increments are compared. */
  readonly cumulative?: boolean;
  readonly column?: string;
  /** Multiplies each row's term of the loss. */
  readonly weight?: string | number;
  /** Of each observation. It sets both the weight and the data's scatter. */
  readonly standardError?: string | number;
  /** The band of the envelope score. */
  readonly lower?: string | number;
  readonly upper?: string | number;
  /** In place of the common ones. The envelope score cannot be mixed with other losses. */
  readonly loss?: Loss;
  readonly dispersion?: number;
}

export interface Observed extends TableOptions {
  /** A table: text with any common separator, or xlsx. */
  readonly file?: string;
  /** In place of a file: the columns by name, with null or NaN for a missing value. */
  readonly data?: Readonly<Record<string, readonly (number | string | Date | null | undefined)[]>>;
  /** Each output with its column. With `data`, the default pairs every column with the output of its name. */
  readonly match?: Readonly<Record<string, string | Match>>;
  readonly where?: Where;
  /** Pairs rows by these columns of numbers, dates or text, not by position. */
  readonly by?: By;
  /** The date that the simulator calls 0, if it counts time and the data has dates. */
  readonly origin?: string | Date;
  /** What the simulator counts from `origin`. Default "day", or "week" for an output of that name. */
  readonly unit?: "day" | "week";
  /** Default "least-squares". */
  readonly loss?: Loss;
  /** The negative binomial's k: a count with mean μ has variance μ + μ²/k. If it is not given, it is fitted. */
  readonly dispersion?: number;
  /** The loss of the mean output, or the mean of each run's loss. Default "mean", and "each-run" for the envelope. */
  readonly fit?: "mean" | "each-run";
  /** "process", the default: the data varies as one run does. "independent": it has only errors of its own. */
  readonly scatter?: "process" | "independent";
}

export interface ParameterUncertainty {
  /** Infinite where the data cannot determine the parameter. */
  readonly standardError: number;
  /** 95%, cut at the parameter's bounds. */
  readonly interval: Interval;
  /** The part of the standard error that only more data would lower. */
  readonly fromData: number;
  /** The part that more runs would lower. */
  readonly fromSimulation: number;
}

/** Where a value stands in a series. */
export interface Label {
  /** The time in `by`, or else the row's number from 1. A date is counted in `unit`s from `origin`, or from the first. */
  readonly at: number;
  /** As 2024-01-07. Of a week or a month, its first day. */
  readonly date?: string;
  /** The other columns of `by`, as in { region: "north" }. */
  readonly group?: Readonly<Record<string, string | number>>;
}

export interface FittedPoint extends Label {
  /** Of running totals, this and the rest are increments. */
  readonly observed?: number;
  readonly lower?: number;
  readonly upper?: number;
  /** Of the fresh runs at the answer. */
  readonly mean: number;
  /** The middle 90% of those runs. */
  readonly band: Interval;
  /**
   * Where at least 90% of observations should lie, given their own errors too. It is there if they have any: with a
   * `standardError`, any loss but plain least squares, or `scatter: independent`.
   */
  readonly observationBand?: Interval;
}

export interface CalibrationResult<Name extends string = string> {
  /** For each continuous parameter, and each integer that the data leaves in doubt. The rest are held as fitted. */
  readonly uncertainty: Record<Name, ParameterUncertainty>;
  readonly correlations: Record<Name, Record<Name, number>>;
  /** For each matched output. */
  readonly fit: Record<string, FittedPoint[]>;
  /**
   * For each output whose negative binomial has no given `dispersion`: the fitted k, with its 95% interval. An infinite
   * k, which JSON writes as null, means that the counts vary no more than Poisson counts do.
   */
  readonly dispersion?: Record<string, Estimate>;
  /** For each matched output, the data's names for its values and its time. Absent if they are the outputs' own. */
  readonly columns?: Record<
    string,
    { readonly column: string; readonly time?: string; readonly isCumulative?: boolean }
  >;
}
