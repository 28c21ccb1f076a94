// The calendar, in days since 1970-01-01. Everything is in UTC, so the machine's time zone plays no part.
import { createRequire } from "node:module";

export const MILLISECONDS_PER_DAY = 86_400_000;
/** A spreadsheet's serial number for 1970-01-01, in each of its date systems. */
export const SERIAL_ZERO = { 1900: 25_569, 1904: 24_107 };

interface Luxon {
  DateTime: { fromObject(fields: object, options: object): { isValid: boolean; toMillis(): number } };
  Info: Record<"months" | "weekdays", (length: "long", options: object) => string[]>;
}

const OPTIONS = { zone: "utc", locale: "en-US" };
let loaded: Luxon | undefined;
const luxon = () => (loaded ??= createRequire(import.meta.url)("luxon") as Luxon);

function dayFrom(fields: object): number {
  const date = luxon().DateTime.fromObject(fields, OPTIONS);
  return date.isValid ? date.toMillis() / MILLISECONDS_PER_DAY : NaN;
}

/** NaN if there is no such date. */
export function calendarDay(year: number, month: number, day: number): number {
  if (month < 1 || month > 12) return NaN;
  const time = Date.UTC(year, month - 1, day);
  // Date.UTC moves the years below 100, and rolls a day that does not exist into the next month.
  const isPlain = year >= 100 && new Date(time).getUTCDate() === day;
  return isPlain ? time / MILLISECONDS_PER_DAY : dayFrom({ year, month, day });
}

/** A day of an ISO week, where Monday is 1. NaN if the year has no such week. */
export function weekDay(weekYear: number, weekNumber: number, weekday: number): number {
  return dayFrom({ weekYear, weekNumber, weekday });
}

/** Monday is 1. Day 0 was a Thursday. */
export const weekdayOf = (day: number): number => ((((Math.floor(day) + 3) % 7) + 7) % 7) + 1;

const names: Partial<Record<"months" | "weekdays", string[]>> = {};

/** The number of an English month or weekday, from its first three letters or more; 0 for any other word. */
export function numberOfName(kind: "months" | "weekdays", word: string): number {
  const all = (names[kind] ??= luxon().Info[kind]("long", OPTIONS));
  return word.length < 3 ? 0 : all.findIndex((name) => name.toLowerCase().startsWith(word.toLowerCase())) + 1;
}

/** As 2024-01-07, or as 2024-01-07T06:30:00 if there is a time of day. */
export function isoDate(day: number): string {
  return new Date(Math.round(day * MILLISECONDS_PER_DAY)).toISOString().replace(/(T00:00:00)?\.000Z$|Z$/, "");
}
