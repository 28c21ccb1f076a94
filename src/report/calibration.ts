// The fit over the data, its residuals, and how the parameters trade off.
import * as Plot from "@observablehq/plot";
import type { CalibrationResult } from "../calibration/types.js";
import { showNumber } from "../core/messages/format.js";
import type { Definition } from "../library/task.js";
import { BLUE, figure, figures, ORANGE, rowsOf } from "./figure.js";
import { bandOf, fitPlots, MOST_PANELS, panelsOf } from "./fit.js";
import { paragraph, section, table, type Content } from "./html.js";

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
  { fit, columns, correlations = {}, uncertainty = {} }: Partial<CalibrationResult>,
  { noise, observed }: Pick<Definition, "noise" | "observed">,
  title = "The fit",
): Content {
  if (!fit) return undefined;
  const by = observed?.by;
  const panels = panelsOf(fit, columns, typeof by === "string" ? by : undefined);
  const drawn = panels.slice(0, MOST_PANELS);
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
  const secondPart = noise === "none" ? "From the search and rounding" : "From the simulator's noise";
  const omitted =
    panels.length > MOST_PANELS
      ? ` Only the first ${MOST_PANELS} of ${panels.length} series are drawn. result.json has them all.`
      : "";
  return [
    section(
      title,
      paragraph(
        `${tally}Data far from the model, or long stretches on one side of the mean, may show something that the model lacks.${omitted}`,
      ),
      figures(drawn.flatMap((panel) => fitPlots(panel, Math.min(600, 6000 / drawn.length)))),
    ),
    errors.length > 0 &&
      section(
        "How well the parameters are known",
        paragraph("Each standard error has two parts. More runs would lower only the second."),
        table(["Parameter", "From the data's scatter", secondPart], errors),
        errors.length > 1 && figures([correlationPlot(correlations)]),
      ),
  ];
}
