// One column of a table, read as numbers, dates or text.
import { spellingReader } from "./date-spellings.js";
import { isRealDate, orderShownBy, readDates, type DateOrder } from "./dates.js";
import { fold, type RawCell } from "./grid.js";
import { isMissing, isNumber, markShownBy, MARKS, readNumber, readNumbers, type DecimalMark } from "./numbers.js";

export interface Column {
  readonly cells: readonly RawCell[];
  /** With the rows that a filter dropped. They may settle a doubt, but never cause an error. */
  readonly unfiltered: () => readonly RawCell[];
  readonly place: (row: number) => string;
  readonly decimal?: DecimalMark;
  readonly likelyDecimal?: DecimalMark;
  readonly dates?: DateOrder;
  readonly missing?: readonly (number | string)[];
}

export interface Keys {
  readonly kind: "number" | "date" | "text";
  /** Dates are days since 1970-01-01. Missing cells and strays are undefined. */
  readonly values: (number | string | undefined)[];
  /** The rows whose cell is text, such as "Total", in a column of numbers or dates. */
  readonly strays: number[];
}

export const textsAmong = (cells: readonly (RawCell | undefined)[]): (string | undefined)[] =>
  cells.map((cell) => (typeof cell === "string" ? cell : undefined));

/** The cells, with undefined for the user's codes. A code such as -9999 goes by value, so it matches -9999.0 too. */
function withoutCodes({ cells, missing = [], decimal, likelyDecimal }: Column): readonly (RawCell | undefined)[] {
  if (missing.length === 0) return cells;
  const texts = new Set(missing.map((code) => fold(String(code))));
  const values = new Set(missing.flatMap((code) => readNumber(String(code), ".") ?? []));
  const isCode = (cell: RawCell, marks: readonly DecimalMark[]) => {
    const readings = typeof cell === "number" ? [cell] : marks.flatMap((mark) => readNumber(cell, mark) ?? []);
    return readings.length > 0 && readings.every((reading) => values.has(reading));
  };
  const uncoded = cells.map((cell) => (isCode(cell, MARKS) || texts.has(fold(String(cell))) ? undefined : cell));
  // 9.999 is the code 9999 only where the decimal mark is a comma.
  const mark = decimal ?? markShownBy(textsAmong(uncoded)) ?? likelyDecimal;
  return mark ? uncoded.map((cell) => (cell === undefined || isCode(cell, [mark]) ? undefined : cell)) : uncoded;
}

const withoutMissing = (cells: readonly (RawCell | undefined)[]) =>
  cells.map((cell) => (typeof cell === "string" && isMissing(cell) ? undefined : cell));

function numbersFrom(cells: readonly (RawCell | undefined)[], column: Column): (number | undefined)[] {
  const shownElsewhere = () => markShownBy(textsAmong(column.unfiltered()));
  const evidence = { stated: column.decimal, likely: column.likelyDecimal, shownElsewhere };
  const values = readNumbers(textsAmong(cells), evidence, column.place);
  return cells.map((cell, row) => (typeof cell === "number" ? cell : values[row]));
}

export function numbersOf(column: Column): (number | undefined)[] {
  return numbersFrom(withoutMissing(withoutCodes(column)), column);
}

/** A column is of the kind that most of its cells are. */
export function keysOf(column: Column): Keys {
  const uncoded = withoutCodes(column);
  const cells = withoutMissing(uncoded);
  const spell = spellingReader();
  const counts = { number: 0, date: 0, text: 0, realDate: 0, compactDate: 0 };
  const kinds = cells.map((cell) => {
    if (cell === undefined) return undefined;
    const text = String(cell);
    const isNumeric = typeof cell === "number" || isNumber(cell);
    const spelling = isNumeric && text.length !== "20240107".length ? undefined : spell(text);
    const kind = isNumeric ? "number" : spelling ? "date" : "text";
    counts[kind]++;
    if (spelling && isRealDate(spelling)) counts[isNumeric ? "compactDate" : "realDate"]++;
    return kind;
  });
  const rowsWhere = (test: (row: number) => boolean) => [...cells.keys()].filter(test);

  // Numbers are dates such as 20240107 if most of them can be, so that a mistyped one is named.
  const areNumbersDates = 2 * counts.compactDate > counts.number;
  const dates = counts.date + (areNumbersDates ? counts.number : 0);
  if ((counts.realDate > 0 || areNumbersDates) && dates >= counts.text && dates >= counts.number) {
    const texts = cells.map((cell, row) => (cell === undefined || kinds[row] === "text" ? undefined : String(cell)));
    const values = readDates(texts, column.dates, column.place, () => orderShownBy(textsAmong(column.unfiltered())));
    return { kind: "date", values, strays: rowsWhere((row) => kinds[row] === "text") };
  }
  if (counts.number > counts.text + counts.date || counts.text + counts.date === 0) {
    const numeric = cells.map((cell, row) => (kinds[row] === "number" ? cell : undefined));
    const strays = rowsWhere((row) => cells[row] !== undefined && kinds[row] !== "number");
    return { kind: "number", values: numbersFrom(numeric, column), strays };
  }
  // Among labels, "NA" and "None" may well be labels too.
  const values = uncoded.map((cell) => (cell === undefined || cell === "" ? undefined : String(cell).normalize()));
  return { kind: "text", values, strays: [] };
}
