/** One row of a table, from text or from a workbook. */
export interface Row {
  readonly line: number;
  readonly cells: readonly string[];
  /** The cells that a workbook holds as numbers, whose decimal mark is in no doubt. */
  readonly numbers?: readonly (number | undefined)[];
}
