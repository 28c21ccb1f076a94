// The model's outputs over the data, and the residuals, with a panel for each group.
import * as Plot from "@observablehq/plot";
import type { CalibrationResult, FittedPoint, Label } from "../calibration/types.js";
import { groupedBy, sortedBy } from "../core/numerics/vectors.js";
import type { Interval } from "../core/statistics/summaries.js";
import { BLUE, figure, GREY, shorten } from "./figure.js";
import type { Content } from "./html.js";
import { thin } from "./search/search.js";

export const MOST_PANELS = 40;
const MOST_LABELLED_TICKS = 30;

export interface Panel<Point extends Label = FittedPoint> {
  readonly title: string;
  /** The name of the time column. */
  readonly axis: string;
  readonly points: readonly Point[];
  /** Whether the points differ only in their groups, which then go along the axis. */
  readonly isByGroup: boolean;
}

export const showGroup = ({ group = {} }: Label): string =>
  Object.entries(group)
    .map(([column, key]) => `${shorten(column)} ${shorten(String(key), 40)}`)
    .join(", ");

export function byGroup<Point extends Label>(points: readonly Point[]): Point[][] {
  return [...groupedBy(points, ({ group = {} }) => JSON.stringify(group)).values()];
}

/** A panel for each output and group. The outputs take turns, so that a cut at MOST_PANELS leaves some of each. */
export function panelsOf(fit: CalibrationResult["fit"], columns: CalibrationResult["columns"], by?: string): Panel[] {
  const panels = Object.entries(fit).flatMap(([output, points]) => {
    const { column, time, isCumulative } = columns?.[output] ?? { column: output, time: by };
    const name = `${column === output ? output : `${output} (column "${column}")`}${isCumulative ? ", increments" : ""}`;
    const { group } = points[0];
    if (group && time === undefined)
      return [{ title: name, axis: Object.keys(group).join(", "), points, isByGroup: true, turn: 0 }];
    return byGroup(points).map((own, turn) => ({
      title: group ? `${name}, ${showGroup(own[0])}` : name,
      ...{ axis: time ?? "row", points: own, isByGroup: false, turn },
    }));
  });
  return sortedBy(panels, ({ turn }) => turn);
}

function axisOf({ axis, points, isByGroup }: Panel<Label>): Plot.ScaleOptions {
  const common = { label: shorten(axis), inset: 6 };
  if (points[0].date !== undefined) {
    // Ticks that are days or weeks apart do not show the year.
    const years = points.flatMap(({ date }) => date?.slice(0, 4) ?? []).sort();
    const span = [...new Set([years[0], years.at(-1)])].join("–");
    return { ...common, label: `${common.label} (${span})`, type: "utc", ticks: 7 };
  }
  if (!isByGroup || points.length > MOST_LABELLED_TICKS) return common;
  const names = new Map(points.map(({ at, group }) => [at, shorten(Object.values(group!).join(" "), 14)]));
  const tickFormat = (at: number) => names.get(at);
  return {
    ...common,
    label: null,
    inset: 20,
    ticks: [...names.keys()],
    tickFormat,
    tickRotate: names.size > 4 ? -45 : 0,
  };
}

export function frameOf(panel: Panel<Label>): Plot.PlotOptions {
  // Dates take two lines, and the names of groups may slant.
  const marginBottom = panel.isByGroup ? 76 : panel.points[0].date && 56;
  return { x: axisOf(panel), y: { label: null }, ...(marginBottom && { marginBottom }) };
}

export const placeOf = ({ at, date }: Label): number | Date =>
  date === undefined ? at : new Date(date.includes("T") ? `${date}Z` : date);

export const bandOf = ({ band, observationBand }: FittedPoint): Interval => observationBand ?? band;

export function fitPlots(panel: Panel, most: number): Content[] {
  const { title, isByGroup } = panel;
  const points = thin(
    sortedBy(panel.points, ({ at }) => at),
    most,
  ).map((point) => {
    const { observed, mean, lower = -Infinity, upper = Infinity } = point;
    return {
      ...point,
      at: placeOf(point),
      low: bandOf(point)[0],
      high: bandOf(point)[1],
      residual: observed === undefined ? Math.max(lower - mean, 0) + Math.min(upper - mean, 0) : observed - mean,
    };
  });
  const isEnvelope = points.some(({ lower, upper }) => (lower ?? upper) !== undefined);
  const hasBand = points.some(({ low, high }) => low < high);
  const frame = frameOf(panel);
  return [
    figure(title, {
      key: [
        [isEnvelope ? "the data's band" : "data", "black"],
        ["model's mean", BLUE],
        ...(hasBand
          ? [[`90% of ${points[0].observationBand ? "observations" : "single runs"}`, "#c7dbec"] as const]
          : []),
      ],
      ...frame,
      marks: [
        isByGroup
          ? Plot.ruleX(points, { x: "at", y1: "low", y2: "high", stroke: "#c7dbec", strokeWidth: 10 })
          : Plot.areaY(points, { x: "at", y1: "low", y2: "high", fill: "#c7dbec" }),
        isByGroup
          ? Plot.dot(points, { x: "at", y: "mean", stroke: BLUE, strokeWidth: 2, r: 5 })
          : Plot.line(points, {
              x: "at",
              y: "mean",
              stroke: BLUE,
              strokeWidth: 2,
              marker: points.length < 2 ? "circle" : undefined,
            }),
        ...(isEnvelope ? ["lower", "upper"] : []).map((y) =>
          Plot.line(points, { x: "at", y, strokeDasharray: "3 3", strokeWidth: 1 }),
        ),
        Plot.dot(points, { x: "at", y: "observed", fill: "black", r: points.length > 80 ? 1.5 : 3 }),
      ],
    }),
    points.some(({ residual }) => residual !== 0) &&
      figure(
        `${title}: ${points[0].observed === undefined ? "the band's nearest edge" : "data"} less the model's mean`,
        {
          ...frame,
          marks: [
            Plot.ruleY([0], { stroke: GREY }),
            Plot.ruleX(points, { x: "at", y: "residual", stroke: BLUE }),
            Plot.dot(points, { x: "at", y: "residual", fill: BLUE, r: 2 }),
          ],
        },
      ),
  ];
}
