// Finding the table in what a program wrote, among its other messages, when the columns' names are not known.
import { InputError } from "../core/messages/errors.js";
import { showExcerpt } from "../core/messages/format.js";
import { LIMITS } from "../core/messages/size-limits.js";
import { spellingReader } from "./date-spellings.js";
import { GridBuilder, pastLimit, type Grid, type Row } from "./grid.js";
import { DELIMITERS, linesOf, splitLine, withoutCommentMark, type Delimiter, type Line } from "./lines.js";
import { isMissing, isNumber } from "./numbers.js";

/** A header, and the lines below it that look like its rows. */
interface Block {
  readonly delimiter: Delimiter;
  readonly header: Row;
  /** Whether each row is taken to begin with its number, which has no name above it. */
  readonly isNumbered: boolean;
  readonly rows: Row[];
  /** The columns in which the first row has a value. */
  readonly valueColumns: readonly number[];
  /** How much it looks like a table: the number of its values, less the words if only spaces divide them. */
  merit: number;
  /** The first line that is no row, and whether rows follow it. */
  end?: Row;
  isInterrupted?: boolean;
}

type IsValue = (cell: string) => boolean;

/** Blank, or a ruled line. Above the first row, so are dashes in place of units. */
const isRule = (line: string, isAboveRows: boolean) =>
  /^[-=_\s|+:,;]*$/.test(line) && (/^\s*$|[-=_]{2}/.test(line) || (isAboveRows && /-.*-/.test(line)));
const isCommentLine = (line: string) => /^\s*(#(?!N\/A)|[%!])/.test(line);

/** `hasMessages` says that lines after the table are to be expected, as on standard output. */
export function findPrintedTable(text: string, source: string, hasMessages: boolean): Grid {
  const spell = spellingReader();
  // Fortran fills a field with asterisks when its number does not fit.
  const isValue = (cell: string) => isNumber(cell) || isMissing(cell) || /^\*+$/.test(cell) || !!spell(cell);
  let best: Block | undefined;
  for (const delimiter of DELIMITERS.filter((one) => one === " " || text.includes(one))) {
    const block = bestBlock(text, source, delimiter, isValue, hasMessages);
    if (block && (!best || block.merit > best.merit)) best = block;
  }
  if (!best) {
    const start = text.trimStart().slice(0, 80);
    if (start === "") throw new InputError(`${source} is empty.`);
    throw new InputError(
      `${source} has no table: a line of names, and below it rows with a number for each name. ` +
        `It begins ${JSON.stringify(start)}.`,
    );
  }

  const { header, rows, end, delimiter } = best;
  const width = header.cells.length;
  if (best.isNumbered && rows.some(({ cells }) => cells.length === width && !/^\d+$/.test(cells[0])))
    throw new InputError(
      `${source}, line ${rows[0].line}: the header has ${width - 1} cells, but this row has ${width}.`,
    );
  const ragged = rows.find(({ cells }) => cells.length !== width);
  if (ragged) {
    const { line, cells } = ragged;
    throw new InputError(`${source}, line ${line}: the header has ${width} cells, but this row has ${cells.length}.`);
  }
  if (end && (best.isInterrupted || (!hasMessages && end.cells.length === width))) {
    const shown = showExcerpt(end.cells.join(delimiter));
    throw new InputError(`${source}, line ${end.line}: ${shown} is no row of the table from line ${header.line}.`);
  }
  const grid = new GridBuilder(source, header, true);
  // A row of empty cells keeps its place, as observations may be paired by position.
  for (const { line, cells } of rows) grid.add(line, cells.some(Boolean) ? cells : cells.map(() => "NA"));

  return grid.finish(".");
}

function bestBlock(
  text: string,
  source: string,
  delimiter: Delimiter,
  isValue: IsValue,
  hasMessages: boolean,
): Block | undefined {
  let best: Block | undefined, block: Block | undefined, above: Line | undefined, comment: Line | undefined;
  const close = () => {
    // The later part of an interrupted table must not pass for the whole.
    if (block && best && repeats(block.header.cells, best.header)) best.merit += block.merit;
    else if (block && (!best || block.merit >= best.merit)) best = block;
    block = undefined;
  };
  for (const line of linesOf(text)) {
    if (line.text.length > LIMITS.tableLineBytes || isRule(line.text, !block)) continue;
    if (isCommentLine(line.text)) {
      comment = line;
      continue;
    }
    const split = splitLine(line.text, delimiter);
    // Both a comment and the line before it may fit. Among messages, the comment is the likelier header.
    for (const header of hasMessages ? [comment, above] : [above, comment]) {
      block ??= header && startBlock(header, line, split, delimiter, isValue);
    }
    [above, comment] = [line, undefined];
    if (best && !best.isInterrupted) {
      const cells = fitted(split, best.header);
      best.isInterrupted = cells.length === best.header.cells.length && isRowOf(best, cells, isValue);
    }
    if (!block) continue;
    const row = { line: line.number, cells: fitted(split, block.header) };
    if (isRowOf(block, row.cells, isValue)) {
      const values = row.cells.filter((cell) => cell !== "" && isValue(cell)).length;
      block.merit += delimiter === " " ? 2 * values - row.cells.length : values;
      if (block.rows.push(row) * row.cells.length > LIMITS.outputTableCells) {
        throw pastLimit(source, LIMITS.outputTableCells, "cells");
      }
    } else if (!repeats(split, block.header)) {
      block.end = row;
      close();
    }
  }
  close();
  return best;
}

const repeats = (cells: readonly string[], header: Row) =>
  cells.filter(Boolean).join() === header.cells.filter(Boolean).join();

/** Without the empty cell after a delimiter that ends the line. */
const fitted = (cells: string[], header: Row) =>
  cells.length === header.cells.length + 1 && cells.at(-1) === "" ? cells.slice(0, -1) : cells;

/** R and pandas print row numbers below a blank. R's write.table counts from 1, with one delimiter between cells. */
function hasRowNumber(above: string, line: string, [label]: string[]): boolean {
  const isBelowBlank = above.search(/\S/) > line.indexOf(label) || above.startsWith("\t");
  return isBelowBlank
    ? /^[01]$/.test(label)
    : /^"?1"?\s\S/.test(line) && !/,\s| {2}/.test(line.replace(/"[^"]*"/g, "x"));
}

function startBlock(
  above: Line,
  line: Line,
  first: string[],
  delimiter: Delimiter,
  isValue: IsValue,
): Block | undefined {
  const names = splitLine(withoutCommentMark(above.text), delimiter);
  if (names.at(-1) === "") names.pop();
  const isNumbered =
    /\s/.test(delimiter) && first.length === names.length + 1 && hasRowNumber(above.text, line.text, first);
  const header = { line: above.number, cells: isNumbered && first.at(-1) !== "" ? ["", ...names] : names };
  const cells = fitted(first, header);
  if (cells.length !== header.cells.length || (cells.length < 2 && delimiter !== " ")) return undefined;
  const valueColumns = [...cells.keys()].filter((k) => header.cells[k] !== "" && isValue(cells[k]));
  const named = names.filter(Boolean);
  const areNames = 2 * named.filter(isValue).length < named.length;
  return areNames && valueColumns.length > 0
    ? { delimiter, header, isNumbered: header.cells !== names, rows: [], valueColumns, merit: 0 }
    : undefined;
}

/** A row begins with a value, or has one in half of the places where the first row does. */
function isRowOf({ valueColumns, header }: Block, cells: readonly string[], isValue: IsValue): boolean {
  if (cells.length > 0 && cells[0] !== "" && isValue(cells[0])) return true;
  const values = valueColumns.filter((k) => k < cells.length && isValue(cells[k])).length;
  return 2 * values >= valueColumns.length && cells.length <= header.cells.length + 1;
}
