// A table in a text file: its delimiter, its header and its rows.
import { CsvError, parse } from "csv-parse/sync";
import { InputError } from "../core/messages/errors.js";
import { inMegabytes, LIMITS } from "../core/messages/size-limits.js";
import { GridBuilder, HEADER_SEARCH_ROWS, isComment, pastLimit, type Grid, type Hits } from "./grid.js";
import { CSV_OPTIONS, DELIMITERS, linesOf, splitLine, withoutCommentMark, type Delimiter, type Line } from "./lines.js";

interface Header {
  readonly line: Line;
  readonly delimiter: Delimiter;
  readonly cells: readonly string[];
  readonly hits: number;
}

export function delimitedGrid(path: string, text: string, hits: Hits): Grid {
  const header = findHeader(leadingLines(path, text), hits);
  if (!header) throw new InputError(`${path} is empty.`);
  const { line, cells } = header;
  // With one column, a comma can only be part of a number.
  const delimiter = cells.length === 1 ? "\t" : header.delimiter;
  const grid = new GridBuilder(path, { line: line.number, cells });
  const start = line.offset + line.text.length + 1;
  if (delimiter !== " " && text.includes('"', start)) addQuotedRows(grid, path, text, line, delimiter);
  else {
    for (const { number, text: row } of linesOf(text, start, line.number + 1)) {
      const split = splitLine(row, delimiter);
      // Between spaces, nothing shows which cell is the empty one.
      if (delimiter === " " && split.length > 0 && split.length !== cells.length && !isComment(split[0])) {
        throw new InputError(
          `${path}, line ${number}: there are ${split.length} cells between spaces, but the header has ` +
            `${cells.length}. Write NA for a missing value, and put text with spaces in quotes.`,
        );
      }
      grid.add(number, split);
    }
  }
  return grid.finish(delimiter === "," || delimiter === " " ? "." : undefined);
}

/** The lines among which the header lies. All the others are checked against the limits, before any is split. */
function leadingLines(path: string, text: string): Line[] {
  const leading: Line[] = [];
  for (const line of linesOf(text)) {
    if (line.number > LIMITS.tableLines) throw pastLimit(path, LIMITS.tableLines, "lines");
    if (line.text.length > LIMITS.tableLineBytes) {
      throw new InputError(
        `${path}, line ${line.number}: the line is longer than the limit of ${inMegabytes(LIMITS.tableLineBytes)}.`,
      );
    }
    if (leading.length < HEADER_SEARCH_ROWS && line.text.trim() !== "") leading.push(line);
  }
  return leading;
}

function findHeader(lines: readonly Line[], hits: Hits): Header | undefined {
  const filled = ({ cells }: Header) => cells.filter(Boolean).length;
  const isSpaced = ({ delimiter }: Header) => Number(delimiter === " ");
  const isBetter = (a: Header, b: Header) =>
    (a.hits - b.hits || isSpaced(b) - isSpaced(a) || filled(a) - filled(b)) > 0;
  let best: Header | undefined;
  for (const [k, line] of lines.entries()) {
    for (const delimiter of DELIMITERS) {
      for (const text of new Set([line.text, withoutCommentMark(line.text)])) {
        const cells = splitLine(text, delimiter);
        const header = { line, delimiter, cells, hits: hits(cells) };
        // The words of a title may name columns too, but the next line seldom has as many.
        if (isSpaced(header) && splitLine(lines.at(k + 1)?.text ?? "", " ").length !== cells.length) continue;
        if (filled(header) > 0 && (!best || isBetter(header, best))) best = header;
      }
    }
  }
  return best;
}

/** A quoted cell may hold delimiters and line ends. The header is parsed too, as it sets the expected width. */
function addQuotedRows(grid: GridBuilder, path: string, text: string, header: Line, delimiter: Delimiter): void {
  let last = 0;
  try {
    parse(text.slice(header.offset), {
      ...CSV_OPTIONS,
      delimiter,
      skip_empty_lines: true,
      max_record_size: LIMITS.tableLineBytes,
      on_record(cells, { lines }) {
        const line = header.number - 1 + lines;
        if (last > 0)
          grid.add(
            line,
            cells.map((cell) => cell.trim()),
          );
        last = line;
        return null;
      },
    });
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    const problem = error.code === "CSV_MAX_RECORD_SIZE" ? "Quote Not Closed" : error.message.split(/ at line|:/)[0];
    throw new InputError(`${path}, line ${last + 1}: ${problem}.`);
  }
}
