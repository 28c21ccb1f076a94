// How a run's outputs are keyed: the time or date, and the group, of each position in its lists.
import { OptionError } from "../../core/messages/validation.js";
import { itemsOfOutput, textOf, type RawOutputs } from "../../run/answers.js";
import { MILLISECONDS_PER_DAY, weekdayOf } from "../../tables/calendar.js";
import { isoDate, readDate } from "../../tables/dates.js";
import { fold } from "../../tables/grid.js";
import type { Label } from "../types.js";

/** A date is a number: the days since 1970-01-01. */
export type Key = number | string;

/** A column of `by`, and the output that it is paired with. */
export interface KeyColumn {
  readonly column: string;
  readonly output: string;
  readonly kind: "number" | "date" | "text";
  /** The distinct values in the data. */
  readonly values: ReadonlySet<Key>;
  /** Of dates such as 2024-W01 and 2024-01. Their value is their first day. */
  readonly period?: "week" | "month";
  /** Whether the dates are written as numbers, such as 20240107. */
  readonly isCompact?: boolean;
}

export interface Calendar {
  /** The day that the simulator calls 0. */
  readonly origin?: number;
  readonly unit: "day" | "week";
}

const DAYS = { day: 1, week: 7 };
const MINUTES_PER_DAY = 1440;
/** About the year 10,000. A count that leads beyond it is no date. */
const LAST_DAY = 2_900_000;

/** The unit of time in a name such as "weeks" or "time (days)". */
export const unitIn = (name: string): string | undefined =>
  /(?:^|[_([])(second|minute|hour|day|week|month|year)s?(?:$|[_()[\]])/.exec(fold(name))?.[1];

export const isTimeName = (name: string): boolean =>
  unitIn(name) !== undefined || /(^|_)(t|time|date|steps?)($|[_([])/.test(fold(name));

/** Keys that differ only by rounding error, as 0.1 + 0.2 does from 0.3, are the same. */
const rounded = (value: number): number => (Number.isInteger(value) ? value : Number(value.toPrecision(12)));

export const idOf = (keys: readonly (Key | undefined)[]): string =>
  keys.map((key) => (typeof key === "number" ? rounded(key) : key)).join("\0");

export function startOf(period: KeyColumn["period"], day: number): number {
  if (!period) return day;
  const place = period === "week" ? weekdayOf(day) : new Date(day * MILLISECONDS_PER_DAY).getUTCDate();
  return Math.floor(day) - place + 1;
}

/** Dates come first, then numbers with a name such as "week", then the numbers that take the most values. */
function timeAmong(columns: readonly KeyColumn[]): number {
  const rank = ({ kind, column, output }: KeyColumn) =>
    kind === "date" ? 2 : Number(isTimeName(column) || isTimeName(output));
  const [time] = columns
    .filter(({ kind }) => kind !== "text")
    .sort((a, b) => rank(b) - rank(a) || b.values.size - a.values.size);
  return columns.indexOf(time);
}

/** With no columns, rows and outputs are paired by position. */
export class Keying {
  /** The column along which the series runs, or −1. The others tell its groups apart. */
  readonly time: number;
  /** The day at which `at` is 0. */
  private readonly zero: number;

  constructor(
    readonly columns: readonly KeyColumn[],
    readonly calendar: Calendar,
  ) {
    this.time = timeAmong(columns);
    const { kind, period, values = [] } = (columns[this.time] as KeyColumn | undefined) ?? {};
    const { origin, unit } = calendar;
    const first = kind === "date" ? [...values].reduce<number>((least, day) => Math.min(least, +day), Infinity) : 0;
    this.zero = origin === undefined ? first : period === unit ? startOf(period, origin) : origin;
  }

  /** For each column, the key of each position of a run's lists, in the data's terms. Undefined where it has none. */
  keysOf(answer: RawOutputs): (Key | undefined)[][] {
    return this.columns.map((column) => {
      const items = itemsOfOutput(answer, column.output).map((item) => textOf(item) ?? item);
      if (column.kind === "text") return asText(items, column);
      const read = column.kind === "date" ? this.dateReader(column) : (item: unknown) => this.asNumber(item, column);
      const keys = new Map([...new Set(items)].map((item) => [item, read(item)]));
      return items.map((item) => keys.get(item));
    });
  }

  label(keys: readonly (Key | undefined)[], position: number): Label {
    const time = keys[this.time] as number | undefined;
    const others = this.columns.flatMap(({ column, kind }, k) => {
      const key = keys[k];
      return k === this.time || key === undefined ? [] : [[column, kind === "date" ? isoDate(+key) : key] as const];
    });
    const group = others.length > 0 && { group: Object.fromEntries(others) };
    if (time === undefined) return { at: position + 1, ...group };
    const { origin, unit } = this.calendar;
    const { kind, isCompact, output } = this.columns[this.time];
    if (kind === "number") {
      // Numbers may be doses or ages, with an origin that is meant for another series.
      const day = origin !== undefined && unitIn(output) === unit ? this.dayAt(time) : undefined;
      return { at: time, ...(day !== undefined && { date: isoDate(day) }), ...group };
    }
    const date = isoDate(time);
    const isAsWritten = isCompact && origin === undefined;
    return { at: isAsWritten ? +date.replaceAll("-", "") : rounded((time - this.zero) / DAYS[unit]), date, ...group };
  }

  /** A day as the simulator counts it, which needs an origin. */
  countAt(day: number): number {
    return rounded((day - this.calendar.origin!) / DAYS[this.calendar.unit]);
  }

  private dayAt(count: number, ticks = MINUTES_PER_DAY): number | undefined {
    const day = this.calendar.origin! + count * DAYS[this.calendar.unit];
    return Math.abs(day) < LAST_DAY ? Math.round(day * ticks) / ticks : undefined;
  }

  private dateReader({ column, output, values }: KeyColumn): (item: unknown) => number | undefined {
    // A simulator that prints 1/7 as 0.142857 is a fraction of a second out, so times go to the data's last digit.
    const hasSeconds = [...values].some((day) => !/^[^T]*(T.*:00)?$/.test(isoDate(+day)));
    const ticks = hasSeconds ? MILLISECONDS_PER_DAY : MINUTES_PER_DAY;
    return (item) => {
      if (typeof item === "string") return readDate(item);
      if (typeof item !== "number" || !Number.isFinite(item)) return undefined;
      if (this.calendar.origin !== undefined) return this.dayAt(item, ticks);
      const compact = /^\d{8}$/.test(String(item)) ? readDate(String(item)) : undefined;
      if (compact !== undefined) return compact;
      throw missingOrigin(`the column "${column}" holds dates, but output "${output}" holds numbers such as ${item}`);
    };
  }

  private asNumber(item: unknown, { column, output }: KeyColumn): number | undefined {
    if (typeof item === "number") return Number.isFinite(item) ? item : undefined;
    if (typeof item !== "string") return undefined;
    if (item.trim() !== "" && Number.isFinite(+item)) return +item;
    const day = readDate(item);
    if (day === undefined) return undefined;
    if (this.calendar.origin !== undefined) return this.countAt(day);
    throw missingOrigin(`the column "${column}" holds numbers, but output "${output}" holds dates such as ${item}`);
  }
}

const missingOrigin = (mismatch: string) =>
  new OptionError(
    ["observed", "origin"],
    `is needed, because ${mismatch}. Give the date that counts as 0, as in origin: 2024-01-07, and unit: week if the numbers are weeks.`,
  );

/** Case and spaces do not matter, unless they are all that tells two labels apart, as with the genotypes AA and Aa. */
function asText(items: readonly unknown[], { values }: KeyColumn): (string | undefined)[] {
  const texts = items.map((item) => (typeof item === "string" || Number.isFinite(item) ? String(item) : undefined));
  const given = new Set<Key | undefined>(texts);
  const unpaired = new Map([...values].filter((key) => !given.has(key)).map((key) => [fold(`${key}`), `${key}`]));
  if (unpaired.size === 0) return texts;
  return texts.map((text) => (text === undefined || values.has(text) ? text : (unpaired.get(fold(text)) ?? text)));
}
