// The columns of `by`, read from a table.
import { InputError } from "../core/messages/errors.js";
import { spellingReader } from "../tables/date-spellings.js";
import type { Table } from "../tables/table.js";
import type { Key, KeyColumn } from "./keys.js";

/** Such as the ages 65+ or 5-14, which make a column of numbers one of labels. */
const RANGE = /^[<>≤≥]=? ?\d+$|^\d+ ?(\+|[-–] ?\d+)$/;
const SHORTEST_MONTH = 28;

/** `keys` has each row's key, or undefined if it is missing. */
export function readKeyColumn(
  table: Table,
  names: Pick<KeyColumn, "column" | "output">,
): KeyColumn & { readonly keys: readonly (Key | undefined)[] } {
  const { column } = names;
  const cells = table.cells(column);
  let { kind, values: keys, strays } = table.keys(column);
  if (kind === "number" && strays.length > 0 && strays.every((row) => RANGE.test(cells[row])))
    [kind, keys, strays] = ["text", cells.map((cell) => cell || undefined), []];
  if (strays.length > 0)
    throw new InputError(
      `${table.place(strays[0], column)}: ${JSON.stringify(cells[strays[0]].slice(0, 60))} is not a ${kind}.`,
    );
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
