// prediction.csv: a row for each scenario, output and place.
import { csvLine, type Cell } from "../../tables/csv.js";
import type { Label } from "../../calibration/types.js";
import { BASELINE, type ByOutput, type Difference, type Forecast, type Prediction } from "./types.js";

const LEADING = ["scenario", "quantity", "output", "at", "date"];
const TRAILING = ["mean", "median", "low95", "low50", "high50", "high95", "chance_below_zero", "observed", "against"];

interface Extras {
  readonly label?: Label;
  readonly observed?: number | null;
  readonly against?: string;
}

export function* predictionTable(prediction: Prediction): Generator<string> {
  const series = new Map(Object.entries(prediction.series));
  const groups = [
    ...new Set([...series.values()].flatMap(({ labels }) => labels.flatMap(({ group = {} }) => Object.keys(group)))),
  ];
  const ours = [...LEADING, ...TRAILING];
  yield csvLine([...LEADING, ...groups.map((name) => (ours.includes(name) ? `group.${name}` : name)), ...TRAILING]);

  const line = (leading: Cell[], item: Forecast & Partial<Difference>, { label, observed, against }: Extras = {}) => {
    const { mean, median, interval, quartiles, chanceBelowZero } = item;
    const numbers = [mean, median, interval[0], ...quartiles, interval[1], chanceBelowZero, observed];
    const cells = numbers.map((value) => (Number.isFinite(value) ? value! : undefined));
    return csvLine([
      ...leading,
      label?.at,
      label?.date,
      ...groups.map((name) => label?.group?.[name]),
      ...cells,
      against,
    ]);
  };
  const quantities: Record<string, Record<string, ByOutput<Forecast>>> = {
    forecast: prediction.scenarios,
    difference: prediction.differences,
    total: prediction.totals,
    "total difference": prediction.totalDifferences,
  };
  for (const [quantity, scenarios] of Object.entries(quantities)) {
    const against = quantity.endsWith("difference") ? BASELINE : undefined;
    for (const [scenario, outputs] of Object.entries(scenarios)) {
      for (const [output, items] of Object.entries(outputs)) {
        const [leading, own] = [[scenario, quantity, output], series.get(output)];
        const observed = quantity === "forecast" ? own?.observed : undefined;
        if (!Array.isArray(items)) yield line(leading, items, { against });
        else if (own)
          yield items
            .map((item, place) =>
              line(leading, item, { label: own.labels[place], observed: observed?.[place], against }),
            )
            .join("");
      }
    }
  }
  for (const { scenario, against, differences, totalDifferences } of prediction.comparisons)
    for (const [quantity, outputs] of Object.entries({ comparison: differences, "total comparison": totalDifferences }))
      for (const [output, item] of Object.entries(outputs)) yield line([scenario, quantity, output], item, { against });
}
