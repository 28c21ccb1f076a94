// A prediction in words.
import type { ByOutput, Difference, Prediction } from "../../calibration/prediction/types.js";
import type { Label } from "../../calibration/types.js";
import { showNumber } from "../../core/messages/format.js";
import { sortedBy } from "../../core/numerics/vectors.js";
import { mean } from "../../core/statistics/summaries.js";
import { own, showSummary } from "./wording.js";

/** The share of a forecast's variance below which the observed course no longer matters. */
const NEGLIGIBLE = 0.1;

/** A few hundred runs cannot show that anything is certain. */
export const showChance = (chance: number): string =>
  chance > 0.99 ? "over 99%" : chance < 0.01 ? "under 1%" : `${Math.round(100 * chance)}%`;

/** The outputs that are single numbers, and then each series' total, each with a name to read. */
export function numbersOf<Item>(
  { series }: Prediction,
  outputs: ByOutput<Item>,
  totals: Readonly<Record<string, Item>> = {},
): [name: string, item: Item][] {
  const totalName = (output: string) =>
    own(series, output)?.isCumulative ? `the final total of ${output}` : `the sum of the series ${output}`;
  return [
    ...Object.entries(outputs).filter((entry): entry is [string, Item] => !Array.isArray(entry[1])),
    ...Object.entries(totals).map(([output, item]): [string, Item] => [totalName(output), item]),
  ];
}

/** A direction is stated only if the whole 95% interval has it. */
export function differenceWords(name: string, difference: Difference): string {
  const { mean, median, interval, chanceBelowZero, chanceAboveZero } = difference;
  const [low, high] = interval;
  if (!Number.isFinite(median)) return `Too few runs gave ${name} to compare it.`;
  if (chanceBelowZero + chanceAboveZero === 0) return `It changed ${name} in no run.`;
  if (high < 0) return `It lowers ${name} by ${showSummary({ mean, median: 0 - median, interval: [-high, -low] })}.`;
  if (low > 0) return `It raises ${name} by ${showSummary(difference)}.`;
  return (
    `It changes ${name} by ${showSummary(difference)}. ` +
    `The chance of a fall is ${showChance(chanceBelowZero)}, and of a rise ${showChance(chanceAboveZero)}.`
  );
}

/** How much of one series' variance the observed course removed, time by time after its data. Groups are averaged. */
function reachWords(output: string, { series, explained = {} }: Prediction, axis: string): string | undefined {
  const { labels, observed } = series[output];
  const shares = own(explained, output);
  if (!observed || !Array.isArray(shares)) return undefined;
  const end = labels.reduce((last, { at }, k) => (observed[k] === null ? last : Math.max(last, at)), -Infinity);
  const times = new Map<number, { label: Label; shares: number[] }>();
  labels.forEach((label, k) => {
    if (label.at <= end || !Number.isFinite(shares[k])) return;
    (times.get(label.at) ?? times.set(label.at, { label, shares: [] }).get(label.at)!).shares.push(shares[k]);
  });
  const ahead = sortedBy([...times.values()], ({ label }) => label.at).map(({ label, shares }) => ({
    time: label.date ?? `${axis} ${showNumber(label.at)}`,
    share: mean(shares),
  }));
  if (ahead.length === 0) return undefined;
  const last = ahead.findLastIndex(({ share }) => share >= NEGLIGIBLE);
  if (last < 0) return `For ${output}, that removes under a tenth of the variance at every time after the data.`;
  const percent = (k: number) => `${Math.round(100 * ahead[k].share)}%`;
  const first = `For ${output}, that removes ${percent(0)} of the variance just after the data (${ahead[0].time})`;
  if (last + 1 < ahead.length) return `${first}, and under a tenth from ${ahead[last + 1].time} on.`;
  return last > 0 ? `${first}, and ${percent(last)} at the end (${ahead[last].time}).` : `${first}.`;
}

/** Of a stochastic simulator: how far its forecasts follow on from the course that was observed. */
export function courseWords(prediction: Prediction, axisOf: (output: string) => string): string {
  if (!prediction.explained)
    return "The simulator is stochastic, and each run takes a course of its own. So the bands show what could have happened at the plausible parameters, and do not follow on from the course that was observed.";
  return [
    "The simulator is stochastic, so the runs are adjusted to follow on from the course that was observed.",
    ...Object.keys(prediction.series).flatMap((output) => reachWords(output, prediction, axisOf(output)) ?? []),
  ].join(" ");
}
