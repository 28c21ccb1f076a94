// Where in a sweep a formula is at its worst, and what the sweep runs along.
import { sortedBy } from "../../core/numerics/vectors.js";
import type { RawOutputs } from "../../run/answers.js";
import type { Formula, Sweep } from "./formula.js";
import { elementAt, elementsOf, isList, type Value } from "./lists.js";
import type { Inequality, variablesOf } from "./scoring.js";

export type Variables = ReturnType<typeof variablesOf>;

/** A bound on each selected element of a sweep. */
export interface Mask {
  readonly sweep: Sweep;
  /** 1 for an upper bound, and −1 for a lower. */
  readonly side: 1 | -1;
  /** One for each position that is kept. */
  readonly bounds: readonly number[];
}

/** The sweep that a formula ends in, or whose largest element it is, for `side` 1, or whose least, for −1. */
export function worstCaseOf(formula: Formula, side: 1 | -1, variables: Variables): Sweep | undefined {
  const sweep = formula.sweeps(variables).at(-1);
  if (!sweep) return undefined;
  const value = formula.evaluate(variables) as Value;
  const worst = side * sweep.kept.reduce((most, k) => Math.max(most, side * sweep.values[k]), -Infinity);
  return (isList(value) ? value.length === sweep.kept.length : value === worst) ? sweep : undefined;
}

/** Both `gain >= 3` and `min(gain) >= 3` are masks, and `mean(gain) >= 3` is none. Two lists are masks for each other. */
export function masksOf({ lesser, greater }: Inequality, variables: Variables): Mask[] {
  const readings = [[lesser, greater, 1] as const, [greater, lesser, -1] as const];
  return readings.flatMap(([own, other, side]) => {
    const sweep = worstCaseOf(own, side, variables);
    const bound = other.evaluate(variables) as Value;
    if (!sweep || ![1, sweep.kept.length].includes(elementsOf(bound).length)) return [];
    return { sweep, side, bounds: sweep.kept.map((_, j) => elementAt(bound, j)) };
  });
}

/** The positions at which any of these runs comes nearest to its mask: each dip within `slack` of the deepest. */
export function tightestIn(masks: readonly Mask[], slack: number): number[] {
  const rooms = masks[0].sweep.values.map(() => Infinity);
  for (const { sweep, side, bounds } of masks.filter(({ sweep }) => sweep.values.length === rooms.length))
    sweep.kept.forEach((k, j) => (rooms[k] = Math.min(rooms[k], side * (bounds[j] - sweep.values[k]))));
  const least = rooms.reduce((a, b) => Math.min(a, b));
  const isDip = (k: number) => rooms[k] < (rooms[k - 1] ?? Infinity) && rooms[k] <= (rooms[k + 1] ?? Infinity);
  return [...rooms.keys()].filter((k) => isDip(k) && rooms[k] <= least + slack);
}

function isMonotone(list: unknown): list is number[] {
  if (!Array.isArray(list) || !list.every(Number.isFinite)) return false;
  const values = list as number[];
  return [1, -1].some((sign) => values.every((value, k) => k === 0 || sign * (value - values[k - 1]) > 0));
}

/**
 * The output that a sweep of `runs[0]` runs along: one that selects from it, or else one that no run changes. It must be
 * monotone. One that the formulas `use` comes last, since it may well be a sloping mask.
 */
export function axisOf(
  { values, by }: Sweep,
  runs: readonly RawOutputs[],
  used: readonly string[],
): string | undefined {
  const [first] = runs;
  const fits = (name: string) => isMonotone(first[name]) && first[name].length === values.length;
  const isShared = (name: string) => runs.every((outputs) => String(outputs[name]) === String(first[name]));
  const others = sortedBy(Object.keys(first), (name) => Number(used.includes(name)));
  return by.find(fits) ?? others.find((name) => fits(name) && isShared(name));
}
