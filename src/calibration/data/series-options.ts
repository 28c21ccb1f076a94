// What `observed` says of each series: its own keys, or else the common ones.
import { OptionError, type Path } from "../../core/messages/validation.js";
import { textOf } from "../../run/answers.js";
import { readDate } from "../../tables/dates.js";
import { fold } from "../../tables/grid.js";
import type { TableOptions } from "../../tables/table.js";
import { unitIn, type Calendar, type KeyColumn } from "./keys.js";
import type { By, Loss, Match, Observed } from "../types.js";

export interface SeriesOptions {
  readonly output: string;
  /** Whether it is the real or the imaginary part of a complex series. */
  readonly isPart?: boolean;
  readonly match: Match;
  readonly loss: Loss;
  readonly dispersion?: number;
  /** Undefined for the lists of `data`. */
  readonly file?: string;
  readonly reading: TableOptions;
  readonly by: readonly Pick<KeyColumn, "column" | "output">[];
  readonly calendar: Calendar;
}

const refuse = (keys: Path, problem: string) => new OptionError(["observed", ...keys], problem);

export const valueColumnsOf = ({ column, lower, upper, weight, standardError }: Match): string[] =>
  [column, lower, upper, weight, standardError].filter((name) => typeof name === "string");

function keyNames(by: By = []): SeriesOptions["by"] {
  if (typeof by === "string") return keyNames([by]);
  return Object.entries(by).map(([column, output]) => ({ column: Array.isArray(by) ? output : column, output }));
}

/** Without `match`, each list of numbers in `data` that serves no other end is the output of its name. */
function defaultMatches({ data = {}, by, where = {} }: Observed): [string, string][] {
  const used = [...keyNames(by).map(({ column }) => column), ...Object.keys(where)].map(fold);
  const isText = (name: string) => data[name].some(textOf) && !data[name].some((value) => Number.isFinite(value));
  return Object.keys(data)
    .filter((name) => !used.includes(fold(name)) && !isText(name))
    .map((name) => [name, name]);
}

function calendarOf(match: Match, by: SeriesOptions["by"], observed: Observed): Calendar {
  const { origin, dates } = observed;
  const { unit = observed.unit ?? (by.some(({ output }) => unitIn(output) === "week") ? "week" : "day") } = match;
  if (origin === undefined) return { unit };
  const text = textOf(origin)!;
  const day = readDate(text, dates);
  if (day === undefined) throw refuse(["origin"], `"${text}" is not one certain date. Write it as in 2024-01-07.`);
  return { origin: day, unit };
}

function optionsOf(output: string, match: Match, observed: Observed): SeriesOptions {
  const { file = observed.file, loss = observed.loss ?? "least-squares" } = match;
  const by = keyNames(match.by ?? observed.by);
  const hasBand = (match.lower ?? match.upper) !== undefined;
  const mistakes = {
    "the envelope score needs a band: lower, upper or both.": loss === "envelope" && !hasBand,
    "lower and upper go with loss: envelope.": loss !== "envelope" && hasBand,
    "needs a column.": loss !== "envelope" && match.column === undefined,
    "give a weight or a standardError, not both.": match.weight !== undefined && match.standardError !== undefined,
    "standardError goes with least squares; other losses take a weight.":
      match.standardError !== undefined && loss !== "least-squares" && loss !== "huber",
    "dispersion goes with the negative-binomial loss only.":
      match.dispersion !== undefined && loss !== "negative-binomial",
    "the envelope score cannot be mixed with other losses. Set loss: envelope for all series.":
      (loss === "envelope") !== (observed.loss === "envelope"),
    "cumulative does not go with the envelope score.": match.cumulative && loss === "envelope",
    "needs a file of its own, as observed has neither file nor data.": file === undefined && !observed.data,
    "by names a column or an output twice.":
      new Set(by.map(({ column }) => column)).size + new Set(by.map((key) => key.output)).size < 2 * by.length,
  };
  const mistake = Object.entries(mistakes).find(([, isMade]) => isMade);
  if (mistake) throw refuse(["match", output], mistake[0]);
  const reading = {
    encoding: match.encoding ?? observed.encoding,
    decimal: match.decimal ?? observed.decimal,
    dates: match.dates ?? observed.dates,
    missing: match.missing ?? observed.missing,
    sheet: match.sheet ?? (file === observed.file ? observed.sheet : undefined),
  };
  const dispersion = loss === "negative-binomial" ? (match.dispersion ?? observed.dispersion) : undefined;
  return { output, match, loss, dispersion, file, reading, by, calendar: calendarOf(match, by, observed) };
}

export function seriesOptions(observed: Observed): SeriesOptions[] {
  const { match, data, file } = observed;
  const matches = (match ? Object.entries(match) : defaultMatches(observed)).map(([output, entry]): [string, Match] => [
    output,
    typeof entry === "string" ? { column: entry } : entry,
  ]);
  if (data ? file !== undefined : file === undefined && matches.every(([, one]) => one.file === undefined))
    throw refuse([], "needs either file or data.");
  if (matches.length === 0)
    throw refuse(["match"], "must pair at least one output with a column, as in { infected: in_bed }.");
  const all = matches.map(([output, one]) => optionsOf(output, one, observed));
  if (observed.dispersion !== undefined && all.every(({ loss }) => loss !== "negative-binomial"))
    throw refuse(["dispersion"], "goes with the negative-binomial loss only.");
  if (observed.origin !== undefined && all.every(({ by }) => by.length === 0))
    throw refuse(["origin"], "has no effect without by. Name the column of dates there, as in by: { date: day }.");
  return all;
}

/** `locate` gives the path by which a file is opened. */
export function withPaths(observed: Observed, locate: (file: string) => string): Observed {
  const located = <T extends { readonly file?: string }>(keys: T) =>
    keys.file === undefined ? keys : { ...keys, file: locate(keys.file) };
  const matches = Object.entries(observed.match ?? {}).map(
    ([output, entry]) => [output, typeof entry === "string" ? entry : located(entry)] as const,
  );
  return { ...located(observed), ...(observed.match && { match: Object.fromEntries(matches) }) };
}
