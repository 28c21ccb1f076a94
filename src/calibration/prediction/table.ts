// prediction.csv: a row for each scenario, output and place.
import { csvLine, type Cell } from "../../tables/csv.js";
import type { Label } from "../types.js";
import type { ByOutput, Difference, Forecast, Prediction } from "./types.js";

const LEADING = ["scenario", "quantity", "output", "at", "date"];
const TRAILING = ["mean", "median", "low95", "low50", "high50", "high95", "chance_below_zero", "observed"];

export function* predictionTable(prediction: Prediction): Generator<string> {
  const series = new Map(Object.entries(prediction.series));
  const groups = [
    ...new Set([...series.values()].flatMap(({ labels }) => labels.flatMap(({ group = {} }) => Object.keys(group)))),
  ];
  const ours = [...LEADING, ...TRAILING];
  yield csvLine([...LEADING, ...groups.map((name) => (ours.includes(name) ? `group.${name}` : name)), ...TRAILING]);

  const line = (leading: Cell[], item: Forecast & Partial<Difference>, label?: Label, observed?: number | null) => {
    const { mean, median, interval, quartiles, chanceBelowZero } = item;
    const numbers = [mean, median, interval[0], ...quartiles, interval[1], chanceBelowZero, observed];
    const cells = numbers.map((value) => (Number.isFinite(value) ? value! : undefined));
    return csvLine([...leading, label?.at, label?.date, ...groups.map((name) => label?.group?.[name]), ...cells]);
  };
  const quantities: Record<string, Record<string, ByOutput<Forecast>>> = {
    forecast: prediction.scenarios,
    difference: prediction.differences,
    total: prediction.totals,
    "total difference": prediction.totalDifferences,
  };
  for (const [quantity, scenarios] of Object.entries(quantities)) {
    for (const [scenario, outputs] of Object.entries(scenarios)) {
      for (const [output, items] of Object.entries(outputs)) {
        const [leading, own] = [[scenario, quantity, output], series.get(output)];
        const observed = quantity === "forecast" ? own?.observed : undefined;
        if (!Array.isArray(items)) yield line(leading, items);
        else if (own)
          yield items.map((item, place) => line(leading, item, own.labels[place], observed?.[place])).join("");
      }
    }
  }
}
