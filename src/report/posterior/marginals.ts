// Prior against posterior, one quantity at a time.
import * as Plot from "@observablehq/plot";
import { clamp, sequence, sortedBy } from "../../core/numerics/vectors.js";
import { quantile, type Interval } from "../../core/statistics/summaries.js";
import { BLUE, figure, ORANGE, rowsOf, shorten, tick, whole } from "../figure.js";
import type { Content } from "../html.js";
import { transformsOf, type DrawnValues } from "./quantities.js";

const BINS = 36;
const MOST_CHOICES = 12;
/** A view reaches at most this many times the draws' range beyond them, so that their shape stays visible. */
const MOST_MARGIN = 1;
/** The share at each end of a distribution that may lie outside the view. */
const TAIL = 0.002;
const FRAME = { width: 290, marginRight: 20, marginTop: 8 };

export interface Bin {
  readonly low: number;
  readonly high: number;
  /** Both are probabilities for a unit of the scale that is drawn. */
  readonly posterior: number;
  readonly prior?: number;
}

function viewOf(quantity: DrawnValues): Interval {
  const { draws, prior, kind } = quantity;
  const [to, from] = transformsOf(quantity);
  const reach = kind === "real" ? 0 : 0.5;
  const [low, high] = [to(quantile(draws, TAIL) - reach), to(quantile(draws, 1 - TAIL) + reach)];
  if (!prior) return [from(low), from(high)];
  const margin = MOST_MARGIN * (high - low);
  return [
    clamp(prior.quantile(TAIL), from(low - margin), from(low)),
    clamp(prior.quantile(1 - TAIL), from(high), from(high + margin)),
  ];
}

/** An integer's bins each hold whole levels. */
export function binsOf(quantity: DrawnValues): Bin[] {
  const { draws, prior, kind, isLog } = quantity;
  const [to, from] = transformsOf(quantity);
  const [first, last] = viewOf(quantity);
  let edges = sequence(BINS + 1, (k) => from(to(first) + (k / BINS) * (to(last) - to(first))));
  if (kind === "integer") {
    const [least, most] = [Math.round(first), Math.ceil(last - 0.5)];
    const width = Math.ceil((most - least + 1) / BINS);
    edges = isLog
      ? [...new Set([...edges.map((edge) => Math.round(edge) - 0.5), most + 0.5])]
      : sequence(Math.ceil((most - least + 1) / width) + 1, (k) => least + k * width - 0.5);
  }
  const below = prior && edges.map((edge) => prior.cdf(edge));
  return edges.slice(1).map((high, k) => {
    const low = edges[k];
    const width = to(high) - to(low);
    const isLast = k === edges.length - 2;
    const count = draws.filter((value) => value >= low && (isLast ? value <= high : value < high)).length;
    return { low, high, posterior: count / draws.length / width, prior: below && (below[k + 1] - below[k]) / width };
  });
}

/** Round values that are about evenly spaced on a log scale. Plot's own are too few within a decade. */
function logTicks(low: number, high: number): number[] {
  const decades = Math.log10(high / low);
  if (decades > 2) {
    const step = Math.ceil(decades / 4);
    const first = step * Math.ceil(Math.log10(low) / step);
    return sequence(5, (k) => Number(`1e${first + k * step}`)).filter((value) => value <= high);
  }
  const round = (value: number) =>
    Number(value.toPrecision(decades > 0.6 ? 1 : clamp(Math.ceil(0.7 - Math.log10(decades)), 2, 15)));
  const values = sequence(4, (k) => round(low * 10 ** (((k + 0.5) / 4) * decades)));
  return [...new Set(values)].filter((value) => value >= low && value <= high);
}

function choicePlot({ name, draws, prior, labels = [] }: DrawnValues): Content {
  const all = labels.map((label, level) => ({
    label,
    posterior: draws.filter((value) => value === level).length / draws.length,
    prior: prior!.cdf(level + 0.5) - prior!.cdf(level - 0.5),
  }));
  const isCut = all.length > MOST_CHOICES;
  const rows = isCut ? sortedBy(all, ({ posterior }) => -posterior).slice(0, MOST_CHOICES) : all;
  const y = (_: unknown, k: number) => k;
  return figure(`${shorten(name, 40)}${isCut ? `: the likeliest ${MOST_CHOICES} of ${all.length}` : ""}`, {
    ...rowsOf(
      rows.map(({ label }) => label),
      14,
    ),
    ...FRAME,
    x: { label: "probability", ticks: 3, tickFormat: "%", nice: true },
    marks: [
      Plot.barX(rows, { y, x: "posterior", fill: BLUE, fillOpacity: 0.75 }),
      Plot.tickX(rows, { y, x: "prior", stroke: ORANGE, strokeWidth: 2 }),
    ],
  });
}

export function marginalPlot(quantity: DrawnValues): Content {
  const { name, kind, isLog, draws, prior } = quantity;
  if (kind === "choice") return choicePlot(quantity);
  if (kind === "real" && !(quantile(draws, TAIL) < quantile(draws, 1 - TAIL))) return undefined;
  const bins = binsOf(quantity);
  const [to, from] = transformsOf(quantity);
  const outline = bins.flatMap(({ low, high, prior }) =>
    (kind === "real" ? [from((to(low) + to(high)) / 2)] : [low, high]).map((at) => [at, prior]),
  );
  const [low, high] = [bins[0].low, bins.at(-1)!.high];
  const x: Plot.ScaleOptions = isLog ? { type: "log" } : { ticks: 4, tickFormat: kind === "real" ? tick : whole };
  return figure(`${shorten(name, 40)}${isLog ? " (log scale)" : ""}`, {
    ...{ ...FRAME, height: 150, marginLeft: 20, marginBottom: 26 },
    x: { label: null, domain: [low, high], ...x },
    y: { axis: null, grid: false },
    marks: [
      Plot.rectY(bins, { x1: "low", x2: "high", y: "posterior", fill: BLUE, fillOpacity: 0.75, insetLeft: 0.5 }),
      Plot.ruleY([0]),
      // Given as a format, most of the labels of a log scale would be left blank.
      isLog ? Plot.axisX(logTicks(low, high), { text: tick }) : null,
      prior && Plot.line(outline, { stroke: ORANGE, strokeWidth: 2 }),
    ],
  });
}
