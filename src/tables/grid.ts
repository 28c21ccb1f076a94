// The cells of a table, from text or from a workbook, before they are given a meaning.
import { InputError } from "../core/messages/errors.js";
import { LIMITS } from "../core/messages/size-limits.js";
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
  /** The lines that repeat the header. */
  readonly repeats?: readonly number[];
  readonly likelyDecimal?: DecimalMark;
  /** For cells that have no line in a file. */
  readonly place?: (line: number, column: string) => string;
  column(index: number): RawCell[];
}

/** Names and labels are compared in this form, without regard to case and spaces. */
export const fold = (name: string): string =>
  name
    .normalize("NFKC")
    .replace(/[\p{Cf}\0]/gu, "")
    .trim()
    .toLowerCase()
    .replace(/[\s_]+/g, "_");

/** Text in any other code page turns into these letters when it is read in the Western one. */
export const mayBeGarbled = (text: string): boolean => /[\x80-\xff]/.test(text);

/** How many of the wanted columns a row names. */
export type Hits = (cells: readonly string[]) => number;

/** A title and notes may fill this many rows above the header. */
export const HEADER_SEARCH_ROWS = 100;

export const isComment = (text: RawCell | undefined): boolean => typeof text === "string" && /^[#!]( |$)/.test(text);

export function pastLimit(source: string, limit: number, things: string): InputError {
  return new InputError(`${source} has more than the limit of ${limit.toLocaleString("en-US")} ${things}.`);
}

/** The cells that are held as separate values while reading. More are packed into text, which is far smaller. */
const UNPACKED_CELLS = 50_000;

/** Collects the rows below a header, without blank rows, comments and repeats of the header. */
export class GridBuilder {
  private readonly header: Row;
  private readonly lines: number[] = [];
  private readonly repeats: number[] = [];
  private readonly columns: { index: number; packed: string[]; recent: RawCell[] }[];
  private lastLine: number;

  constructor(
    private readonly source: string,
    header: Row,
    /** Whether the caller has left out lines that are known to be no rows. */
    private readonly hasGaps = false,
  ) {
    // A slice of the file's text would keep all of it in memory.
    this.header = structuredClone(header);
    this.columns = header.cells.flatMap((name, index) => (name === "" ? [] : { index, packed: [], recent: [] }));
    this.lastLine = header.line;
  }

  add(line: number, cells: readonly RawCell[]): void {
    const { source, header, lines, columns } = this;
    const filled = cells.findLastIndex((cell) => cell !== "") + 1;
    if (filled === 0) return;
    const isAfterGap = !this.hasGaps && line > this.lastLine + 1;
    if (isAfterGap && columns.length === 1 && columns[0].index === 0) {
      throw new InputError(
        `${source}, line ${this.lastLine + 1}: in a table of one column, a blank line may be a missing value or just ` +
          "a gap. Write NA there, or delete the line.",
      );
    }
    this.lastLine = line;
    if (isComment(cells[0])) return;
    if (columns.every(({ index }) => cells[index] === header.cells[index])) return void this.repeats.push(line);
    if (filled > header.cells.length) {
      throw new InputError(
        `${source}, line ${line}: there are ${filled} cells, but the header has ${header.cells.length}. ` +
          "A number or text with a comma in it needs quotes.",
      );
    }
    if (lines.push(line) > LIMITS.tableLines) throw pastLimit(source, LIMITS.tableLines, "lines");
    if (lines.length * columns.length > LIMITS.tableCells) throw pastLimit(source, LIMITS.tableCells, "cells");
    for (const { index, recent } of columns) recent.push(cells[index] ?? "");
    if (columns[0].recent.length * columns.length < UNPACKED_CELLS) return;
    for (const { packed, recent } of columns) packed.push(JSON.stringify(recent.splice(0)));
  }

  finish(likelyDecimal?: DecimalMark): Grid {
    const { source, header, lines } = this;
    const columns = new Map(this.columns.map((column) => [column.index, column]));
    const column = (index: number) => {
      const { packed = [], recent = [] } = columns.get(index) ?? {};
      return ([] as RawCell[]).concat(...packed.map((text) => JSON.parse(text) as RawCell[]), recent);
    };
    return { source, header, lines, repeats: this.repeats, likelyDecimal, column };
  }
}
