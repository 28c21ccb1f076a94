// A calibration's observations, once they have been read.
import type { Finding } from "../../core/messages/findings.js";
import type { Loss } from "../types.js";
import type { Key, Keying } from "./keys.js";

/** One output and the column that it is compared with. */
export interface Series {
  readonly output: string;
  /** Of a band, the column of an edge. */
  readonly column: string;
  readonly loss: Loss;
  /** Only of a negative binomial, and only if the user gave it. */
  readonly dispersion?: number;
  /** Whether its weights come from stated standard errors. */
  readonly areErrorsStated: boolean;
  /** Whether its points are the increments of running totals. */
  readonly isCumulative: boolean;
  /** Whether the user has said if they are, either way. */
  readonly isCumulativeStated: boolean;
  readonly keying: Keying;
  /** Of each row of a complex column, if its table gives them. Two sweeps often have the same number of points. */
  readonly frequencies?: readonly (number | undefined)[];
  /** The rows that are observations, missing ones included, and the totals and notes that are not. */
  readonly rows: number;
  readonly rowsSetAside: number;
  readonly place: (row: number, column: string) => string;
}

export interface DataRow {
  /** Among the rows that `where` keeps. */
  readonly row: number;
  /** Among those of them that are observations. */
  readonly position: number;
  /** One for each column of `by`. */
  readonly keys: readonly Key[];
}

export interface DataPoint extends DataRow {
  readonly series: Series;
  readonly output: string;
  /** The row's time, if `by` has one. */
  readonly key?: number;
  /** Equal for the points of a series whose other keys are equal. */
  readonly group: string;
  readonly value?: number;
  readonly lower?: number;
  readonly upper?: number;
  readonly weight: number;
  /** Of an increment: the row at which its span starts. */
  readonly since?: DataRow;
}

export interface Observations {
  readonly series: readonly Series[];
  /** Series after series, group after group, and in order of time. Without `by`, in the table's order. */
  readonly points: readonly DataPoint[];
  /** Where point `j` stands in the user's data, as in `cases.csv, line 5, column "count"`. */
  place(j: number): string;
  readonly findings: readonly Finding[];
}
