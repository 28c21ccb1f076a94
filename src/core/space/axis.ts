// One coordinate of the unit cube, and the values that it stands for.
import { clamp } from "../numerics/vectors.js";

/** A choice's values are the positions in its list. An integer axis is any that has ordered levels. */
export interface Axis {
  readonly kind: "real" | "integer" | "choice";
  readonly min: number;
  readonly max: number;
  readonly isLog: boolean;
  /** Ascending from `min` to `max`, for an integer axis whose levels are not the whole numbers. */
  readonly levels?: readonly number[];
}

const LEAST_LEVELS = 4;

/** A choice, or a whole number with so few values that its ends are all that it has. Its bounds hold nothing back. */
export function isSwitch(axis: Axis): boolean {
  return axis.kind === "choice" || (axis.kind === "integer" && levelCount(axis) < LEAST_LEVELS);
}

export const levelCount = ({ min, max, levels }: Axis): number => levels?.length ?? max - min + 1;

/** Ranks count a discrete axis's levels from 0. */
export const levelOfRank = ({ min, levels }: Axis, rank: number): number => (levels ? levels[rank] : min + rank);

function nearestRank(levels: readonly number[], value: number): number {
  let [low, high] = [0, levels.length - 1];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (levels[middle] <= value) low = middle;
    else high = middle;
  }
  return value - levels[low] < levels[high] - value ? low : high;
}

/** The nearest value that the axis has. */
export function nearestLevel({ kind, levels }: Axis, value: number): number {
  return kind === "real" ? value : levels ? levels[nearestRank(levels, value)] : Math.round(value);
}

/** The level below this one, for −1, or above it, for 1. There being none, it is a value beyond the axis's end. */
export function levelBeside({ levels }: Axis, level: number, side: number): number {
  return levels ? (levels[nearestRank(levels, level) + side] ?? side * Infinity) : level + side;
}

/** How far a value lies from the nearest level, as a share of the gap between the levels there. */
export function offLevel(axis: Axis, value: number): number {
  const level = nearestLevel(axis, value);
  return Math.abs((value - level) / (levelBeside(axis, level, value < level ? -1 : 1) - level));
}

/** Before any rounding. */
export function valueAt({ min, max, isLog }: Axis, position: number): number {
  if (position <= 0) return min;
  if (position >= 1) return max;
  const blend = (low: number, high: number) => low * (1 - position) + high * position;
  return clamp(isLog ? Math.exp(blend(Math.log(min), Math.log(max))) : blend(min, max), min, max);
}

export function levelAt(axis: Axis, position: number): number {
  return axis.kind === "real" ? valueAt(axis, position) : nearestLevel(axis, valueAt(axis, position)) + 0;
}

export function positionOf({ min, max, isLog }: Axis, value: number): number {
  if (value <= min) return 0;
  // Halving keeps the widest ranges from overflowing.
  const measure = isLog ? Math.log : (number: number) => number / 2;
  return clamp((measure(value) - measure(min)) / (measure(max) - measure(min)), 0, 1);
}

/** The value's derivative by the position. */
export function rateAt({ min, max, isLog }: Axis, value: number): number {
  return isLog ? value * Math.log(max / min) : max - min;
}
