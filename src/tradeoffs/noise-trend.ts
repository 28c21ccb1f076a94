// Whether a response's noise has heavy tails.
import { sum } from "../core/numerics/vectors.js";

/** A variance that was seen over the one expected, and the degrees of freedom behind it. */
export interface NoiseEvidence {
  readonly ratio: number;
  readonly degrees: number;
}

/** Ratios that scatter so many times more than those of normal noise show rare large values. */
const HEAVY_TAILS = 3;

/** Repeated runs can judge the tails by themselves at so many points. */
const ENOUGH_REPEATED = 20;

/** Each ratio over their mean, less 1. */
function excessesOf(evidence: readonly NoiseEvidence[]): number[] {
  const usual =
    sum(evidence.map(({ ratio, degrees }) => ratio * degrees)) / sum(evidence.map(({ degrees }) => degrees));
  return evidence.map(({ ratio }) => ratio / usual - 1);
}

/** The ratios' variance over that of chi-square's, and at least 1. */
function dispersionOf(evidence: readonly NoiseEvidence[]): number {
  const squares = excessesOf(evidence).map((excess, k) => (excess * excess * evidence[k].degrees) / 2);
  return Math.max(1, sum(squares) / squares.length || 0);
}

/**
 * The scatter of repeated runs is the better witness. It counts everywhere, since a front settles where no rare large value
 * has fallen. Residuals hold the model's errors too, so they count only `near` the front, and only while repeats are few.
 */
export function hasHeavyTails(scatters: readonly NoiseEvidence[], near: readonly NoiseEvidence[]): boolean {
  return dispersionOf(scatters.length >= ENOUGH_REPEATED ? scatters : near) > HEAVY_TAILS;
}
