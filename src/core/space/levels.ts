// The values that a part can be had in: a series of preferred numbers (IEC 60063), or even steps.
import { sequence } from "../numerics/vectors.js";

export const SERIES = ["E6", "E12", "E24", "E48", "E96", "E192"] as const;
export type SeriesName = (typeof SERIES)[number];

/** Beyond this, steps are too fine to matter to a search. */
export const MOST_STEPS = 100_000;

/** The short series are older than the rule, and eight of these values depart from it. */
const E24 = [10, 11, 12, 13, 15, 16, 18, 20, 22, 24, 27, 30, 33, 36, 39, 43, 47, 51, 56, 62, 68, 75, 82, 91];

/** One decade, from 100. */
function decadeOf(series: SeriesName): number[] {
  const count = Number(series.slice(1));
  if (count <= 24) return sequence(count, (k) => 10 * E24[(k * 24) / count]);
  // The standard has 920 where the rule gives 919.
  return sequence(count, (k) => Math.round(100 * 10 ** (k / count))).map((value) => (value === 919 ? 920 : value));
}

/** Each value is read from its decimal digits, since 47 × 1e-10 is not 4.7e-9. */
export function seriesWithin(series: SeriesName, min: number, max: number): number[] {
  const [first, last] = [min, max].map((end) => Math.floor(Math.log10(end)));
  const decade = decadeOf(series);
  return sequence(last - first + 2, (k) => decade.map((digits) => Number(`${digits}e${first + k - 2}`)))
    .flat()
    .filter((value) => value >= min && value <= max);
}

/** From `min`. They are rounded to 14 digits of the larger end, since 3 × 0.1 is not 0.3. */
export function stepsWithin(step: number, min: number, max: number): number[] {
  const decimals = 13 - Math.floor(Math.log10(Math.max(Math.abs(min), Math.abs(max), step)));
  const rounded = (value: number) => Number(`${Math.round(value * 10 ** decimals)}e${-decimals}`);
  const later = sequence(Math.round((max - min) / step), (k) => rounded(min + (k + 1) * step));
  return [min, ...later.filter((value) => value <= max)];
}
