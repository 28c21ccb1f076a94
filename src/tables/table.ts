// The one reader of users' tables. It reads what it can be sure of, and otherwise names the cell.
import { partNames } from "../core/protocol.js";
import { InputError } from "../core/messages/errors.js";
import { finding, type Finding } from "../core/messages/findings.js";
import { LIMITS } from "../core/messages/size-limits.js";
import { suggest } from "../core/messages/validation.js";
import { keysOf, numbersOf, type Column, type Keys } from "./column.js";
import type { DateOrder } from "./dates.js";
import { delimitedGrid } from "./delimited.js";
import { describeValues, matchers, type Filter, type FilterValue, type CellMatch } from "./filter.js";
import { fold, type Grid, type RawCell } from "./grid.js";
import type { DecimalMark } from "./numbers.js";
import { sweepGrid } from "./sweeps/grid.js";
import { decodeText, readBytes } from "./text.js";

export type { Filter, Keys };

export interface TableOptions {
  /** For a file that is neither UTF-8 nor UTF-16. Default "windows-1252". */
  readonly encoding?: string;
  /** Settles numbers such as 1,234. */
  readonly decimal?: DecimalMark;
  /** Of a workbook in which several sheets have the columns. */
  readonly sheet?: string;
  /** Settles dates such as 07/01/2024. */
  readonly dates?: DateOrder;
  /** Codes that stand for a missing value, such as -9999. */
  readonly missing?: readonly (number | string)[];
}

export class Table {
  constructor(
    private readonly grid: Grid,
    private readonly options: TableOptions,
    /** The rows of the grid that a filter kept. */
    private readonly kept?: readonly number[],
    /** Names each value of a filter's list that no row has. */
    readonly findings: readonly Finding[] = [],
  ) {}

  get path(): string {
    return this.grid.source;
  }

  get rowCount(): number {
    return (this.kept ?? this.grid.lines).length;
  }

  /** The lines that repeat the header, and are no rows. */
  get repeatedHeaders(): readonly number[] {
    return this.grid.repeats ?? [];
  }

  /** The header's names, in order. */
  get columns(): string[] {
    return this.grid.header.cells.filter((cell) => cell !== "");
  }

  has(name: string): boolean {
    return this.columns.some((cell) => fold(cell) === fold(name));
  }

  /** Whether it has no such column, but the two parts of a complex one. */
  hasComplex(name: string): boolean {
    return !this.has(name) && partNames(name).every((part) => this.has(part));
  }

  /** The header's names that are none of these. */
  columnsOtherThan(names: readonly string[]): string[] {
    return this.columns.filter((cell) => !names.some((name) => fold(name) === fold(cell)));
  }

  /** A column as it is written. */
  cells(name: string): string[] {
    return this.column(name).cells.map(String);
  }

  /** A column's values, with undefined for the missing ones. */
  numbers(name: string): (number | undefined)[] {
    return numbersOf(this.column(name));
  }

  /** A column as numbers, dates or text, whichever most of its cells are. */
  keys(name: string): Keys {
    return keysOf(this.column(name));
  }

  /** The rows that have, in each of the filter's columns, one of its values. */
  where(filter: Filter): Table {
    const findings = [...this.findings];
    const doubts = new Map<number, () => InputError>();
    let rows = Array.from({ length: this.rowCount }, (_, row) => row);
    for (const [name, given] of Object.entries(filter)) {
      const column = this.column(name);
      const values: FilterValue[] = [given].flat();
      const tests = matchers(column, values);
      const verdicts = new Map<RawCell, CellMatch>();
      const unmatched = new Set(values);
      const candidates = rows.map((row) => column.cells[row]);
      for (const cell of new Set(candidates)) {
        const found = tests.map((test) => test(cell));
        values.forEach((value, k) => found[k] && unmatched.delete(value));
        if (found.some(Boolean)) verdicts.set(cell, found.includes(true) || found.find(Boolean)!);
      }
      const absence = (absent: FilterValue[]) =>
        `${this.path}: ${rows.length < this.grid.lines.length ? "of the rows kept so far, none" : "no row"} has ` +
        `${absent.map((value) => JSON.stringify(value)).join(" or ") || "a value from an empty list"} ` +
        `in the column "${name}". ${describeValues(candidates, absent.at(0))}`;
      if (verdicts.size === 0) throw new InputError(absence(values));
      if (unmatched.size > 0) findings.push(finding("unmatched-filter", this.path, absence([...unmatched])));
      rows = rows.filter((row) => {
        const verdict = verdicts.get(column.cells[row]);
        if (typeof verdict === "function") doubts.set(row, () => verdict(column.place(row)));
        return verdict;
      });
    }
    const doubtful = rows.find((row) => doubts.has(row));
    if (doubtful !== undefined) throw doubts.get(doubtful)!();
    return this.select(rows, findings);
  }

  /** These rows alone. */
  select(rows: readonly number[], findings = this.findings): Table {
    return new Table(
      this.grid,
      this.options,
      rows.map((row) => this.kept?.[row] ?? row),
      findings,
    );
  }

  /** The row's line in the file. */
  line(row: number): number {
    return this.grid.lines[this.kept?.[row] ?? row];
  }

  place(row: number, name: string): string {
    return this.grid.place?.(this.line(row), name) ?? `${this.path}, line ${this.line(row)}, column "${name}"`;
  }

  private column(name: string): Column {
    const { decimal, dates, missing } = this.options;
    const all = this.grid.column(this.indexOf(name));
    return {
      cells: this.kept?.map((row) => all[row]) ?? all,
      unfiltered: () => all,
      place: (row) => this.place(row, name),
      likelyDecimal: this.grid.likelyDecimal,
      decimal,
      dates,
      missing,
    };
  }

  /** An exact match wins, so that "R" and "r" can both be columns. */
  private indexOf(name: string): number {
    const { cells, line } = this.grid.header;
    const exact = [...cells.keys()].filter((k) => cells[k] === name);
    const matches = exact.length > 0 ? exact : [...cells.keys()].filter((k) => fold(cells[k]) === fold(name));
    if (matches.length === 1) return matches[0];
    const problem =
      matches.length > 1 ? `has "${name}" twice.` : `has no column "${name}". ${suggest(name, this.columns)}`;
    throw new InputError(`${this.path}${this.grid.place ? ":" : `, line ${line}: the header`} ${problem}`);
  }
}

/** The header is the first row that names most of the `wanted` columns, so a title may stand above it. */
export async function readTable(path: string, wanted: readonly string[], options: TableOptions = {}): Promise<Table> {
  const bytes = readBytes(path, LIMITS.tableBytes);
  const names = new Set(wanted.flatMap((name) => [name, ...partNames(name)]).map(fold));
  const hits = (cells: readonly string[]) => new Set(cells.map(fold).filter((cell) => names.has(cell))).size;
  if (isWorkbook(bytes))
    return new Table((await import("./workbook/sheets.js")).workbookGrid(path, bytes, hits, options.sheet), options);
  const text = await decodeText(bytes, options.encoding);
  const grid = sweepGrid(path, text, LIMITS.tableCells, options.decimal) ?? delimitedGrid(path, text, hits);
  return new Table(grid, options);
}

/** A zip archive, or the container of the older .xls format. */
const isWorkbook = (bytes: Buffer) => ["504b0304", "d0cf11e0"].includes(bytes.toString("hex", 0, 4));
