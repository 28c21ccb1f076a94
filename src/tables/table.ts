// The one reader of users' tables. It reads what it can be sure of, and otherwise names the cell.
import { parse } from "csv-parse/sync";
import { InputError, messageOf } from "../core/messages/errors.js";
import { LIMITS } from "../core/messages/size-limits.js";
import { suggest } from "../core/messages/validation.js";
import { keysOf, numbersOf, type Column, type Keys } from "./column.js";
import type { DateOrder } from "./dates.js";
import { describeValues, matchers, type Filter, type FilterValue, type Verdict } from "./filter.js";
import { fold, type Grid, type RawCell, type Row } from "./grid.js";
import type { DecimalMark } from "./numbers.js";
import { decodeText, readBytes } from "./text.js";
import { isWorkbook, readSheets, type Sheet } from "./workbook.js";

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

const isBlank = ({ cells }: Row) => cells.every((cell) => cell === "");

export class Table {
  constructor(
    private readonly grid: Grid,
    private readonly options: TableOptions,
    /** The rows of the grid that a filter kept. */
    private readonly kept?: readonly number[],
    /** Names each value of a filter's list that no row has. */
    readonly warnings: readonly string[] = [],
  ) {}

  get path(): string {
    return this.grid.source;
  }

  get rowCount(): number {
    return (this.kept ?? this.grid.lines).length;
  }

  /** The header's names, in order. */
  get columns(): string[] {
    return this.grid.header.cells.filter((cell) => cell !== "");
  }

  has(name: string): boolean {
    return this.columns.some((cell) => fold(cell) === fold(name));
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
    const warnings = [...this.warnings];
    const doubts = new Map<number, () => InputError>();
    let rows = Array.from({ length: this.rowCount }, (_, row) => row);
    for (const [name, given] of Object.entries(filter)) {
      const column = this.column(name);
      const values: FilterValue[] = [given].flat();
      const tests = matchers(column, values);
      const verdicts = new Map<RawCell, Verdict>();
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
      if (unmatched.size > 0) warnings.push(absence([...unmatched]));
      rows = rows.filter((row) => {
        const verdict = verdicts.get(column.cells[row]);
        if (typeof verdict === "function") doubts.set(row, () => verdict(column.place(row)));
        return verdict;
      });
    }
    const doubtful = rows.find((row) => doubts.has(row));
    if (doubtful !== undefined) throw doubts.get(doubtful)!();
    return this.select(rows, warnings);
  }

  /** These rows alone. */
  select(rows: readonly number[], warnings = this.warnings): Table {
    return new Table(
      this.grid,
      this.options,
      rows.map((row) => this.kept?.[row] ?? row),
      warnings,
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
  const names = new Set(wanted.map(fold));
  const hits = ({ cells }: Row) => new Set(cells.map(fold).filter((cell) => names.has(cell))).size;
  if (isWorkbook(bytes)) return sheetTable(path, await readSheets(path, bytes), hits, options);

  const text = await decodeText(bytes, options.encoding);
  const lines = text.split("\n");
  const readings = [",", ";", "\t", "|"].flatMap((delimiter) =>
    lines.slice(0, 100).flatMap((line, index) => {
      const cells = splitLine(line, delimiter);
      return cells ? [{ delimiter, line: index + 1, cells }] : [];
    }),
  );
  const merit = (row: Row) => (hits(row) > 0 ? 1e6 * hits(row) + row.cells.filter(Boolean).length : 0);
  const [header] = readings.sort(
    (a, b) => merit(b) - merit(a) || (hits(a) > 0 ? a.line - b.line : b.cells.length - a.cells.length),
  );
  if (!header || text.trim() === "") throw new InputError(`${path} is empty.`);

  // With one column, a comma can only be part of a number.
  const delimiter = header.cells.length === 1 ? "\t" : header.delimiter;
  const rows = splitRows(path, lines.slice(header.line).join("\n"), delimiter, header.line);
  const likelyDecimal = delimiter === "," ? "." : undefined;
  return new Table({ ...gridOf(path, header, rows), likelyDecimal }, options);
}

function sheetTable(path: string, all: readonly Sheet[], hits: (row: Row) => number, options: TableOptions): Table {
  const { sheet } = options;
  const sheets = all.filter(({ name }) => sheet === undefined || fold(name) === fold(sheet));
  if (sheets.length === 0)
    throw new InputError(
      `${path} has no sheet "${sheet}". ${suggest(
        sheet!,
        all.map(({ name }) => name),
      )}`,
    );
  const headed = sheets.flatMap(({ name, rows }) => {
    const header = rows
      .slice(0, 100)
      .filter((row) => !isBlank(row))
      .sort((a, b) => hits(b) - hits(a))
      .at(0);
    return header ? [{ name, header, rows: rows.slice(header.line) }] : [];
  });
  const [best, next] = headed.sort((a, b) => hits(b.header) - hits(a.header));
  if (!best) throw new InputError(`${path} is empty.`);
  if (next && hits(next.header) === hits(best.header) && hits(best.header) > 0) {
    throw new InputError(
      `${path}: the sheets "${best.name}" and "${next.name}" both have the columns. Choose one with sheet.`,
    );
  }
  const place = `${path}, sheet "${best.name}"`;
  return new Table(gridOf(place, best.header, best.rows), options);
}

const PARSING = { relax_column_count: true, relax_quotes: true, trim: true };

function splitLine(line: string, delimiter: string): string[] | undefined {
  try {
    return parse(line, { ...PARSING, delimiter })
      .at(0)
      ?.map((cell) => cell.trim());
  } catch {
    return undefined;
  }
}

function splitRows(path: string, text: string, delimiter: string, offset: number): Row[] {
  const rows: Row[] = [];
  try {
    parse(text, {
      ...PARSING,
      delimiter,
      on_record(cells, { lines }) {
        rows.push({ line: offset + lines, cells: cells.map((cell) => cell.trim()) });
        return null;
      },
    });
  } catch (error) {
    throw new InputError(
      `${path}, line ${(rows.at(-1)?.line ?? offset) + 1}: ${messageOf(error).split(/ at line|:/)[0]}.`,
    );
  }
  return rows;
}

function dataRows(path: string, header: Row, all: readonly Row[]): Row[] {
  const rows = all.slice(0, all.findLastIndex((row) => !isBlank(row)) + 1);
  const width = header.cells.findLastIndex(Boolean) + 1;
  for (const row of rows) {
    if (width === 1 && isBlank(row)) {
      throw new InputError(
        `${path}, line ${row.line}: in a table of one column, a blank line may be a missing value or just a gap. ` +
          "Write NA there, or delete the line.",
      );
    }
    const filled = row.cells.findLastIndex(Boolean) + 1;
    if (filled > header.cells.length) {
      throw new InputError(
        `${path}, line ${row.line}: there are ${filled} cells, but the header has ${header.cells.length}. ` +
          "A number or text with a comma in it needs quotes.",
      );
    }
  }
  const repeatsHeader = ({ cells }: Row) => cells.join("\n") === header.cells.join("\n");
  return rows.filter((row) => !isBlank(row) && !repeatsHeader(row) && !/^#( |$)/.test(row.cells[0]));
}

function gridOf(source: string, header: Row, all: Sheet["rows"]): Grid {
  const rows: Sheet["rows"] = dataRows(source, header, all);
  const column = (index: number) => rows.map(({ cells, numbers }) => numbers?.[index] ?? cells[index] ?? "");
  return { source, header, lines: rows.map(({ line }) => line), column };
}
