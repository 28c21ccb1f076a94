// The lines of a text, and the cells of a line.
import { parse } from "csv-parse/sync";

/** A space stands for any run of spaces and tabs. It comes last, because any line can be split that way. */
export const DELIMITERS = [",", ";", "\t", "|", " "] as const;
export type Delimiter = (typeof DELIMITERS)[number];

export const CSV_OPTIONS = { relax_column_count: true, relax_quotes: true, trim: true };

export interface Line {
  /** From 1. */
  readonly number: number;
  readonly offset: number;
  readonly text: string;
}

export function* linesOf(text: string, offset = 0, number = 1): Generator<Line> {
  while (offset < text.length) {
    const found = text.indexOf("\n", offset);
    const end = found < 0 ? text.length : found;
    yield { number: number++, offset, text: text.slice(offset, end) };
    offset = end + 1;
  }
}

const trimmed = (cell: string) => cell.trim();
const isQuoted = (cell: string) => /^"[^"]*"$/.test(cell);
const unquoted = (cell: string) => (isQuoted(cell) ? cell.slice(1, -1).trim() : cell);

/** No cells if the line's quotes are unsound. */
export function splitLine(line: string, delimiter: Delimiter): string[] {
  if (delimiter === " ") return (line.match(/"[^"]*"(?!\S)|\S+/g) ?? []).map(unquoted);
  const cells = line.split(delimiter).map(trimmed);
  if (!line.includes('"')) return cells;
  // Starting the parser costs far more than a line does, so it gets only the lines that need it.
  if (cells.every((cell) => isQuoted(cell) || !cell.includes('"'))) return cells.map(unquoted);
  try {
    return parse(line, { ...CSV_OPTIONS, delimiter })[0].map(trimmed);
  } catch {
    return [];
  }
}

/** NumPy and gnuplot write the header as a comment. */
export const withoutCommentMark = (line: string): string => line.replace(/^\s*[#%!]+\s*/, "");
