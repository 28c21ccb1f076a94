// The columns of `by`, read from a table.
import { InputError } from "../../core/messages/errors.js";
import { showExcerpt } from "../../core/messages/format.js";
import { spellingReader } from "../../tables/date-spellings.js";
import { fold } from "../../tables/grid.js";
import type { Table } from "../../tables/table.js";
import { idOf, type Key, type KeyColumn } from "./keys.js";

/** Such as the ages 65+ or 5-14, which make a column of numbers one of labels. */
const RANGE = /^[<>≤≥]=? ?\d+$|^\d+ ?(\+|[-–] ?\d+)$/;
const SHORTEST_MONTH = 28;

type Names = Pick<KeyColumn, "column" | "output">;
/** `keys` has each row's key, or undefined if it is missing. */
type ReadColumn = KeyColumn & { readonly keys: readonly (Key | undefined)[] };

function readKeyColumn(table: Table, names: Names): ReadColumn {
  const { column } = names;
  const cells = table.cells(column);
  let { kind, values: keys, strays } = table.keys(column);
  if (kind === "number" && strays.length > 0 && strays.every((row) => RANGE.test(cells[row])))
    [kind, keys, strays] = ["text", cells.map((cell) => cell || undefined), []];
  if (strays.length > 0)
    throw new InputError(`${table.place(strays[0], column)}: ${showExcerpt(cells[strays[0]])} is not a ${kind}.`);
  const values = new Set(keys.filter((key) => key !== undefined));
  if (kind !== "date") return { ...names, kind, keys, values };

  const spell = spellingReader();
  const dates = [...new Set(cells.filter((_, row) => keys[row] !== undefined))];
  const lengths = dates.map((cell) => spell(cell)?.length ?? 0);
  const period = lengths.every((length) => length === 7)
    ? "week"
    : lengths.every((length) => length >= SHORTEST_MONTH)
      ? "month"
      : undefined;
  return { ...names, kind, keys, values, period, isCompact: dates.every((cell) => /^\d{8}$/.test(cell)) };
}

/**
 * Labels that differ only in case or spacing are one label, in its commonest spelling. They stay apart if they occur with
 * the same `others`, as the genotypes AA and Aa would.
 */
function withOneSpelling(column: ReadColumn, others: readonly ReadColumn[]): ReadColumn {
  const folded = new Map([...column.values].map((key) => [key, fold(`${key}`)]));
  if (column.kind !== "text" || new Set(folded.values()).size === folded.size) return column;
  const counts = new Map<Key, number>();
  const seen = new Map<string, Key>();
  for (const [row, key] of column.keys.entries()) {
    if (key === undefined) continue;
    const id = idOf([folded.get(key), ...others.map(({ keys }) => keys[row])]);
    if ((seen.get(id) ?? key) !== key) return column;
    seen.set(id, key);
    counts.set(key, (counts.get(key) ?? 0) + 1);
  }
  const rising = [...counts.keys()].sort().sort((a, b) => counts.get(a)! - counts.get(b)!);
  const commonest = new Map(rising.map((key) => [folded.get(key), key]));
  const keys = column.keys.map((key) => key && commonest.get(folded.get(key)));
  return { ...column, keys, values: new Set(commonest.values()) };
}

export function readKeyColumns(table: Table, by: readonly Names[]): ReadColumn[] {
  const columns = by.map((names) => readKeyColumn(table, names));
  return columns.map((column, k) => withOneSpelling(column, columns.toSpliced(k, 1)));
}
