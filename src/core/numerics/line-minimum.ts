// The lowest point of a function of one variable.
import { indexOfLeast, sequence } from "./vectors.js";

const GOLDEN_SHARE = (3 - Math.sqrt(5)) / 2;
const MOST_STEPS = 100;

/**
 * Scans [low, high] at the given spacing, so that only a narrower dip can be missed, and then closes in on the lowest
 * point by parabolas, with a golden section wherever they fail to shrink the bracket.
 */
export function lineMinimum(
  f: (x: number) => number,
  [low, high]: readonly [number, number],
  { spacing, tolerance }: { spacing: number; tolerance: number },
): { x: number; value: number } {
  const at = (x: number) => ({ x, value: f(x) });
  const steps = Math.ceil((high - low) / spacing);
  const grid = sequence(steps + 1, (i) => at(low + ((high - low) * i) / steps));
  const lowest = indexOfLeast(grid.map(({ value }) => value));
  let [left, best, right] = [grid[Math.max(0, lowest - 1)], grid[lowest], grid[Math.min(steps, lowest + 1)]];
  const widths = [Infinity, Infinity];
  while (right.x - left.x > 3 * tolerance && widths.length < MOST_STEPS) {
    const [behind, ahead] = [left.x - best.x, right.x - best.x];
    const [p, q] = [behind * (right.value - best.value), ahead * (left.value - best.value)];
    // At an end of the range, a short step shows whether the function falls at all.
    const vertex = behind * ahead === 0 ? 0 : (behind * p - ahead * q) / (p - q) / 2;
    const wider = ahead > -behind ? ahead : behind;
    const isShrinking = ahead - behind < widths.at(-2)! / 2;
    widths.push(ahead - behind);
    const step = isShrinking && vertex > behind && vertex < ahead ? vertex : GOLDEN_SHARE * wider;
    const isShort = Math.abs(step) < tolerance || behind * ahead === 0;
    const next = at(best.x + (isShort ? Math.sign(wider) * tolerance : step));
    if (next.value < best.value) [left, best, right] = next.x > best.x ? [best, next, right] : [left, next, best];
    else if (next.x > best.x) right = next;
    else left = next;
  }
  return best;
}
