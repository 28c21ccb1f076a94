// DIRECT's partition of the unit cube (Deng 2007, section 2.2.1).
import type { Site } from "../src/core/archive.js";
import type { Point } from "../src/core/protocol.js";
import { sortedBy, sum } from "../src/core/numerics/vectors.js";

/** Sides of 3⁻³⁰ are at the limit of double precision. */
const DEEPEST_LEVEL = 30;
const TIE = 1e-13;

export interface Hyperrectangle {
  readonly site: Site;
  /** Side i has length 3^−levels[i]. */
  readonly levels: readonly number[];
  /** The sum of the levels. Only longest sides are cut, so it determines the size. */
  readonly depth: number;
  /** From the centre to a corner. */
  readonly size: number;
}

export function boxAt(site: Site, levels: readonly number[]): Hyperrectangle {
  return { site, levels, depth: sum(levels), size: Math.sqrt(sum(levels.map((level) => 9 ** -level))) / 2 };
}

function longestSides({ levels }: Hyperrectangle): number[] {
  const least = Math.min(...levels);
  return [...levels.keys()].filter((axis) => levels[axis] === least);
}

export function canDivide(box: Hyperrectangle): boolean {
  return box.depth < DEEPEST_LEVEL * box.levels.length;
}

/** The points c ± δeᵢ along each longest side, in pairs. */
export function probesOf(box: Hyperrectangle): Point[] {
  return longestSides(box).flatMap((axis) => {
    const third = 3 ** -(box.levels[axis] + 1);
    return [-third, third].map((offset) => box.site.x.with(axis, box.site.x[axis] + offset));
  });
}

/** Trisects along each longest side, best side first, so that the best probes get the largest boxes. */
export function divide(box: Hyperrectangle, probes: readonly Site[], values: readonly number[]): Hyperrectangle[] {
  const sides = longestSides(box);
  const pieces: Hyperrectangle[] = [];
  let levels = box.levels;
  for (const k of sortedBy([...sides.keys()], (k) => Math.min(values[2 * k], values[2 * k + 1]))) {
    levels = levels.with(sides[k], levels[sides[k]] + 1);
    pieces.push(boxAt(probes[2 * k], levels), boxAt(probes[2 * k + 1], levels));
  }
  return [boxAt(box.site, levels), ...pieces];
}

/** The positions of the boxes on the lower right hull of value against size: (2.2) with K > 0, and (2.3). */
export function potentiallyOptimal(
  boxes: readonly Hyperrectangle[],
  values: readonly number[],
  epsilon: number,
): number[] {
  const leaders = new Map<number, { size: number; value: number }>();
  boxes.forEach(({ depth, size }, j) => {
    if (values[j] < (leaders.get(depth)?.value ?? Infinity)) leaders.set(depth, { size, value: values[j] });
  });
  const groups = [...leaders.values()];
  const least = Math.min(...groups.map(({ value }) => value));
  const thresholds = new Map<number, number>();
  for (const [depth, { size, value }] of leaders) {
    let [lowestRate, highestRate] = [0, Infinity];
    for (const other of groups) {
      const rate = (other.value - value) / (other.size - size);
      if (other.size < size) lowestRate = Math.max(lowestRate, rate);
      else if (other.size > size) highestRate = Math.min(highestRate, rate);
    }
    const improves = value - highestRate * size <= least - epsilon * Math.abs(least);
    if (highestRate > 0 && lowestRate <= highestRate && improves) thresholds.set(depth, value + TIE * Math.abs(value));
  }
  return [...boxes.keys()].filter((j) => values[j] <= (thresholds.get(boxes[j].depth) ?? -Infinity));
}
