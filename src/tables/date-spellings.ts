// What one text may mean as a date. Where it may mean several, its column decides: see dates.ts.
import { calendarDay, MILLISECONDS_PER_DAY, numberOfName, weekDay, weekdayOf } from "./calendar.js";

export type DateOrder = "day-first" | "month-first";

/** The day in each order; NaN where there is no such date. The two are equal for a text that leaves no doubt. */
export interface DateSpelling extends Readonly<Record<DateOrder, number>> {
  /** The third meaning of a text such as 24/01/07. */
  readonly yearFirst?: number;
  /** The days that the text covers: 7 for a week, and 0 for a time of day. */
  readonly length: number;
}

/** Longer than any date, and short enough that no pattern below can be slow. */
const LONGEST_DATE = 80;
/** As in POSIX, the years 69 to 99 are in the 1900s. */
const FIRST_SHORT_YEAR = 69;

const CLOCK = String.raw`(\d{1,2})(?::(\d\d)(?::(\d\d(?:[.,]\d+)?))?|(?= ?[ap]\.?m))(?: ?([ap])\.?m\.?)?`;
const ZONE = String.raw`(?: ?(?:z|[a-z]{1,3}t|utc)?(?: ?[+-]\d\d?(?::?\d\d)?)?(?: \([a-z ]+\)|\[[\w/+-]+\])?)`;
const TIMESTAMP = new RegExp(String.raw`^(.+?)(?:t|,? (?:at )?|[_:](?=\d\d:\d\d:))${CLOCK}${ZONE}( \d{4})?$`);
const COMPACT_TIMESTAMP = new RegExp(String.raw`^(\d{8})t(\d\d)(\d\d)(\d\d(?:\.\d+)?)?${ZONE}$`);

const certain = (day: number, length = 1): DateSpelling => ({ "day-first": day, "month-first": day, length });
const fullYear = (text: string) => +text + (text.length > 2 ? 0 : +text < FIRST_SHORT_YEAR ? 2000 : 1900);

function wholeMonth(year: number, month: number): DateSpelling {
  const first = calendarDay(year, month, 1);
  return certain(first, (month === 12 ? calendarDay(year + 1, 1, 1) : calendarDay(year, month + 1, 1)) - first);
}

function named(year: string, name: string, day?: string): DateSpelling | undefined {
  const month = numberOfName("months", name);
  if (month === 0) return undefined;
  return day === undefined ? wholeMonth(+year, month) : certain(calendarDay(fullYear(year), month, +day));
}

const FORMS: readonly [RegExp, (...parts: string[]) => DateSpelling | undefined][] = [
  [/^(\d{4})([-/.]) ?(\d\d?)\2 ?(\d\d?)\.?$/, (year, _, month, day) => certain(calendarDay(+year, +month, +day))],
  [/^((?:1[89]|2[01])\d\d)(\d\d)(\d\d)$/, (year, month, day) => certain(calendarDay(+year, +month, +day))],
  [
    /^(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)\.?$/,
    (first, _, second, year) => ({
      "day-first": calendarDay(fullYear(year), +second, +first),
      "month-first": calendarDay(fullYear(year), +first, +second),
      yearFirst: first.length === 2 && year.length === 2 ? calendarDay(fullYear(first), +second, +year) : undefined,
      length: 1,
    }),
  ],
  [
    /^(\d{4})[- ]?w(\d\d?)(?:-?(\d))?$/,
    (year, week, day?: string) => certain(weekDay(+year, +week, +(day ?? 1)), day ? 1 : 7),
  ],
  [
    /^(\d{4})[-/m](\d\d)$/,
    // 2023-24 is a season.
    (year, month) => (+month > 12 && +month === (+year + 1) % 100 ? undefined : wholeMonth(+year, +month)),
  ],
  [/^(\d\d?)[-/](\d{4})$/, (month, year) => (+month > 12 ? undefined : wholeMonth(+year, +month))],
  [
    /^(\d\d?)(?:st|nd|rd|th|\.)?(?: of)?[-/ ]?([a-z]+)[.,]{0,2}[-/ ]?(\d{4}|\d\d)$/,
    (day, month, year) => named(year, month, day),
  ],
  [/^([a-z]+)\.?[-/ ](\d\d?)(?:st|nd|rd|th)?(?:, ?|[-/ ])(\d{4}|\d\d)$/, (month, day, year) => named(year, month, day)],
  [/^(\d{4})[-/ ]([a-z]+)(?:[-/ ](\d\d?))?$/, (year, month, day) => named(year, month, day)],
  [/^([a-z]+)\.?,?[-/ ](\d{4})$/, (month, year) => named(year, month)],
];

function mapDays(spelling: DateSpelling, change: (day: number) => number, length = spelling.length): DateSpelling {
  const { yearFirst } = spelling;
  return {
    "day-first": change(spelling["day-first"]),
    "month-first": change(spelling["month-first"]),
    yearFirst: yearFirst === undefined ? undefined : change(yearFirst),
    length,
  };
}

/** A date with no time of day. A weekday in front of it rules out the readings that fall on another. */
function spellDay(text: string): DateSpelling | undefined {
  const [, word, rest] = /^([a-z]+)\.?,? (.+)$/.exec(text) ?? [];
  const weekday = word ? numberOfName("weekdays", word) : 0;
  for (const [pattern, read] of FORMS) {
    const parts = pattern.exec(weekday ? rest : text);
    const spelling = parts && read(...parts.slice(1));
    if (spelling) return weekday ? mapDays(spelling, (day) => (weekdayOf(day) === weekday ? day : NaN)) : spelling;
  }
  return undefined;
}

function fractionOfDay(hour: string, minute = "0", second = "0", half?: string): number {
  const hours = half ? (+hour % 12) + (half === "p" ? 12 : 0) : +hour;
  const seconds = +second.replace(",", ".");
  const fraction = Math.round(1000 * (3600 * hours + 60 * +minute + seconds)) / MILLISECONDS_PER_DAY;
  return (half && +hour > 12) || +minute > 59 || seconds >= 61 || fraction > 1 ? NaN : fraction;
}

/** Makes a reader that remembers the days it has seen. It gives undefined for a text that does not look like a date. */
export function spellingReader(): (text: string) => DateSpelling | undefined {
  const known = new Map<string, DateSpelling | undefined>();
  const remembered = (text: string) => {
    if (!known.has(text)) known.set(text, spellDay(text));
    return known.get(text);
  };
  return (cell) => {
    const seen = known.get(cell);
    if (seen) return seen;
    if (cell.length > LONGEST_DATE || !/\d\d/.test(cell)) return undefined;
    const text = cell
      .toLowerCase()
      .replace(/^'|\p{Cf}/gu, "")
      .replace(/[\u2010-\u2015\u2212]/g, "-")
      .replace(/\s+/g, " ")
      .trim();
    const timed = (/:|m\.?$/.test(text) ? TIMESTAMP.exec(text) : null) ?? COMPACT_TIMESTAMP.exec(text);
    if (!timed) return remembered(text);
    // The C library and `date` put the year after the time.
    const [, date, hour, minute, second, half, year = ""] = timed;
    const spelling = remembered(date + year);
    const fraction = fractionOfDay(hour, minute, second, half);
    return spelling && mapDays(spelling, (day) => day + fraction, 0);
  };
}
