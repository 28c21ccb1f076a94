// The data of a calibration, from tables or from lists, checked cell by cell.
import { InputError } from "../../core/messages/errors.js";
import { findingsOn, type Finding } from "../../core/messages/findings.js";
import { OptionError } from "../../core/messages/validation.js";
import { distinct, sequence } from "../../core/numerics/vectors.js";
import { partNames } from "../../core/protocol.js";
import type { Table } from "../../tables/table.js";
import { incrementsOf } from "./increments.js";
import { readKeyColumns } from "./key-columns.js";
import { idOf, Keying, type Key } from "./keys.js";
import { showKeys, unitFindings } from "./mismatch.js";
import type { DataPoint, Observations, Series } from "./points.js";
import { rowsToSetAside, setAsideFindings } from "./row-kinds.js";
import { backwardsFindings, describeDifference, repeatsAmong } from "./row-order.js";
import { seriesOptions, valueColumnsOf, type SeriesOptions } from "./series-options.js";
import { mapTables, placesIn } from "./sources.js";
import type { Observed } from "../types.js";

/** A point for each row that has a value. `keys` has each column of `by`. */
function pointsOf(
  series: Series,
  { match, by }: SeriesOptions,
  table: Table,
  rows: readonly number[],
  keys: readonly (readonly (Key | undefined)[])[],
): { points: DataPoint[]; findings: Finding[] } {
  const { output, loss, column, keying } = series;
  const refuse = (position: number, source: string | number | undefined, problem: string) =>
    new InputError(`${typeof source === "string" ? table.place(position, source) : "observed.match"}: ${problem}.`);
  const read = (source: string | number | undefined): ((position: number) => number | undefined) => {
    if (typeof source !== "string") return () => source;
    const cells = table.numbers(source);
    const infinite = cells.findIndex((cell) => cell !== undefined && !Number.isFinite(cell));
    if (infinite >= 0) throw refuse(infinite, source, `${cells[infinite]} is not a finite number`);
    return (position) => cells[position];
  };
  const readers = [match.column, match.lower, match.upper, match.weight ?? 1, match.standardError ?? 1].map(read);

  const points: DataPoint[] = [];
  const missing: number[] = [];
  rows.forEach((row, position) => {
    const [value, lower, upper, weight, error] = readers.map((at) => at(position));
    if ((loss === "envelope" ? (lower ?? upper) : value) === undefined) return void missing.push(position);
    const own = keys.map((list, k) => {
      if (list[position] !== undefined) return list[position];
      throw refuse(position, by[k].column, "is missing, so the row cannot be paired");
    });
    if (!(weight! >= 0))
      throw refuse(position, match.weight, `a weight must be 0 or more, but is ${weight ?? "missing"}`);
    if (!(error! > 0))
      throw refuse(position, match.standardError, `a standard error must be above 0, but is ${error ?? "missing"}`);
    if (lower! > upper!)
      throw refuse(position, match.lower, `the band's lower edge, ${lower}, is above its upper, ${upper}`);
    if ((loss === "poisson" || loss === "negative-binomial") && value! < 0)
      throw refuse(position, column, `a count cannot be ${value}. If it marks a gap, say so with missing: [${value}]`);
    const key = own[keying.time] as number | undefined;
    const group = idOf(own.filter((_, k) => k !== keying.time));
    points.push({
      series,
      output,
      row,
      position,
      keys: own,
      key,
      group,
      value,
      lower,
      upper,
      weight: weight! / error! ** 2,
    });
  });
  if (points.length === 0) throw new InputError(`${table.path}: the column "${column}" has no values.`);
  const findings = findingsOn(output, {
    "skipped-rows":
      missing.length > 0 &&
      `Skipped ${missing.length} of ${rows.length} observations of ${output} as missing. The first is ${table.place(missing[0], column)}.`,
  });
  return { points, findings };
}

/** Replicates go by their values, so that nothing depends on the order of the rows. */
function inKeyOrder(points: readonly DataPoint[], { columns, time }: Keying): DataPoint[] {
  const compare = (a: Key = 0, b: Key = 0) => Number(a > b) - Number(a < b);
  const order = [...columns.keys()].sort((a, b) => Number(a === time) - Number(b === time));
  return points.toSorted(
    (a, b) =>
      order.reduce((sign, k) => sign || compare(a.keys[k], b.keys[k]), 0) ||
      compare(a.value, b.value) ||
      compare(a.lower, b.lower) ||
      compare(a.upper, b.upper) ||
      compare(a.weight, b.weight),
  );
}

/** Rows with equal keys are replicates, unless another column tells them apart. Running totals can have none. */
function poolingFindings(points: readonly DataPoint[], table: Table, used: readonly string[]): Finding[] {
  const repeats = repeatsAmong(points);
  if (repeats.length === 0) return [];
  const { output, keying, isCumulative, place } = points[0].series;
  const difference = describeDifference(table, repeats, [...used, ...keying.columns.map(({ column }) => column)]);
  const [{ keys, row }] = repeats[0];
  const fact = `${place(row, keying.columns[0].column)}: ${repeats[0].length} rows have ${showKeys(keying.columns, keys)}`;
  if (isCumulative)
    throw new InputError(
      `${fact}, but a running total has one value at a time. ${difference ?? "Delete all but one."}`,
    );
  return findingsOn(output, {
    "pooled-rows":
      difference &&
      `The fit of ${output} pools rows that may not belong together. ${fact}, and are fitted as replicates. ${difference}`,
  });
}

/** A complex column is two series, whose squared errors add up to the squared distance in the complex plane. */
function realSeries(options: SeriesOptions, table: Table): SeriesOptions[] {
  const { output, match, loss } = options;
  if (match.column === undefined || !table.hasComplex(match.column)) return [options];
  if (loss !== "least-squares" && loss !== "huber")
    throw new OptionError(["observed", "match", output], "a complex column needs the loss least-squares or huber.");
  return partNames(match.column).map((column, k) => ({
    ...options,
    output: partNames(output)[k],
    isPart: true,
    match: { ...match, column },
  }));
}

/** `used` are the columns of values, in all the series. */
function loadSeries(options: SeriesOptions, whole: Table, used: readonly string[]) {
  const { output, match, loss, dispersion, by, calendar, file, reading } = options;
  const column = String(loss === "envelope" ? (match.lower ?? match.upper) : match.column);
  const value = [match.column, match.lower, match.upper].find((name) => typeof name === "string");
  const setAside =
    value === undefined
      ? new Map<number, string>()
      : rowsToSetAside(whole, { keys: by.map((key) => key.column), value, missing: reading.missing });
  const rows = sequence(whole.rowCount, (row) => row).filter((row) => !setAside.has(row));
  const table = whole.select(rows);
  const keyColumns = readKeyColumns(table, by);
  const series: Series = {
    ...{ output, column, loss, dispersion, rows: rows.length, rowsSetAside: setAside.size },
    areErrorsStated: match.standardError !== undefined,
    isCumulative: match.cumulative ?? false,
    isCumulativeStated: match.cumulative !== undefined,
    keying: new Keying(keyColumns, calendar),
    frequencies: options.isPart && by.length === 0 && table.has("frequency") ? table.numbers("frequency") : undefined,
    place: placesIn(whole, file),
  };
  if (series.isCumulative && by.length > 0 && series.keying.time < 0)
    throw new OptionError(["observed", "match", output, "cumulative"], "needs a column of dates or numbers in by.");

  const read = pointsOf(
    series,
    options,
    table,
    rows,
    keyColumns.map(({ keys }) => keys),
  );
  const ordered = by.length > 0 ? inKeyOrder(read.points, series.keying) : read.points;
  const pairing = by.length > 0 ? poolingFindings(ordered, table, used) : backwardsFindings(table, used);
  const compared = series.isCumulative ? incrementsOf(ordered) : { points: ordered, findings: [] };
  const points = compared.points.filter(({ weight }) => weight > 0);
  const nonPositive = points.find((point) => loss === "lognormal" && !(point.value! > 0));
  if (nonPositive) {
    throw new InputError(
      `${series.place(nonPositive.row, column)}: the lognormal loss needs values above 0, but this ${series.isCumulative ? "increment " : ""}is ${nonPositive.value}.`,
    );
  }
  const skipped = [...whole.findings, ...setAsideFindings(whole, setAside, file), ...read.findings];
  return { series, points, findings: [...pairing, ...unitFindings(series.keying), ...skipped, ...compared.findings] };
}

export async function loadObservations(observed: Observed): Promise<Observations> {
  const all = seriesOptions(observed);
  const used = all.flatMap(({ match }) => valueColumnsOf(match)).flatMap((name) => [name, ...partNames(name)]);
  const load = (options: SeriesOptions, table: Table) =>
    realSeries(options, table).map((part) => loadSeries(part, table, used));
  const loaded = (await mapTables(all, observed, load)).flat();
  const points = loaded.flatMap((one) => one.points);
  if (points.length === 0) throw new OptionError(["observed", "match"], "every observation has a weight of 0.");
  return {
    series: loaded.map(({ series }) => series),
    points,
    place: (j) => points[j].series.place(points[j].row, points[j].series.column),
    findings: distinct(
      loaded.flatMap(({ findings }) => findings),
      ({ sentence }) => sentence,
    ),
  };
}
