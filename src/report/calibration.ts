// The fit over the data, its residuals, and how the parameters trade off.
import * as Plot from "@observablehq/plot";
import type { CalibrationResult, FittedPoint } from "../calibration/types.js";
import { showNumber } from "../core/messages/format.js";
import { sortedBy } from "../core/numerics/vectors.js";
import { BLUE, figure, figures, GREY, ORANGE, rowsOf, shorten } from "./figure.js";
import { paragraph, section, table, type Content } from "./html.js";
import { thin } from "./search.js";

const MOST_SERIES = 40;

const bandOf = ({ band, observationBand }: FittedPoint) => observationBand ?? band;

function fitPlots(output: string, all: readonly FittedPoint[], by: string, most: number): Content[] {
  const points = thin(
    sortedBy(all, ({ at }) => at),
    most,
  ).map((point) => {
    const { observed, mean, lower = -Infinity, upper = Infinity } = point;
    return {
      ...point,
      low: bandOf(point)[0],
      high: bandOf(point)[1],
      residual: observed === undefined ? Math.max(lower - mean, 0) + Math.min(upper - mean, 0) : observed - mean,
    };
  });
  const isEnvelope = points.some(({ lower, upper }) => (lower ?? upper) !== undefined);
  const hasBand = points.some(({ low, high }) => low < high);
  const x = { label: shorten(by), inset: 6 };
  return [
    figure(output, {
      key: [
        [isEnvelope ? "the data's band" : "data", "black"],
        ["model's mean", BLUE],
        ...(hasBand
          ? [[`90% of ${points[0].observationBand ? "observations" : "single runs"}`, "#c7dbec"] as const]
          : []),
      ],
      x,
      y: { label: null },
      marks: [
        Plot.areaY(points, { x: "at", y1: "low", y2: "high", fill: "#c7dbec" }),
        Plot.line(points, {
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
        `${output}: ${points[0].observed === undefined ? "the band's nearest edge" : "data"} less the model's mean`,
        {
          x,
          y: { label: null },
          marks: [
            Plot.ruleY([0], { stroke: GREY }),
            Plot.ruleX(points, { x: "at", y: "residual", stroke: BLUE }),
            Plot.dot(points, { x: "at", y: "residual", fill: BLUE, r: 2 }),
          ],
        },
      ),
  ];
}

function correlationPlot(correlations: CalibrationResult["correlations"]): Content {
  const names = Object.keys(correlations);
  const cells = names.flatMap((name, row) =>
    names.slice(0, row + 1).map((other, column) => ({ row, column, value: correlations[name][other] })),
  );
  const rows = rowsOf(names, 16);
  return figure("Correlations", {
    ...rows,
    key: [
      ["positive", BLUE],
      ["negative", ORANGE],
    ],
    width: Math.max(420, 120 + 14 * names.length),
    height: 34 + rows.marginLeft! + names.length * (names.length > 12 ? 14 : 34),
    marginBottom: rows.marginLeft,
    x: { ...rows.y, tickRotate: -60 },
    y: { ...rows.y, grid: false },
    marks: [
      Plot.cell(cells, {
        x: "column",
        y: "row",
        fill: ({ value }: { value: number }) => (value > 0 ? BLUE : ORANGE),
        fillOpacity: ({ value }: { value: number }) => 0.65 * Math.abs(value),
      }),
      names.length <= 9
        ? Plot.text(cells, { x: "column", y: "row", text: ({ value }: { value: number }) => value.toFixed(2) })
        : null,
    ],
  });
}

export function calibrationSections(
  { fit, correlations = {}, uncertainty = {} }: Partial<CalibrationResult>,
  by = "row",
): Content {
  if (!fit) return undefined;
  const series = Object.entries(fit).slice(0, MOST_SERIES);
  const errors = Object.entries(uncertainty).map(([name, { fromData, fromSimulation }]) => [
    name,
    ...[fromData, fromSimulation].map((error) => (error < Infinity ? showNumber(error, 2) : "not determined")),
  ]);
  const banded = Object.values(fit)
    .flat()
    .map((point) => ({ observed: point.observed, band: bandOf(point) }))
    .filter(({ observed, band }) => observed !== undefined && band[0] < band[1]);
  const outside = banded.filter(({ observed, band }) => observed! < band[0] || observed! > band[1]).length;
  const tally =
    banded.length > 0
      ? `${outside} of ${banded.length} observations lie outside the band, where chance alone would put one or two in ten. `
      : "";
  const omitted = Object.keys(fit).length > MOST_SERIES ? ` Only the first ${MOST_SERIES} series are drawn.` : "";
  return [
    section(
      "The fit",
      paragraph(
        `${tally}Data far from the model, or long stretches on one side of the mean, may show something that the model lacks.${omitted}`,
      ),
      figures(series.flatMap(([output, points]) => fitPlots(output, points, by, Math.min(600, 6000 / series.length)))),
    ),
    errors.length > 0 &&
      section(
        "How well the parameters are known",
        paragraph("Each standard error has two parts. More runs would lower only the second."),
        table(["Parameter", "From the data's scatter", "From the simulator's noise"], errors),
        errors.length > 1 && figures([correlationPlot(correlations)]),
      ),
  ];
}
