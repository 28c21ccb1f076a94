// A simulator's table as its outputs, one for each column.
import { stripVTControlCharacters } from "node:util";
import { InputError } from "../core/messages/errors.js";
import { showExcerpt } from "../core/messages/format.js";
import { LIMITS } from "../core/messages/size-limits.js";
import { plainText } from "../core/plain-text.js";
import { isoDate } from "./calendar.js";
import { textsAmong } from "./column.js";
import { isMissing, isNumber, markShownBy } from "./numbers.js";
import { findPrintedTable } from "./printed-table.js";
import { sweepGrid } from "./sweeps/grid.js";
import { Table, type TableOptions } from "./table.js";

type Item = number | string | null;

/** Such as the age groups 5-9 and 85+, which make labels of the numbers beside them. */
const RANGE_LABEL = /^([<>]=?\d+|\d+\+|\d+-\d+)$/;
/** A result may happen to be 20240107, so that is a date only under such a name. */
const DATE_NAME = /date|datum|day$|^time/i;

/** The cells of a table of one row stand alone: a lone value serves as a list of one, but not the reverse. */
export function tableOutputs(
  text: string,
  source: string,
  options: TableOptions & { readonly hasMessages: boolean },
): Record<string, Item | Item[]> {
  const plain = plainText(stripVTControlCharacters(text));
  const grid =
    sweepGrid(source, plain, LIMITS.outputTableCells, options.decimal) ??
    findPrintedTable(plain, source, options.hasMessages);
  // A program has one decimal mark, and one column alone would leave it in doubt on some runs.
  const texts = grid.header.cells.flatMap((_, index) => textsAmong(grid.column(index)));
  const decimal = options.decimal ?? (texts.some((cell) => cell?.includes(",")) ? markShownBy(texts) : undefined);
  const table = new Table(grid, { ...options, decimal });
  return Object.fromEntries(
    table.columns.map((name) => {
      const items = itemsOf(table, name);
      return [name, items.length === 1 ? items[0] : items];
    }),
  );
}

function itemsOf(table: Table, name: string): Item[] {
  const cells = table.cells(name);
  if (!DATE_NAME.test(name) && cells.every((cell) => isNumber(cell) || isMissing(cell))) {
    return table.numbers(name).map((value) => value ?? NaN);
  }
  const { kind, values, strays } = table.keys(name);
  const stray = strays.find((row) => !RANGE_LABEL.test(cells[row]));
  if (stray !== undefined) {
    throw new InputError(`${table.place(stray, name)}: ${showExcerpt(cells[stray])} is not a ${kind}.`);
  }
  if (strays.length > 0) return cells;
  if (kind === "date") return values.map((day) => (day === undefined ? null : isoDate(day as number)));
  return values.map((value) => value ?? (kind === "number" ? NaN : null));
}
