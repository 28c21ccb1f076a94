// The one reader of users' tables. It reads what it can be sure of, and otherwise names the cell.
import { parse } from "csv-parse/sync";
import { InputError, messageOf } from "../core/messages/errors.js";
import { LIMITS } from "../core/messages/size-limits.js";
import { suggest } from "../core/messages/validation.js";
import { readNumbers, isMissing, type DecimalMark } from "./numbers.js";
import type { Row } from "./row.js";
import { decodeText, readBytes } from "./text.js";
import { isWorkbook, readSheets, type Sheet } from "./workbook.js";

export interface TableOptions {
  /** For a file that is neither UTF-8 nor UTF-16. Default "windows-1252". */
  readonly encoding?: string;
  /** Settles numbers such as 1,234. */
  readonly decimal?: DecimalMark;
  /** Of a workbook in which several sheets have the columns. */
  readonly sheet?: string;
}

const fold = (name: string) =>
  name
    .normalize("NFKC")
    .replace(/\p{Cf}/gu, "")
    .trim()
    .toLowerCase()
    .replace(/[\s_]+/g, "_");
const isBlank = ({ cells }: Row) => cells.every((cell) => cell === "");

export class Table {
  constructor(
    readonly path: string,
    readonly header: Row,
    readonly rows: readonly Row[],
    private readonly decimal: DecimalMark | undefined,
    private readonly likelyDecimal: DecimalMark | undefined,
  ) {}

  has(name: string): boolean {
    return this.header.cells.some((cell) => fold(cell) === fold(name));
  }

  /** The header's names that are none of these. */
  columnsOtherThan(names: readonly string[]): string[] {
    return this.header.cells.filter((cell) => cell !== "" && !names.some((name) => fold(name) === fold(cell)));
  }

  cells(name: string): string[] {
    const column = this.columnOf(name);
    return this.rows.map(({ cells }) => cells[column] ?? "");
  }

  /** A column's values, with undefined for the missing ones. */
  numbers(name: string): (number | undefined)[] {
    const column = this.columnOf(name);
    const typed = this.rows.map(({ numbers }) => numbers?.[column]);
    const texts = this.cells(name).map((cell, row) => (typed[row] !== undefined || isMissing(cell) ? undefined : cell));
    return readNumbers(texts, this.decimal, this.likelyDecimal, (row) => this.place(row, name)).map(
      (value, row) => typed[row] ?? value,
    );
  }

  place(row: number, name: string): string {
    return `${this.path}, line ${this.rows[row].line}, column "${name}"`;
  }

  /** An exact match wins, so that "R" and "r" can both be columns. */
  private columnOf(name: string): number {
    const { cells, line } = this.header;
    const exact = [...cells.keys()].filter((k) => cells[k] === name);
    const matches = exact.length > 0 ? exact : [...cells.keys()].filter((k) => fold(cells[k]) === fold(name));
    if (matches.length === 1) return matches[0];
    const problem = matches.length > 1 ? `has "${name}" twice.` : `has no column "${name}". ${suggest(name, cells)}`;
    throw new InputError(`${this.path}, line ${line}: the header ${problem}`);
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
  return new Table(path, header, dataRows(path, header, rows), options.decimal, likelyDecimal);
}

function sheetTable(
  path: string,
  all: readonly Sheet[],
  hits: (row: Row) => number,
  { sheet, decimal }: TableOptions,
): Table {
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
  return new Table(place, best.header, dataRows(place, best.header, best.rows), decimal, undefined);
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
