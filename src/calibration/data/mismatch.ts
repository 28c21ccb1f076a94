// Why a row of the data has no single place in a run's outputs, with both sides in the user's terms.
import { finding, type Finding } from "../../core/messages/findings.js";
import { listedInPart, showNumber } from "../../core/messages/format.js";
import { itemsOfOutput, textOf, type RawOutputs } from "../../run/answers.js";
import { MILLISECONDS_PER_DAY, SERIAL_ZERO, weekdayOf } from "../../tables/calendar.js";
import { isoDate, readDate } from "../../tables/dates.js";
import { mayBeGarbled } from "../../tables/grid.js";
import { idOf, startOf, unitIn, type Key, type KeyColumn, type Keying } from "./keys.js";
import type { DataRow, Series } from "./points.js";

const MOST_LISTED = 8;
/** A spreadsheet's numbers for the years 1954 to 2064. */
const isSerial = (value: number) => value > 20_000 && value < 60_000;

const weekdayName = (day: number) =>
  new Date(day * MILLISECONDS_PER_DAY).toLocaleDateString("en", { weekday: "long", timeZone: "UTC" });

function showKey({ kind, period }: KeyColumn, key: Key): string {
  if (kind !== "date") return JSON.stringify(key);
  return period ? `in the ${period} from ${isoDate(+key)}` : isoDate(+key);
}

/** As in `date 2024-01-07 and region "north"`. */
export const showKeys = (columns: readonly KeyColumn[], keys: readonly Key[]): string =>
  columns.map((column, k) => `${column.column} ${showKey(column, keys[k])}`).join(" and ");

function showItems(items: readonly unknown[]): string {
  const distinct = [...new Set(items.map((item) => (textOf(item) ? JSON.stringify(textOf(item)) : String(item))))];
  const first = distinct.slice(0, MOST_LISTED).map((text) => text.slice(0, 60));
  return listedInPart(first, distinct.length);
}

/** For a key that is none of the run's `items`, where it is text or they are no times. */
function remedyFor(key: Key, items: readonly unknown[]): string {
  const texts = items.flatMap((item) => textOf(item) ?? []);
  const areTimes = items.length > 0 && texts.every((text) => readDate(text) !== undefined);
  if (typeof key === "string" && /\d\d/.test(key) && areTimes)
    return "The data's column was read as text. If it holds dates, write them as in 2024-01-07, 2024-W01 or 2024-01.";
  const remedy = "Give it in the simulator, or choose the rows with where.";
  if (mayBeGarbled(String(key))) return `${remedy} If the data's letters are garbled, set its file's encoding.`;
  return texts.some(mayBeGarbled) ? `${remedy} If the simulator's letters are garbled, have it write UTF-8.` : remedy;
}

/** `given` are the run's keys, as `Keying.keysOf` gives them. */
export function describeAbsence(
  { keying, place }: Series,
  { keys, row }: DataRow,
  given: readonly (readonly (Key | undefined)[])[],
  answer: RawOutputs,
): string {
  const { columns, calendar } = keying;
  const has = (list: readonly (Key | undefined)[], k: number) =>
    list.some((key) => idOf([typeof key === "number" ? startOf(columns[k].period, key) : key]) === idOf([keys[k]]));
  const k = given.findIndex((list, index) => !has(list, index));
  const source = `The row is ${place(row, columns[Math.max(k, 0)].column)}`;
  if (k < 0) return `the data has ${showKeys(columns, keys)}, but the outputs never have them together. ${source}`;

  const [column, key] = [columns[k], keys[k]];
  const items = itemsOfOutput(answer, column.output);
  const opening = `the data has ${showKeys([column], [key])}, but the ${items.length} values of output "${column.output}" do not.`;
  const times = given[k].filter((one) => typeof one === "number").sort((a, b) => a - b);
  if (typeof key === "string" || times.length === 0)
    return `${opening} They are ${showItems(items) || "none"}. ${remedyFor(key, items)} ${source}`;

  const isCounted = column.kind === "date" && calendar.origin !== undefined && typeof items[0] === "number";
  const show = (time: number) => {
    if (column.kind !== "date") return String(time);
    return isCounted ? `${isoDate(time)} (${calendar.unit} ${showNumber(keying.countAt(time), 6)})` : isoDate(time);
  };
  const next = times.findIndex((time) => time > key);
  if (next < 0 && column.kind === "number" && calendar.origin !== undefined && isSerial(key))
    return `${opening} If that is a spreadsheet's number for ${isoDate(key - SERIAL_ZERO[1900])}, save the column as dates. ${source}`;
  if (next <= 0) {
    const check = isCounted ? "Check origin and unit, or make" : "Make";
    return `${opening} They run from ${show(times[0])} to ${show(times.at(-1)!)}. ${check} the simulator cover the data. ${source}`;
  }
  const [before, after] = [times[next - 1], times[next]];
  const isOffWeek = column.kind === "date" && after - before === 7 && weekdayOf(key) !== weekdayOf(before);
  const remedy = isCounted ? `: move origin to the ${weekdayName(key)} of the simulator's first week` : "";
  const hint = isOffWeek ? ` That date is a ${weekdayName(key)}, and these are ${weekdayName(before)}s${remedy}.` : "";
  return `${opening} The nearest are ${show(before)} and ${show(after)}.${hint} ${source}`;
}

export function describeRepeat({ keying: { columns } }: Series, { keys }: DataRow, answer: RawOutputs): string {
  const outputs = columns.map(({ output }) => output);
  const label = Object.keys(answer).find(
    (name) => !outputs.includes(name) && Array.isArray(answer[name]) && textOf(answer[name][0]) !== undefined,
  );
  const subject = outputs.length > 1 ? `outputs "${outputs.join('" and "')}" repeat` : `output "${outputs[0]}" repeats`;
  return (
    `${subject} a value, so rows cannot be paired by it: several positions have ${showKeys(columns, keys)}` +
    (label === undefined ? "" : `. If output "${label}" tells them apart, add it to by`)
  );
}

/** Dates that are counted in the wrong unit may all find a value in a long run, and so fail nowhere. */
export function unitFindings({ columns, calendar: { origin, unit } }: Keying): Finding[] {
  return columns
    .filter(({ kind, output }) => kind === "date" && origin !== undefined && (unitIn(output) ?? unit) !== unit)
    .map(({ output }) =>
      finding(
        "time-unit",
        output,
        `The output "${output}" is taken to count ${unit}s from origin, despite its name. Check unit.`,
      ),
    );
}
