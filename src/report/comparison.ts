// The page of `stillpoint bench`.
import * as Plot from "@observablehq/plot";
import { quantile } from "../core/statistics/summaries.js";
import { COLOURS, figure, figures } from "./figure.js";
import { page, paragraph, table } from "./html.js";

/** One method on one problem, over seeds. */
export interface Entry {
  readonly problem: string;
  readonly method: string;
  readonly budget: number;
  /** "gap" is the exact mean at the answer less the optimum; "value" is the study's own estimate. */
  readonly measure: "gap" | "value";
  readonly finals: readonly number[];
  /** For each number of runs, the measure of the answer so far in each study that had one. */
  readonly curve: readonly { readonly runs: number; readonly values: readonly number[] }[];
}

function convergence(problem: string, entries: readonly Entry[]) {
  const isGap = entries[0].measure === "gap";
  const marks = entries.flatMap(({ curve }, k) => {
    const points = curve
      .filter(({ values }) => values.length > 0)
      .map(({ runs, values }) => {
        const [low, middle, high] = [0.25, 0.5, 0.75].map((p) =>
          Math.max(isGap ? 1e-16 : -Infinity, quantile(values, p)),
        );
        return { runs, low, middle, high };
      });
    const colour = COLOURS[k % COLOURS.length];
    return [
      Plot.areaY(points, { x: "runs", y1: "low", y2: "high", fill: colour, fillOpacity: 0.15 }),
      Plot.line(points, { x: "runs", y: "middle", stroke: colour }),
    ];
  });
  return figure(problem, {
    key: entries.map(({ method }, k) => [method, COLOURS[k % COLOURS.length]]),
    x: { label: "runs" },
    y: isGap ? { type: "log", label: "gap to the optimum", tickFormat: "~g" } : { label: "the search's own estimate" },
    marks,
  });
}

export function comparisonPage(entries: readonly Entry[], [header, ...rows]: readonly (readonly string[])[]): string {
  const problems = [...new Set(entries.map(({ problem }) => problem))];
  return page(
    "Methods compared",
    table(header, rows),
    paragraph(
      "Each line is the median over seeds of the answer so far, and each band holds the middle half of the seeds.",
    ),
    figures(
      problems.map((name) =>
        convergence(
          name,
          entries.filter(({ problem }) => problem === name),
        ),
      ),
    ),
  );
}
