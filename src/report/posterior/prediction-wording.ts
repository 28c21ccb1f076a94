// A prediction in words.
import { listed, showNumber, showPercent, showValue } from "../../core/messages/format.js";
import { mean } from "../../core/statistics/summaries.js";
import { NEGLIGIBLE } from "../../inference/prediction/course/rewrites.js";
import {
  BASELINE,
  type ScenarioComparison,
  type Difference,
  type Forecast,
  type Prediction,
  type Rewrite,
} from "../../inference/prediction/types.js";

/** Up to three scenarios, the terminal has room for every pair. */
const MOST_PAIRS = 3;
/** A larger ratio of two spreads is mostly chance, and may be infinite. */
const LARGEST_RATIO = 10;

const show = (value: number) => showNumber(value, 4);
const showForecast = ({ mean: centre, interval: [low, high] }: Forecast): string =>
  show(centre) + (high > low ? ` (95% interval ${show(low)} to ${show(high)})` : "");

const showTime = ({ at, date }: Rewrite["from"]) => date ?? `time ${show(at)}`;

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
  const [least, most] = size.interval;
  const [way, otherWay] = falls ? ["fall", "rise"] : ["rise", "fall"];
  // A fall by a negative amount is hard to read.
  const end = (value: number) =>
    value === 0 ? "no change" : `a ${value > 0 ? way : otherWay} of ${show(Math.abs(value))}`;
  const amount = least < 0 ? `${show(size.mean)} (95% interval: ${end(most)} to ${end(least)})` : showForecast(size);
  return `${way}s by ${amount}, from ${show(baseline.mean)}; it is ${falls ? "lower" : "higher"} in ${runs}`;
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

/** For each observed series that goes on past its data: how far the observed course narrowed the forecast. */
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
    const ratioAt = (time: number) => {
      const ratio = 1 / Math.sqrt(1 - shareOf(time));
      return ratio > LARGEST_RATIO ? `over ${LARGEST_RATIO}` : ratio.toFixed(1);
    };
    const last = later.findLastIndex((time) => shareOf(time) >= NEGLIGIBLE);
    const faded = last < 0 ? undefined : labels.find(({ at }) => at === later[last + 1]);
    return [
      `Runs that ignored it would spread ${output} ${ratioAt(later[0])} times as widely just after the data, and ${ratioAt(later.at(-1)!)} times at the end.`,
      ...(faded ? [`It makes little difference from ${showTime(faded)} on.`] : []),
    ];
  });
  return [["The forecasts follow on from the observed course.", ...shares].join(" ")];
}

/** What the sums of observed series are made of. */
export function describeSums({ series }: Prediction): string[] {
  const parts = Object.entries(series).flatMap(([output, { observedSum }]) =>
    observedSum === undefined ? [] : `${showValue(observedSum)} for ${output}`,
  );
  return parts.length > 0
    ? [`A sum is what was observed (${listed(parts)}) plus the forecast of the other values.`]
    : [];
}

export function describeRewrite({ rewrites }: Prediction, name: string): string[] {
  if (!Object.hasOwn(rewrites, name)) return [];
  const { from, leavesCourse } = rewrites[name];
  return [
    `${name} changes times that were already observed, from ${showTime(from)} on. ` +
      "So it tells what might have been, and not what a measure that starts now would do." +
      (leavesCourse ? " Its runs take courses of their own, and do not follow on from the observed one." : ""),
  ];
}

/** Each output as one number, with how it differs between the two scenarios. */
export function describeComparison(
  prediction: Prediction,
  {
    against,
    differences,
    totalDifferences,
  }: Pick<ScenarioComparison, "against" | "totalDifferences"> & { differences: Prediction["differences"][string] },
): string[] {
  const others = headlines(prediction, prediction.scenarios[against], prediction.totals[against]);
  const byTitle = new Map(others.map(({ title, item }) => [title, item]));
  // A comparison has no lists, which stand for their totals.
  const outputs = Object.entries(prediction.scenarios[against]).map(
    ([output, item]) => [output, Array.isArray(item) ? [] : differences[output]] as [string, Difference | Difference[]],
  );
  return headlines(prediction, Object.fromEntries(outputs), totalDifferences).map(
    ({ title, item }) => `${title} ${describeDifference(item, byTitle.get(title)!)}`,
  );
}

/** The comparisons of scenarios that have runs. If there are over `most`, only those of the first such scenario. */
export function chosenComparisons({ comparisons, runs }: Prediction, most: number) {
  const all = comparisons.filter(({ scenario, against }) => runs[scenario] > 0 && runs[against] > 0);
  const shown = all.length > most ? all.filter(({ scenario }) => scenario === all[0].scenario) : all;
  const note = `These are ${shown.length} of the ${all.length} comparisons between scenarios. prediction.csv has them all.`;
  return { shown, notes: shown.length < all.length ? [note] : [] };
}

export function describePrediction(prediction: Prediction): string[] {
  const { scenarios, totals, differences, totalDifferences, changes, runs } = prediction;
  const forecastLines = (name: string, label: string) => [
    `${label}, the mean of ${runs[name]} runs:`,
    ...headlines(prediction, scenarios[name], totals[name]).map(({ title, item }) => `  ${title} is ${showMean(item)}`),
  ];
  const comparisonLines = (name: string, comparison: Parameters<typeof describeComparison>[1]) => [
    `${name}, against ${comparison.against === BASELINE ? "the baseline" : comparison.against}, on average:`,
    ...describeComparison(prediction, comparison).map((line) => `  ${line}`),
  ];
  const { shown, notes } = chosenComparisons(prediction, MOST_PAIRS);
  return [
    ...forecastLines(BASELINE, BASELINE),
    ...Object.keys(differences).flatMap((name) => {
      const settings = Object.entries(changes[name]).map(([parameter, value]) => `${parameter} = ${showValue(value)}`);
      return [
        ...forecastLines(name, `${name} (${settings.join(", ") || "no change"})`),
        ...comparisonLines(name, {
          against: BASELINE,
          differences: differences[name],
          totalDifferences: totalDifferences[name],
        }),
        ...describeRewrite(prediction, name),
      ];
    }),
    ...shown.flatMap((comparison) => comparisonLines(comparison.scenario, comparison)),
    ...notes,
    ...describeSums(prediction),
    ...describeFollowing(prediction),
  ];
}
