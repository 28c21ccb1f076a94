// The table of each series, from a file or from lists, with only the rows that `where` keeps.
import { OptionError } from "../../core/messages/validation.js";
import { sequence } from "../../core/numerics/vectors.js";
import { textOf } from "../../run/answers.js";
import type { Grid } from "../../tables/grid.js";
import type { Filter, Table } from "../../tables/table.js";
import { valueColumnsOf, type SeriesOptions } from "./series-options.js";
import type { Observed, Where } from "../types.js";

const placeInData = (index: number, name: string) => `observed.data.${name}[${index}]`;

function gridOf(data: NonNullable<Observed["data"]>): Grid {
  const names = Object.keys(data);
  const rows = data[names[0]]?.length ?? 0;
  const uneven = names.find((name) => data[name].length !== rows);
  if (uneven) {
    throw new OptionError(
      ["observed", "data", uneven],
      `has ${data[uneven].length} values, but ${names[0]} has ${rows}.`,
    );
  }
  const cellOf = (value: unknown) =>
    typeof value === "number" && !Number.isNaN(value) ? value : (textOf(value)?.trim() ?? "");
  return {
    source: "observed.data",
    header: { line: 0, cells: names },
    lines: sequence(rows, (row) => row),
    likelyDecimal: ".",
    column: (index) => Array.from(data[names[index]], cellOf),
    place: placeInData,
  };
}

/** As `table.place`, but without keeping the table in memory for the length of the study. */
export function placesIn(table: Table, file: string | undefined): (row: number, column: string) => string {
  const { path } = table;
  const lines = sequence(table.rowCount, table.line.bind(table));
  return (row, name) =>
    file === undefined ? placeInData(lines[row], name) : `${path}, line ${lines[row]}, column "${name}"`;
}

const filterOf = (where: Where): Filter =>
  Object.fromEntries(
    Object.entries(where).map(([name, given]) => [
      name,
      [given].flat().map((value) => (value instanceof Date ? textOf(value)! : value)),
    ]),
  );

/** A file that several series share is read once, and is let go before the next is read. */
export async function mapTables<Result>(
  all: readonly SeriesOptions[],
  observed: Observed,
  use: (series: SeriesOptions, table: Table) => Result,
): Promise<Result[]> {
  const tables = await import("../../tables/table.js");
  const sourceOf = ({ file, reading }: SeriesOptions) => JSON.stringify([file, reading]);
  const results = new Map<SeriesOptions, Result>();
  const filtered = new Set<string>();
  for (const source of new Set(all.map(sourceOf))) {
    const sharing = all.filter((series) => sourceOf(series) === source);
    const [{ file, reading }] = sharing;
    const wanted = sharing.flatMap((series) => [
      ...series.by.map(({ column }) => column),
      ...valueColumnsOf(series.match),
      ...Object.keys({ ...observed.where, ...series.match.where }),
    ]);
    const table =
      file === undefined
        ? new tables.Table(gridOf(observed.data!), reading)
        : await tables.readTable(file, wanted, reading);
    for (const series of sharing) {
      // A table of the series' own need not have the columns that the common filter was written for.
      const isOwn = file !== observed.file || reading.sheet !== observed.sheet;
      const common = Object.entries(observed.where ?? {}).filter(([name]) => !isOwn || table.has(name));
      const where = { ...Object.fromEntries(common), ...series.match.where };
      for (const name of Object.keys(where)) filtered.add(name);
      results.set(series, use(series, Object.keys(where).length > 0 ? table.where(filterOf(where)) : table));
    }
  }
  const unused = Object.keys(observed.where ?? {}).find((name) => !filtered.has(name));
  if (unused !== undefined) throw new OptionError(["observed", "where", unused], "no table has this column.");
  return all.map((series) => results.get(series)!);
}
