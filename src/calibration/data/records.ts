// The observations as a journal and a result record them.
import type { CalibrationResult, FittedPoint, Label, Observed } from "../types.js";
import type { DataPoint, Observations, Series } from "./points.js";

/** Whether rows are paired by position, or by one column of numbers and the output of its name. */
function isPlain({ keying: { columns, calendar }, isCumulative }: Series): boolean {
  const isNumeric = columns.every(
    ({ kind, isCompact, column, output }) => (kind === "number" || isCompact) && column === output,
  );
  return columns.length < 2 && isNumeric && calendar.origin === undefined && !isCumulative;
}

/** Each series' points with their labels and their places in `points`. A plain series keeps its table's order. */
function labelledPoints({ series, points }: Observations): [Series, { point: DataPoint; label: Label; j: number }[]][] {
  const lists = new Map(series.map((one) => [one, [] as { point: DataPoint; label: Label; j: number }[]]));
  points.forEach((point, j) => {
    const { keying } = point.series;
    const list = lists.get(point.series)!;
    list.push({ point, label: keying.label(point.keys, keying.columns.length > 0 ? list.length : point.position), j });
  });
  for (const [one, list] of lists) if (isPlain(one)) list.sort((a, b) => a.point.row - b.point.row);
  return [...lists].filter(([, list]) => list.length > 0);
}

/** What a journal's identity is a digest of. The text for plain series is fixed by the journals that users hold. */
export function describeData(observations: Observations, common: Pick<Observed, "by" | "loss" | "dispersion">): string {
  const { by, loss = "least-squares", dispersion } = common;
  const points = labelledPoints(observations).flatMap(([series, list]) =>
    list.map(({ point: { output, row, key, keys, since, value, lower, upper, weight }, label }) => ({
      output,
      ...(isPlain(series) || keys.length === 0
        ? { row, key: key === undefined ? key : label.at }
        : { keys, since: since?.keys }),
      ...{ value, lower, upper, weight },
    })),
  );
  const pairings = observations.series.flatMap((series) => {
    const { columns, calendar } = series.keying;
    const isCommon = isPlain(series) && columns.at(0)?.output === by;
    const keys = columns.map(({ output, kind, period }) => [output, kind, period]);
    return isCommon ? [] : [[series.output, keys, calendar, series.isCumulative]];
  });
  const losses = observations.series
    .filter((series) => series.loss !== loss || series.dispersion !== dispersion)
    .map((series) => [series.output, series.loss, series.dispersion]);
  return JSON.stringify([...points, ...pairings, ...losses]);
}

/** `fitted` has an entry for each observation. */
export function labelFit(
  observations: Observations,
  fitted: readonly Omit<FittedPoint, keyof Label>[],
): CalibrationResult["fit"] {
  return Object.fromEntries(
    labelledPoints(observations).map(([{ output }, list]) => [
      output,
      list.map(({ label, j }) => ({ ...label, ...fitted[j] })),
    ]),
  );
}

/** Nothing, if the outputs' own names and the common `by` say it all. */
export function columnsOf({ series }: Observations, { by }: Observed): Pick<CalibrationResult, "columns"> {
  const entries = series.map(({ output, column, loss, isCumulative, keying: { columns, time } }) => {
    const names = { column: loss === "envelope" ? output : column, ...(time >= 0 && { time: columns[time].column }) };
    return [output, { ...names, ...(isCumulative && { isCumulative }) }] as const;
  });
  const isTelling = entries.some(([output, one]) => one.column !== output || one.time !== by || one.isCumulative);
  return isTelling ? { columns: Object.fromEntries(entries) } : {};
}
