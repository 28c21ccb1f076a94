// Telling a table's observations from its totals, units and notes.
import { findingsOn, type Finding } from "../../core/messages/findings.js";
import { listedInPart, showExcerpt } from "../../core/messages/format.js";
import { sum } from "../../core/numerics/vectors.js";
import { spellingReader } from "../../tables/date-spellings.js";
import { fold } from "../../tables/grid.js";
import { isMissing, isNumber, readNumber } from "../../tables/numbers.js";
import type { Table } from "../../tables/table.js";

const TOTAL = /^(grand |sub-?)?(totals?|totaal|totale|sum|summe|gesamt|insgesamt|all|overall|mean|average)\b/i;
const NOTE = /^(sources?|notes?)\b|^[*†‡©]|: |(\S+\s+){4}/i;
/** Such as "<5" or "12x": a faulty observation, which must be refused and not passed over. */
const NEARLY_A_NUMBER = /^[<>≤≥+-]?\s*\.?\d/;
const MOST_NAMED = 5;

export interface RowRoles {
  /** The columns of `by`. */
  readonly keys: readonly string[];
  readonly value: string;
  readonly missing?: readonly (number | string)[];
}

/** The rows that are no observations, each with the cell that shows it. */
export function rowsToSetAside(table: Table, { keys, value, missing = [] }: RowRoles): Map<number, string> {
  const spell = spellingReader();
  const isTime = (cell: string) => isNumber(cell) || spell(cell) !== undefined;
  const codes = new Set(missing.map((code) => fold(String(code))));
  const isBlank = (cell: string) => isMissing(cell) || codes.has(fold(cell));
  const values = table.cells(value);
  const hasValue = values.map((cell) => isNumber(cell));
  const filled = [...values.keys()].filter((row) => hasValue[row]);
  const [first, last] = [filled[0], filled.at(-1)!];
  // Totals and notes are labelled in the first column, whether or not it is a key.
  const leading = table.columnsOtherThan([...keys, value]).filter((name) => name === table.columns[0]);
  const labels = [...keys, ...leading].map((name) => {
    const cells = table.cells(name);
    const times = cells.map(isTime);
    const isTimed = 2 * filled.filter((row) => times[row]).length > filled.length;
    return { cells, times, isTimed, isKey: keys.includes(name) };
  });
  const areSums = (rows: readonly number[]) => {
    const total = (some: readonly number[]) =>
      sum(some.map((row) => readNumber(values[row], ".") ?? readNumber(values[row], ",")!));
    return Math.abs(total(filled) - 2 * total(rows)) <= 1e-9 * Math.abs(total(rows));
  };

  const noteIn = (row: number) => {
    const stray = labels.find(({ cells, times, isTimed }) => isTimed && !times[row] && !isBlank(cells[row]));
    const hasTime = labels.some(({ times }) => times[row]);
    if (stray && (stray.isKey || !hasTime)) return stray.cells[row];
    if (hasTime || (row > first && row < last)) return undefined;
    if (!isBlank(values[row])) return NEARLY_A_NUMBER.test(values[row]) ? undefined : values[row];
    return labels.map(({ cells }) => cells[row]).find((cell) => row > last && NOTE.test(cell));
  };
  const totalIn = (row: number) => {
    const untimed = labels.find(({ times, isTimed, isKey }) => isTimed && !times[row] && (isKey || keys.length === 0));
    if (!untimed) return undefined;
    const cell = untimed.cells[row];
    const label = [cell, ...labels.map(({ cells }) => cells[row])].find((one) => TOTAL.test(one));
    if (label !== undefined) return label;
    if (cell === "") return untimed.isKey && row === last && areSums([row]) ? values[row] : undefined;
    // A word such as "unknown" in place of a time. With a digit, it is more likely a mistyped time.
    return untimed.isKey && !isMissing(cell) && !/\d/.test(cell) ? cell : undefined;
  };

  const found = new Map<number, string>();
  if (filled.length === 0) return found;
  for (const row of values.keys()) {
    const cell = hasValue[row] ? totalIn(row) : noteIn(row);
    if (cell !== undefined) found.set(row, cell);
  }
  // Among labels, "total" may be a quantity like any other, unless its values are the sums of the rest.
  for (const { cells } of labels.filter(({ isKey, isTimed }) => isKey && !isTimed)) {
    const totals = filled.filter((row) => TOTAL.test(cells[row]));
    if (totals.length > 0 && totals.length < filled.length && areSums(totals))
      for (const row of totals) found.set(row, cells[row]);
  }
  return found;
}

export function setAsideFindings(table: Table, rows: ReadonlyMap<number, string>, file: string | undefined): Finding[] {
  const all = [
    ...[...rows].map(([row, cell]) => ({ line: table.line(row), what: showExcerpt(cell) })),
    ...table.repeatedHeaders.map((line) => ({ line, what: "the header again" })),
  ].sort((a, b) => a.line - b.line);
  if (all.length === 0) return [];
  const named = all
    .slice(0, MOST_NAMED)
    .map(({ line, what }) => `${file === undefined ? "index" : "line"} ${line} (${what})`);
  return findingsOn(table.path, {
    "skipped-rows": `${table.path}: these rows are not observations, and are not fitted: ${listedInPart(named, all.length)}.`,
  });
}
