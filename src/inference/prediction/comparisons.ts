// Which scenarios are compared with each other, beside each with the baseline.
import { sequence } from "../../core/numerics/vectors.js";

/** The pairs grow as the square of the scenarios. More than this many are a sweep, in which neighbours matter. */
const MOST_IN_ALL_PAIRS = 20;

/** Of `count` scenarios, of which the baseline is number 0. The earlier of each pair comes first. */
export function pairsAmong(count: number): [number, number][] {
  const measures = sequence(count - 1, (k) => k + 1);
  const isPaired = (a: number, b: number) => a < b && (measures.length <= MOST_IN_ALL_PAIRS || a === 1 || b === a + 1);
  return measures.flatMap((a) => measures.filter((b) => isPaired(a, b)).map((b): [number, number] => [a, b]));
}
