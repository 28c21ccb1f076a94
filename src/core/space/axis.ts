// One coordinate of the unit cube, and the values that it stands for.
import { clamp } from "../numerics/vectors.js";

/** A choice's values are the positions in its list. */
export interface Axis {
  readonly kind: "real" | "integer" | "choice";
  readonly min: number;
  readonly max: number;
  readonly isLog: boolean;
}

const LEAST_LEVELS = 4;

/** A choice, or a whole number with so few values that its ends are all that it has. Its bounds hold nothing back. */
export function isSwitch({ kind, min, max }: Axis): boolean {
  return kind === "choice" || (kind === "integer" && max - min + 1 < LEAST_LEVELS);
}

/** Before any rounding. */
export function valueAt({ min, max, isLog }: Axis, position: number): number {
  if (position <= 0) return min;
  if (position >= 1) return max;
  const blend = (low: number, high: number) => low * (1 - position) + high * position;
  return clamp(isLog ? Math.exp(blend(Math.log(min), Math.log(max))) : blend(min, max), min, max);
}

export function levelAt(axis: Axis, position: number): number {
  return axis.kind === "real" ? valueAt(axis, position) : Math.round(valueAt(axis, position)) + 0;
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
