// Dates as people write them. A date is a number: the days since 1970-01-01, with the time of day as a fraction.
// An offset such as +02:00 is passed over, because the calendar date as written is the one that its writer means.
import { InputError } from "../core/messages/errors.js";
import { showExcerpt } from "../core/messages/format.js";
import { isoDate } from "./calendar.js";
import { spellingReader, type DateOrder, type DateSpelling } from "./date-spellings.js";

export { isoDate, type DateOrder };

const ORDERS = ["day-first", "month-first"] as const;
const opposite = (order: DateOrder) => (order === "day-first" ? "month-first" : "day-first");
const fits = (spelling: DateSpelling, order: DateOrder) => !Number.isNaN(spelling[order]);
const needs = (spelling: DateSpelling | undefined, order: DateOrder) =>
  spelling !== undefined && fits(spelling, order) && !fits(spelling, opposite(order));

export const isRealDate = (spelling: DateSpelling): boolean => ORDERS.some((order) => fits(spelling, order));

/** The day of a text that can mean only one, such as 2024-01-07, 2024-W01 or 7 Jan 2024. Otherwise undefined. */
export function readDate(text: string, order?: DateOrder): number | undefined {
  const spelling = spellingReader()(text);
  if (!spelling) return undefined;
  const days = new Set((order ? [order] : ORDERS).filter((one) => fits(spelling, one)).map((one) => spelling[one]));
  return days.size === 1 ? [...days][0] : undefined;
}

/** The order that some of these texts need, if none needs the other. */
export function orderShownBy(texts: readonly (string | undefined)[]): DateOrder | undefined {
  const spell = spellingReader();
  const shown = ORDERS.filter((order) => texts.some((text) => text !== undefined && needs(spell(text), order)));
  return shown.length === 1 ? shown[0] : undefined;
}

export function orderDoubt(place: string, text: string, spelling: DateSpelling): InputError {
  return new InputError(
    `${place}: "${text}" may mean ${isoDate(spelling["day-first"])} or ${isoDate(spelling["month-first"])}, ` +
      "and no date in its column settles which. Say so with dates: day-first or dates: month-first.",
  );
}

/**
 * Reads a column of dates, where undefined stands for a missing cell. The order of day and month is the `stated` one,
 * or else the one that some cell needs, or else what `shownElsewhere` finds. Failing those, the user must say.
 */
export function readDates(
  texts: readonly (string | undefined)[],
  stated: DateOrder | undefined,
  place: (row: number) => string,
  shownElsewhere?: () => DateOrder | undefined,
): (number | undefined)[] {
  const spell = spellingReader();
  const refuse = (row: number, problem: string) =>
    new InputError(`${place(row)}: ${showExcerpt(texts[row]!)} ${problem}.`);
  const spellings = texts.map((text, row) => {
    if (text === undefined) return undefined;
    const spelling = spell(text);
    if (!spelling) throw refuse(row, "is not a date. Write it as in 2024-01-07");
    if (isRealDate(spelling)) return spelling;
    const hint = /^\d{4}-\d\d$/.test(text) ? `. If it is a week, write it as ${text.replace("-", "-W")}` : "";
    throw refuse(row, `is not a date that exists${hint}`);
  });
  const firstToNeed = (order: DateOrder) => spellings.findIndex((spelling) => needs(spelling, order));
  const shown = ORDERS.filter((order) => firstToNeed(order) >= 0).sort((a, b) => firstToNeed(a) - firstToNeed(b));

  if (stated && shown.includes(opposite(stated))) {
    throw refuse(firstToNeed(opposite(stated)), `can only be ${opposite(stated)}, but the study has dates: ${stated}`);
  }
  if (shown.length === 2) {
    const [row, other] = shown.map(firstToNeed);
    throw refuse(
      other,
      `can only be ${shown[1]}, but "${texts[row]}" (${place(row)}) can only be ${shown[0]}. ` +
        "No setting of dates suits both, so write them one way",
    );
  }
  const disputed = spellings.findIndex((one) => one && one["day-first"] !== one["month-first"]);
  const order = stated ?? shown.at(0) ?? (disputed < 0 ? "day-first" : shownElsewhere?.());
  if (!order) throw orderDoubt(place(disputed), texts[disputed]!, spellings[disputed]!);

  const days = spellings.map((spelling) => spelling?.[order]);
  if (!stated && mayBeYearFirst(spellings, days)) {
    const row = days.findIndex((day, k) => day !== spellings[k]?.yearFirst);
    throw refuse(
      row,
      `may mean ${isoDate(days[row]!)} or ${isoDate(spellings[row]!.yearFirst!)}. ` +
        `For the first, set dates: ${order}; for the second, write the years with four digits`,
    );
  }
  return days;
}

/** 24/01/07, 24/01/14 and 24/01/21 are sound as day-first dates, but lie far closer together with the year first. */
function mayBeYearFirst(
  spellings: readonly (DateSpelling | undefined)[],
  days: readonly (number | undefined)[],
): boolean {
  if (spellings.some((spelling) => spelling && !Number.isFinite(spelling.yearFirst))) return false;
  const range = (values: readonly (number | undefined)[]) => {
    const present = values.filter((value) => value !== undefined);
    return present.reduce((a, b) => Math.max(a, b), -Infinity) - present.reduce((a, b) => Math.min(a, b), Infinity);
  };
  return range(spellings.map((spelling) => spelling?.yearFirst)) < range(days);
}
