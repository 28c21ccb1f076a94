// The cells of a table, from text or from a workbook, before they are given a meaning.
import type { DecimalMark } from "./numbers.js";

/** A number is one that a workbook holds as such, so that its decimal mark is in no doubt. */
export type RawCell = string | number;

export interface Row {
  readonly line: number;
  readonly cells: readonly string[];
}

export interface Grid {
  /** The file, and the sheet if it has any. */
  readonly source: string;
  readonly header: Row;
  /** The line of each row of data. */
  readonly lines: readonly number[];
  readonly likelyDecimal?: DecimalMark;
  /** For cells that have no line in a file. */
  readonly place?: (line: number, column: string) => string;
  column(index: number): RawCell[];
}

/** Names and labels are compared in this form, without regard to case and spaces. */
export const fold = (name: string): string =>
  name
    .normalize("NFKC")
    .replace(/\p{Cf}/gu, "")
    .trim()
    .toLowerCase()
    .replace(/[\s_]+/g, "_");
