// A prediction in words.
import { showNumber, showPercent, showValue } from "../../core/messages/format.js";
import { mean } from "../../core/statistics/summaries.js";
import { BASELINE, type Difference, type Forecast, type Prediction } from "./types.js";

/** The share of a forecast's variance below which the observed course no longer matters. */
const NEGLIGIBLE = 0.1;

const show = (value: number) => showNumber(value, 4);
const showForecast = ({ mean: centre, interval: [low, high] }: Forecast): string =>
  show(centre) + (high > low ? ` (95% interval ${show(low)} to ${show(high)})` : "");

export const showMean = (forecast: Forecast | undefined): string =>
  forecast && Number.isFinite(forecast.mean) ? showForecast(forecast) : "unknown";

export function describeDifference(difference: Difference, baseline: Forecast): string {
  const { mean: centre, interval, chanceBelowZero, chanceAboveZero } = difference;
  if (!Number.isFinite(centre)) return "cannot be compared, since too few runs have it in both scenarios";
  if (chanceBelowZero + chanceAboveZero === 0) return "does not change";
  const falls = centre < 0;
  const size: Forecast = falls
    ? { ...difference, mean: -centre, interval: [0 - interval[1], 0 - interval[0]] }
    : difference;
  const chance = falls ? chanceBelowZero : chanceAboveZero;
  const runs = chance === 1 ? "every run" : `${showPercent(chance)} of the runs`;
  return `${falls ? "falls" : "rises"} by ${showForecast(size)}, from ${show(baseline.mean)}; it is ${falls ? "lower" : "higher"} in ${runs}`;
}

/** Each output as one number: itself, or its total. */
export function headlines<Item>(
  prediction: Prediction,
  outputs: Record<string, Item | Item[]>,
  totals: Record<string, Item>,
) {
  return Object.entries(outputs).flatMap(([output, item]): { title: string; item: Item }[] => {
    if (!Array.isArray(item)) return [{ title: output, item }];
    if (!Object.hasOwn(totals, output)) return [];
    const { isCumulative, labels } = prediction.series[output];
    const counts = Object.values(prediction.scenarios).map(
      (all) => [all[output]].flat().filter(({ mean: centre }) => Number.isFinite(centre)).length,
    );
    const span = counts.every((count) => count === labels.length || count === 0) ? `its ${labels.length}` : "all its";
    const title = isCumulative ? `the final total of ${output}` : `the sum of ${output} over ${span} values`;
    return [{ title, item: totals[output] }];
  });
}

/** For each observed series that goes on past its data: how much of the forecast's variance the observed course removed. */
export function describeFollowing({ explained, series }: Prediction): string[] {
  if (!explained) return [];
  const shares = Object.entries(series).flatMap(([output, { observed, labels }]) => {
    const end = labels.reduce(
      (latest, { at }, place) => (observed?.[place] === null ? latest : Math.max(latest, at)),
      -Infinity,
    );
    const later = labels
      .map(({ at }) => at)
      .filter((at) => at > end)
      .sort((a, b) => a - b);
    if (later.length === 0) return [];
    const shareOf = (time: number) =>
      mean((explained[output] as number[]).filter((_, place) => labels[place].at === time));
    const shareAt = (time: number) => `${Math.round(100 * shareOf(time))}%`;
    const last = later.findLastIndex((time) => shareOf(time) >= NEGLIGIBLE);
    const faded = last < 0 ? undefined : labels.find(({ at }) => at === later[last + 1]);
    return [
      `For ${output}, it explains ${shareAt(later[0])} of the variance just after the data, and ${shareAt(later.at(-1)!)} at the end.`,
      ...(faded ? [`It explains under a tenth from ${faded.date ?? `time ${show(faded.at)}`} on.`] : []),
    ];
  });
  return [["The forecasts follow on from the observed course.", ...shares].join(" ")];
}

export function describePrediction(prediction: Prediction): string[] {
  const { scenarios, totals, differences, totalDifferences, changes, runs } = prediction;
  const numbersOf = (name: string) => headlines(prediction, scenarios[name], totals[name]);
  const forecastLines = (name: string, label: string) => [
    `${label}, from ${runs[name]} runs:`,
    ...numbersOf(name).map(({ title, item }) => `  ${title} is ${showMean(item)}`),
  ];
  const baseline = numbersOf(BASELINE);
  return [
    ...forecastLines(BASELINE, BASELINE),
    ...Object.keys(differences).flatMap((name) => {
      const settings = Object.entries(changes[name]).map(([parameter, value]) => `${parameter} = ${showValue(value)}`);
      return [
        ...forecastLines(name, `${name} (${settings.join(", ") || "no change"})`),
        `${name}, against the baseline:`,
        ...headlines(prediction, differences[name], totalDifferences[name]).map(
          ({ title, item }, k) => `  ${title} ${describeDifference(item, baseline[k].item)}`,
        ),
      ];
    }),
    ...describeFollowing(prediction),
  ];
}
