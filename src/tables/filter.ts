// Which cells of a column hold a value that the user asks for.
import { InputError } from "../core/messages/errors.js";
import { listedInPart } from "../core/messages/format.js";
import { suggest } from "../core/messages/validation.js";
import { textsAmong, type Column } from "./column.js";
import { spellingReader } from "./date-spellings.js";
import { orderDoubt, orderShownBy, readDate } from "./dates.js";
import { fold, mayBeGarbled, type RawCell } from "./grid.js";
import { markShownBy, MARKS, readNumber } from "./numbers.js";

export type FilterValue = string | number | boolean;
export type Filter = Readonly<Record<string, FilterValue | readonly FilterValue[]>>;

/** Whether a cell matches, or the error to raise if that depends on a doubt and nothing else drops its row. */
export type CellMatch = boolean | ((place: string) => InputError);

const LISTED_VALUES = 12;
const SEARCHED_VALUES = 1000;

const once = <T>(compute: () => T) => {
  let result: [T] | undefined;
  return () => (result ??= [compute()])[0];
};

/** For each value, a test of a cell: text without regard to case and spaces, and numbers and dates by value. */
export function matchers(column: Column, values: readonly FilterValue[]): ((cell: RawCell) => CellMatch)[] {
  const spell = spellingReader();
  const mark = once(() => column.decimal ?? markShownBy(textsAmong(column.unfiltered())) ?? column.likelyDecimal);
  const order = once(() => column.dates ?? orderShownBy(textsAmong(column.unfiltered())));

  const matchesNumber = (cell: RawCell, wanted: number): CellMatch => {
    if (typeof cell === "number") return cell === wanted;
    const readings = MARKS.flatMap((one) => readNumber(cell, one) ?? []);
    if (!readings.includes(wanted)) return false;
    if (readings.every((reading) => reading === wanted)) return true;
    if (mark()) return readNumber(cell, mark()!) === wanted;
    return (place) =>
      new InputError(`${place}: "${cell}" may mean ${readings.join(" or ")}. Set decimal: "." or decimal: ",".`);
  };
  const matchesDate = (cell: string, isWanted: (day: number) => boolean): CellMatch => {
    const spelling = spell(cell);
    if (!spelling) return false;
    const readings = [spelling["day-first"], spelling["month-first"]].filter((day) => !Number.isNaN(day));
    if (!readings.some(isWanted)) return false;
    if (readings.every(isWanted)) return true;
    return order() ? isWanted(spelling[order()!]) : (place) => orderDoubt(place, cell, spelling);
  };

  return values.map((value) => {
    const text = String(value).trim();
    const [label, number, spelling] = [fold(text), readNumber(text, "."), spell(text)];
    const start = spelling && (readDate(text) ?? readDate(text, order()));
    // A day, a week or a month keeps all that falls within it.
    const isWanted = (day: number) => day === start || (day > start! && day < start! + spelling!.length);
    return (cell) =>
      fold(String(cell)) === label ||
      (number !== undefined && matchesNumber(cell, number)) ||
      (start !== undefined && matchesDate(String(cell), isWanted));
  });
}

/** Says what the column holds instead of `value`. */
export function describeValues(cells: readonly RawCell[], value: FilterValue | undefined): string {
  const distinct = [...new Set(cells)].filter((cell) => cell !== "");
  if (distinct.length === 0) return "The column is empty.";
  const texts = distinct.slice(0, SEARCHED_VALUES).map((cell) => String(cell).slice(0, 60));
  const listed = texts.slice(0, LISTED_VALUES).map((text) => JSON.stringify(text));
  const suggestion = typeof value === "string" ? suggest(value, texts) : "";
  const encoding = listed.some(mayBeGarbled) ? " If these letters are garbled, set the file's encoding." : "";
  return `The column has ${listedInPart(listed, distinct.length)}.${suggestion.endsWith("?") ? ` ${suggestion}` : ""}${encoding}`;
}
