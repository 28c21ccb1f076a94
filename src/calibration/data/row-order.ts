// Signs that a table's rows are not paired as its owner means them to be.
import { findingsOn, type Finding } from "../../core/messages/findings.js";
import { groupedBy } from "../../core/numerics/vectors.js";
import { spellingReader } from "../../tables/date-spellings.js";
import { fold } from "../../tables/grid.js";
import { isNumber, readNumber } from "../../tables/numbers.js";
import type { Table } from "../../tables/table.js";
import { idOf, isTimeName } from "./keys.js";
import type { DataRow } from "./points.js";

const REPLICATE = /^(rep|repl|replicates?|replicat?ion|repeat|repetition|run|trial|sample|seed)(_?(id|no|nr|number))?$/;
const MOST_LISTED = 4;

/** A name that the header has twice cannot be read, and does no harm while it is not used. */
function columnsBeside(table: Table, used: readonly string[]): string[] {
  const names = table.columnsOtherThan(used);
  return names.filter((name) => names.indexOf(name) === names.lastIndexOf(name));
}

/** A long table starts again for each group, so a few steps may go the other way. */
function runsBackwards(times: readonly (number | undefined)[]): boolean {
  const known = times.filter((time) => time !== undefined && !Number.isNaN(time)) as number[];
  const steps = known.slice(1).map((time, k) => Math.sign(time - known[k]));
  const count = (sign: number) => steps.filter((step) => step === sign).length;
  return 2 * known.length > times.length && count(-1) > 2 * count(1);
}

/** For rows that are paired by position. */
export function backwardsFindings(table: Table, valueColumns: readonly string[]): Finding[] {
  const spell = spellingReader();
  const name = columnsBeside(table, valueColumns).find((one) => {
    const cells = table.cells(one);
    const dates = cells.map(spell);
    return (
      (["day-first", "month-first"] as const).some((order) => runsBackwards(dates.map((date) => date?.[order]))) ||
      (isTimeName(one) && runsBackwards(cells.map((cell) => readNumber(cell, ".") ?? readNumber(cell, ","))))
    );
  });
  if (name === undefined) return [];
  const cells = table.cells(name);
  return findingsOn(table.path, {
    "reversed-rows":
      `${table.path}: the ${spell(cells[0]) ? "dates" : "times"} in the column "${name}" run backwards, from ${cells[0]} to ${cells.at(-1)}. ` +
      "Without by, the first row is compared with the simulator's first value, so the fit may be reversed in time. " +
      "Pair the rows with by, or put the oldest first.",
  });
}

/** The rows that share their keys with another, in sets. */
export function repeatsAmong(rows: readonly DataRow[]): DataRow[][] {
  return [...groupedBy(rows, ({ keys }) => idOf(keys)).values()].filter(({ length }) => length > 1);
}

/**
 * Names a column that tells these rows apart, as a region would. Its values must recur, unlike a row's own number or
 * another measurement, and a column of numbers must tell every set apart with no more values than that takes.
 */
export function describeDifference(
  table: Table,
  repeats: readonly (readonly DataRow[])[],
  used: readonly string[],
): string | undefined {
  if (repeats.length === 0) return undefined;
  const largest = repeats.reduce((most, { length }) => Math.max(most, length), 0);
  const candidates = columnsBeside(table, used).flatMap((name) => {
    if (REPLICATE.test(fold(name))) return [];
    const cells = table.cells(name);
    const valuesIn = (rows: readonly DataRow[]) => new Set(rows.map(({ position }) => cells[position]));
    const values = [...valuesIn(repeats.flat())].sort();
    const split = repeats.filter((rows) => valuesIn(rows).size > 1).length;
    const isNumeric = values.every((cell) => isNumber(cell));
    const isKey = isNumeric
      ? split === repeats.length && values.length <= largest
      : 2 * split > repeats.length && values.length <= 2 * largest;
    return isKey ? [{ name, values, isNumeric }] : [];
  });
  const best = candidates.find(({ isNumeric }) => !isNumeric) ?? candidates.at(0);
  if (!best) return undefined;
  const values = best.values.slice(0, MOST_LISTED).map((cell) => JSON.stringify(cell.slice(0, 40)));
  return (
    `The column "${best.name}" tells them apart (${values.join(", ")}${best.values.length > MOST_LISTED ? ", …" : ""}). ` +
    "Add it to by, or keep one of its values with where."
  );
}
