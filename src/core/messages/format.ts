// Numbers, times and lists for people to read.
import type { ParameterValue } from "../space/space.js";
import type { Interval } from "../statistics/summaries.js";

export function showNumber(value: number, digits = 6): string {
  const rounded = Number(value.toPrecision(digits));
  return rounded !== 0 && (Math.abs(rounded) < 1e-4 || Math.abs(rounded) >= 1e9)
    ? rounded.toExponential()
    : String(rounded);
}

export function showValue(value: ParameterValue, digits = 6): string {
  return typeof value === "number" && !Number.isSafeInteger(value) ? showNumber(value, digits) : String(value);
}

export function showAll(values: Readonly<Record<string, ParameterValue>>, digits = 4): string {
  const pairs = Object.entries(values).map(([name, value]) => `${name} = ${showValue(value, digits)}`);
  return pairs.join(", ");
}

/** Enough digits to tell the ends of the interval apart. */
export function digitsFor(value: number, [low, high]: Interval): number {
  if (!(high > low && high - low < Infinity)) return 6;
  return Math.min(15, Math.max(4, 2 + Math.ceil(Math.log10(Math.abs(value) / (high - low)))));
}

export function showInterval(value: number, interval: Interval): string {
  return interval.map((end) => showNumber(end, digitsFor(value, interval))).join(" to ");
}

export function showEstimate({ value, interval }: { value: number; interval: Interval }): string {
  const isInformative = interval[1] > interval[0] && interval.every(Number.isFinite);
  return (
    showNumber(value, digitsFor(value, interval)) +
    (isInformative ? ` (95% interval ${showInterval(value, interval)})` : "")
  );
}

export function showPercent(share: number): string {
  return share > 0.999 && share < 1 ? "over 99.9%" : `${showNumber(100 * share, 3)}%`;
}

export function showShare({ value, interval: [low, high] }: { value: number; interval: Interval }): string {
  return `${showPercent(value)} (95% interval ${showPercent(low)} to ${showPercent(high)})`;
}

/** As in "a, b and c". */
export function listed(names: readonly string[]): string {
  return names.length > 1 ? `${names.slice(0, -1).join(", ")} and ${names.at(-1)}` : names[0];
}

/** The first few of `count` items, as in "a, b and 5 more". */
export function listedInPart(first: readonly string[], count: number): string {
  return first.join(", ") + (count > first.length ? ` and ${count - first.length} more` : "");
}

/** The start of a user's text, in quotes and with its escapes shown. */
export function showExcerpt(text: string): string {
  return JSON.stringify(text.slice(0, 60));
}

export function showDuration(seconds: number): string {
  if (seconds < 100) return `${showNumber(seconds, 2)} s`;
  if (seconds < 6000) return `${Math.round(seconds / 60)} min`;
  return seconds < 172_800 ? `${(seconds / 3600).toFixed(1)} h` : `${(seconds / 86_400).toFixed(1)} days`;
}
