// The data of a calibration, from a table or from lists, checked cell by cell.
import { InputError } from "../core/messages/errors.js";
import { OptionError, suggest, type Path } from "../core/messages/validation.js";
import { sequence } from "../core/numerics/vectors.js";
import type { Loss, Match, Observed } from "./types.js";

/** One output and the column that it is compared with. */
export interface Series {
  readonly output: string;
  /** Of a band, the column of an edge. */
  readonly column: string;
  readonly loss: Loss;
  /** Only of a negative binomial, and only if the user gave it. */
  readonly dispersion?: number;
  /** Whether its weights come from stated standard errors. */
  readonly areErrorsStated: boolean;
}

export interface DataPoint {
  readonly series: Series;
  readonly output: string;
  readonly row: number;
  /** The row's `by` value. */
  readonly key?: number;
  readonly value?: number;
  readonly lower?: number;
  readonly upper?: number;
  readonly weight: number;
}

export interface Observations {
  readonly series: readonly Series[];
  /** Series after series. */
  readonly points: readonly DataPoint[];
  /** Where point `j` stands in the user's data, as in `cases.csv, line 5, column "count"`. */
  place(j: number): string;
  readonly by?: string;
  readonly rows: number;
  /** Whether the weights come from stated standard errors, all of them. */
  readonly areErrorsStated: boolean;
  readonly warnings: readonly string[];
}

interface Columns {
  readonly rows: number;
  numbers(name: string): readonly (number | undefined)[];
  place(row: number, name: string): string;
}

function inlineColumns(data: NonNullable<Observed["data"]>): Columns {
  const names = Object.keys(data);
  const rows = data[names[0]]?.length ?? 0;
  const uneven = names.find((name) => data[name].length !== rows);
  if (uneven)
    throw new OptionError(
      ["observed", "data", uneven],
      `has ${data[uneven].length} values, but ${names[0]} has ${rows}.`,
    );
  return {
    rows,
    numbers(name) {
      if (!names.includes(name))
        throw new OptionError(["observed", "data"], `has no column "${name}". ${suggest(name, names)}`);
      return data[name].map((value) => (value === null || Number.isNaN(value) ? undefined : value));
    },
    place: (row, name) => `observed.data.${name}[${row}]`,
  };
}

function matchesOf(observed: Observed): [series: Series, match: Match][] {
  const { match, data, file, by } = observed;
  const refuse = (keys: Path, problem: string) => new OptionError(["observed", ...keys], problem);
  if ((file === undefined) === (data === undefined)) throw refuse([], "needs either file or data.");
  const given = match
    ? Object.entries(match)
    : Object.keys(data ?? {})
        .filter((name) => name !== by)
        .map((name) => [name, name]);
  if (given.length === 0)
    throw refuse(["match"], "must pair at least one output with a column, as in { infected: in_bed }.");
  const matches = given.map(([output, entry]): [Series, Match] => {
    const one: Match = typeof entry === "string" ? { column: entry } : entry;
    const loss = one.loss ?? observed.loss ?? "least-squares";
    const hasBand = (one.lower ?? one.upper) !== undefined;
    const mistakes = {
      "the envelope score needs a band: lower, upper or both.": loss === "envelope" && !hasBand,
      "lower and upper go with loss: envelope.": loss !== "envelope" && hasBand,
      "needs a column.": loss !== "envelope" && one.column === undefined,
      "give a weight or a standardError, not both.": one.weight !== undefined && one.standardError !== undefined,
      "standardError goes with least squares; other losses take a weight.":
        one.standardError !== undefined && loss !== "least-squares" && loss !== "huber",
      "dispersion goes with the negative-binomial loss only.":
        one.dispersion !== undefined && loss !== "negative-binomial",
      "the envelope score cannot be mixed with other losses. Set loss: envelope for all series.":
        (loss === "envelope") !== (observed.loss === "envelope"),
    };
    const mistake = Object.entries(mistakes).find(([, isMade]) => isMade);
    if (mistake) throw refuse(["match", output], mistake[0]);
    const column = String(loss === "envelope" ? (one.lower ?? one.upper) : one.column);
    const dispersion = loss === "negative-binomial" ? (one.dispersion ?? observed.dispersion) : undefined;
    return [{ output, column, loss, dispersion, areErrorsStated: one.standardError !== undefined }, one];
  });
  if (observed.dispersion !== undefined && matches.every(([{ loss }]) => loss !== "negative-binomial"))
    throw refuse(["dispersion"], "goes with the negative-binomial loss only.");
  return matches;
}

export async function loadObservations(observed: Observed): Promise<Observations> {
  const { file, by } = observed;
  const matches = matchesOf(observed);
  const wanted = [
    by,
    ...matches.flatMap(([, match]) => [match.column, match.weight, match.standardError, match.lower, match.upper]),
  ].filter((name) => typeof name === "string");
  let columns: Columns;
  if (file === undefined) columns = inlineColumns(observed.data!);
  else {
    const table = await (await import("../tables/table.js")).readTable(file, wanted, observed);
    columns = {
      rows: table.rowCount,
      numbers: (name) => table.numbers(name),
      place: (row, name) => table.place(row, name),
    };
  }
  const refuse = (row: number, source: string | number | undefined, problem: string) =>
    new InputError(`${typeof source === "string" ? columns.place(row, source) : "observed.match"}: ${problem}.`);
  const read = (source: string | number | undefined) => {
    const cells = typeof source === "string" ? columns.numbers(source) : sequence(columns.rows, () => source);
    const infinite = cells.findIndex((cell) => cell !== undefined && !Number.isFinite(cell));
    if (infinite >= 0) throw refuse(infinite, source, `${cells[infinite]} is not a finite number`);
    return cells;
  };

  const keys = read(by);
  const warnings: string[] = [];
  const points = matches.flatMap(([series, match]) => {
    const { output, loss, column: name } = series;
    const [values, lowers, uppers, weights, errors] = [
      match.column,
      match.lower,
      match.upper,
      match.weight ?? 1,
      match.standardError ?? 1,
    ].map(read);
    const isMissing = (row: number) => (loss === "envelope" ? (lowers[row] ?? uppers[row]) : values[row]) === undefined;
    const rows = sequence(columns.rows, (row) => row);
    const missing = rows.filter(isMissing);
    if (missing.length === rows.length)
      throw new InputError(`${file ?? "observed.data"}: the column "${name}" has no values.`);
    if (missing.length > 0) {
      warnings.push(
        `Skipped ${missing.length} of ${rows.length} observations of ${output} as missing. The first is ${columns.place(missing[0], name)}.`,
      );
    }
    return rows
      .filter((row) => !isMissing(row))
      .flatMap((row): DataPoint[] => {
        const [key, value, lower, upper, weight, error] = [keys, values, lowers, uppers, weights, errors].map(
          (cells) => cells[row],
        );
        if (by !== undefined && key === undefined) throw refuse(row, by, "is missing, so the row cannot be paired");
        if (!(weight! >= 0))
          throw refuse(row, match.weight, `a weight must be 0 or more, but is ${weight ?? "missing"}`);
        if (!(error! > 0))
          throw refuse(row, match.standardError, `a standard error must be above 0, but is ${error ?? "missing"}`);
        if (lower! > upper!)
          throw refuse(row, match.lower, `the band's lower edge, ${lower}, is above its upper, ${upper}`);
        if ((loss === "poisson" || loss === "negative-binomial") && value! < 0)
          throw refuse(row, match.column, `a count cannot be ${value}`);
        if (loss === "lognormal" && !(value! > 0))
          throw refuse(row, match.column, `the lognormal loss needs values above 0, but this is ${value}`);
        return weight === 0 ? [] : [{ series, output, row, key, value, lower, upper, weight: weight! / error! ** 2 }];
      });
  });
  if (points.length === 0) throw new OptionError(["observed", "match"], "every observation has a weight of 0.");
  return {
    series: matches.map(([series]) => series),
    points,
    place: (j) => columns.place(points[j].row, points[j].series.column),
    by,
    rows: columns.rows,
    areErrorsStated: matches.every(([, match]) => match.standardError !== undefined),
    warnings,
  };
}

/** What a journal's identity is a digest of. Keys that a study does not use are left out, so that its journal stays valid. */
export function describeData({ points, series }: Observations, common: Pick<Observed, "loss" | "dispersion">): string {
  const { loss = "least-squares", dispersion } = common;
  const own = series.filter((one) => one.loss !== loss || one.dispersion !== dispersion);
  return JSON.stringify([
    ...points.map(({ output, row, key, value, lower, upper, weight }) => ({
      output,
      row,
      key,
      value,
      lower,
      upper,
      weight,
    })),
    ...own.map((one) => [one.output, one.loss, one.dispersion]),
  ]);
}
