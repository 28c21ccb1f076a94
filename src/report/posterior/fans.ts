// A predicted series as a fan, with a panel for each group.
import * as Plot from "@observablehq/plot";
import type { ByOutput, Forecast, Prediction, SeriesDescription } from "../../inference/prediction/types.js";
import type { Label } from "../../calibration/types.js";
import { sortedBy } from "../../core/numerics/vectors.js";
import { BLUE, figure, GREY, ORANGE, PURPLE, shorten, type FigureOptions } from "../figure.js";
import { byGroup, frameOf, placeOf, showGroup, type Panel } from "../fit.js";
import type { Content } from "../html.js";
import { thin } from "../search/search.js";

const MOST_POINTS = 300;

export interface FanPanel extends Panel<Label & { readonly index: number }> {
  readonly output: string;
  readonly series: SeriesDescription;
}

/** The outputs take turns, the observed ones first, so that a cut leaves some of each. */
export function fanPanels({ series: all }: Prediction, axisOf: (output: string) => string): FanPanel[] {
  const panels = Object.entries(all).flatMap(([output, series]) => {
    const points = series.labels.map((label, index) => ({ ...label, index }));
    const groups = byGroup(points);
    const common = { output, series, title: shorten(output, 60) };
    if (groups.length > 1 && groups.length === points.length)
      return [{ ...common, axis: Object.keys(points[0].group!).join(", "), points, isByGroup: true, turn: 0 }];
    return groups.map((own, turn) => ({
      ...{ ...common, axis: axisOf(output), isByGroup: false, turn },
      title: own[0].group ? `${common.title}, ${showGroup(own[0])}` : common.title,
      points: sortedBy(own, ({ at }) => at),
    }));
  });
  return sortedBy(panels, ({ turn, series }) => 2 * turn + (series.observed ? 0 : 1));
}

/** One fan's marks. Bands are translucent, so that two fans may overlap. A value that is unknown leaves a gap. */
function fan({ output, points, isByGroup }: FanPanel, outputs: ByOutput<Forecast>, colour: string, dx = 0) {
  const forecasts = [outputs[output] ?? []].flat();
  const rows = thin(points, MOST_POINTS).map((point) => {
    const { median, interval, quartiles } = forecasts.at(point.index) ?? {};
    const [low, high, lower, upper] = [interval?.[0], interval?.[1], quartiles?.[0], quartiles?.[1]];
    return { at: placeOf(point), median, low, high, lower, upper };
  });
  const isDiscrete = isByGroup || rows.length < 2;
  const band = (y1: string, y2: string, opacity: number) =>
    isDiscrete
      ? Plot.ruleX(rows, { x: "at", y1, y2, stroke: colour, strokeWidth: 8, opacity, dx })
      : Plot.areaY(rows, { x: "at", y1, y2, fill: colour, opacity });
  const line = { x: "at", y: "median", stroke: colour, strokeWidth: 2 };
  return {
    outer: band("low", "high", 0.2),
    inner: band("lower", "upper", 0.3),
    median: isDiscrete ? Plot.dot(rows, { ...line, r: 4, dx }) : Plot.line(rows, line),
  };
}

const observedIn = ({ points, series }: FanPanel) =>
  points.filter(({ index }) => typeof series.observed?.[index] === "number");

/** The data, and a line where it ends if the forecast goes on. */
function data(panel: FanPanel): { key: NonNullable<FigureOptions["key"]>; marks: Plot.Markish[] } {
  const seen = observedIn(panel);
  if (seen.length === 0) return { key: [], marks: [] };
  const last = seen.at(-1)!;
  const dots = thin(seen, 2 * MOST_POINTS).map((point) => [placeOf(point), panel.series.observed![point.index]]);
  const isExtended = !panel.isByGroup && last !== panel.points.at(-1);
  return {
    key: [["data", "black"]],
    marks: [
      isExtended ? Plot.ruleX([placeOf(last)], { stroke: GREY, strokeDasharray: "4 3" }) : null,
      Plot.dot(dots, { fill: "black", r: dots.length > 80 ? 1.5 : 3 }),
    ],
  };
}

export function forecastPlot(panel: FanPanel, baseline: ByOutput<Forecast>): Content {
  const { outer, inner, median } = fan(panel, baseline, BLUE);
  const { key, marks } = data(panel);
  return figure(panel.title, {
    key: [...key, ["median", BLUE], ["50%", "#9cbfdd"], ["95%", "#d2e2f0"]],
    ...frameOf(panel),
    marks: [outer, inner, median, ...marks],
  });
}

export function scenarioPlots(panel: FanPanel, prediction: Prediction, baseline: ByOutput<Forecast>, name: string) {
  const fans = [fan(panel, baseline, BLUE, -5), fan(panel, prediction.scenarios[name], ORANGE, 5)];
  const difference = fan(panel, prediction.differences[name], PURPLE);
  const { key, marks } = data(panel);
  return [
    figure(panel.title, {
      key: [...key, ["baseline", BLUE], [shorten(name, 30), ORANGE]],
      ...frameOf(panel),
      marks: [...fans.map(({ outer }) => outer), ...fans.map(({ median }) => median), ...marks],
    }),
    figure(`${panel.title}: the change from the baseline`, {
      key: [
        ["median", PURPLE],
        ["50%", "#d5acd3"],
        ["95%", "#ecdaeb"],
      ],
      ...frameOf(panel),
      marks: [Plot.ruleY([0], { stroke: GREY }), difference.outer, difference.inner, difference.median],
    }),
  ];
}
