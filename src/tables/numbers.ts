// Numbers as spreadsheets write them, with either decimal mark.
import { InputError } from "../core/messages/errors.js";
import { showExcerpt } from "../core/messages/format.js";

export type DecimalMark = "." | ",";
export const MARKS: readonly DecimalMark[] = [".", ","];

export function isMissing(cell: string): boolean {
  return /^(|na|n\/a|#n\/a|[+-]?nan|null|none|\.|-|–|—)$/i.test(cell);
}

// Fortran leaves out the E of an exponent with three digits, as in 4.302122-113.
const patternFor = (mark: string, grouping: string) =>
  new RegExp(
    `^([+-]?)(\\d*|[1-9]\\d{0,2}(?:[${grouping}\\s'’]\\d{3})+)(?:[${mark}](\\d*))?` +
      `(?:[eEdD]([+-]?\\d+)|(?<=^[+-]?\\d?\\.\\d{3,})([+-][1-3]\\d\\d))?$`,
  );
const PATTERNS = { ".": patternFor(".", ","), ",": patternFor(",", ".") };
const PLAIN = { ".": /^-?\d+(\.\d+)?$/, ",": /^-?\d+$/ };
const FULL_WIDTH = /[＋-９]/g;
/** Room for every digit of the largest double, and a bound on the work for one cell. */
const LONGEST_NUMBER = 1100;

/** The cell's value if `mark` is the decimal mark; the other mark, spaces and apostrophes may group thousands. */
export function readNumber(cell: string, mark: DecimalMark): number | undefined {
  if (PLAIN[mark].test(cell)) return Number(cell);
  if (cell.length > LONGEST_NUMBER) return undefined;
  const text = cell
    .replace(/^'/, "")
    .replaceAll("−", "-")
    .replace(FULL_WIDTH, (sign) => sign.normalize("NFKC"));
  if (/^[+-]?inf(inity)?$/i.test(text)) return text.startsWith("-") ? -Infinity : Infinity;
  const [, sign, whole = "", fraction = "", exponent, bareExponent] = PATTERNS[mark].exec(text) ?? [];
  return whole + fraction === ""
    ? undefined
    : Number(`${sign}${whole.replace(/\D/g, "") || 0}.${fraction || 0}e${exponent ?? bareExponent ?? 0}`);
}

export const isNumber = (cell: string): boolean => MARKS.some((mark) => readNumber(cell, mark) !== undefined);

/** The mark that some of these cells need, if none needs the other. */
export function markShownBy(cells: readonly (string | undefined)[]): DecimalMark | undefined {
  const needs = (cell: string | undefined, mark: DecimalMark) =>
    cell !== undefined && readNumber(cell, mark === "." ? "," : ".") === undefined && isNumber(cell);
  const shown = MARKS.filter((mark) => cells.some((cell) => needs(cell, mark)));
  return shown.length === 1 ? shown[0] : undefined;
}

/** What is known of the decimal mark, apart from the cells themselves. */
export interface MarkEvidence {
  readonly stated?: DecimalMark;
  /** By the file's dialect. */
  readonly likely?: DecimalMark;
  readonly shownElsewhere?: () => DecimalMark | undefined;
}

/**
 * Reads a column with the one decimal mark that suits all its cells. Where both do and disagree, as for 1.234,
 * the evidence decides; failing that, the user must.
 */
export function readNumbers(
  cells: readonly (string | undefined)[],
  { stated, likely, shownElsewhere }: MarkEvidence,
  place: (row: number) => string,
): (number | undefined)[] {
  const marks = stated ? [stated] : MARKS;
  const read = (row: number, mark: DecimalMark) =>
    cells[row] === undefined ? undefined : readNumber(cells[row], mark);
  const isFault = (row: number, mark: DecimalMark) => cells[row] !== undefined && read(row, mark) === undefined;
  const readAll = (mark: DecimalMark) => cells.map((_, row) => read(row, mark));
  const sound = marks.filter((mark) => !cells.some((_, row) => isFault(row, mark)));
  if (sound.length === 0) {
    const faults = marks.map((mark) => [...cells.keys()].filter((row) => isFault(row, mark)));
    const [row] = faults.toSorted((a, b) => a.length - b.length)[0];
    const problem = marks.every((mark) => isFault(row, mark))
      ? "is not a number"
      : "has another decimal mark than the rest of its column";
    throw new InputError(`${place(row)}: ${showExcerpt(cells[row]!)} ${problem}.`);
  }
  const disputed = sound.length === 2 ? cells.findIndex((_, row) => read(row, ".") !== read(row, ",")) : -1;
  // Even in a comma-separated file, a quoted "1,234" may hold a decimal comma.
  if (disputed < 0 || (likely === "." && !cells[disputed]!.includes(","))) return readAll(sound[0]);
  const shown = shownElsewhere?.();
  if (shown) return readAll(shown);
  throw new InputError(
    `${place(disputed)}: "${cells[disputed]}" may mean ${read(disputed, ".")} or ${read(disputed, ",")}. ` +
      'Say which is the decimal mark, with decimal: "." or decimal: ",".',
  );
}
