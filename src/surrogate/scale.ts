// The scales on which an output may be modelled. Counts and sizes are far smoother in their roots or logarithms.
import type { Interval } from "../core/statistics/summaries.js";

/** An increasing map of an output's values. */
export interface Scale {
  readonly apply: (value: number) => number;
  readonly invert: (scaled: number) => number;
  readonly slope: (value: number) => number;
  /** Whether the output is a count. `slope` is then the distance between neighbouring counts. */
  readonly isCount?: boolean;
}

export const PLAIN: Scale = { apply: (value) => value, invert: (scaled) => scaled, slope: () => 1 };

export const logistic = (logOdds: number): number => 1 / (1 + Math.exp(-logOdds));

/** For the mean of an output that takes only two values: the log odds of the higher. */
export function logOddsScale([low, high]: Interval): Scale {
  return {
    apply: (value) => Math.log((value - low) / (high - value)),
    invert: (logOdds) => low + (high - low) * logistic(logOdds),
    slope: (value) => (high - low) / (value - low) / (high - value),
  };
}

/** Equation (6) of docs/model.md: the logarithm of the height above a pole, which lies so deep below `lowest`, where nothing changes. */
export function shiftedLog(lowest: number, depth: number): Scale {
  return {
    apply: (value) => lowest + depth * Math.log1p((value - lowest) / depth),
    invert: (scaled) => lowest + depth * Math.expm1((scaled - lowest) / depth),
    slope: (value) => depth / (value - lowest + depth),
  };
}

/** Anscombe's: with it, the root of a Poisson count has nearly the same variance at any mean. */
const ROOT_OFFSET = 3 / 8;

function ofCounts({ apply, invert }: Scale): Scale {
  const slope = (count: number) => (count < 1 ? apply(1) - apply(0) : (apply(count + 1) - apply(count - 1)) / 2);
  return { apply, invert, slope, isCount: true };
}

const mirrored = (scale: Scale): Scale => ({
  apply: (value) => -scale.apply(-value),
  invert: (scaled) => -scale.invert(-scaled),
  slope: (value) => scale.slope(-value),
});

/** Those that can take these values: the values as they are, and if all have one sign, the root and the logarithm. */
export function scalesFor(values: Float64Array): Scale[] {
  const isCount = values.every((value) => Number.isInteger(value) && value >= 0);
  const least = values.reduce((low, value) => (value > 0 ? Math.min(low, value) : low), Infinity);
  const hasNegative = values.some((value) => value < 0);
  if (least === Infinity && hasNegative) return scalesFor(values.map((value) => -value)).map(mirrored);
  const hasZero = values.includes(0);
  const [rootOffset, logOffset] = isCount ? [ROOT_OFFSET, 1] : hasZero ? [least, least] : [0, 0];
  // A later run may fall below every value that the scale was chosen for.
  const floored = (value: number) => Math.max(value, isCount || hasZero ? 0 : least * 1e-6);
  const root: Scale = {
    apply: (value) => Math.sqrt(floored(value) + rootOffset),
    invert: (scaled) => Math.max(0, Math.max(0, scaled) ** 2 - rootOffset),
    slope: (value) => 0.5 / Math.sqrt(floored(value) + rootOffset),
  };
  const logarithm: Scale = {
    apply: (value) => Math.log(floored(value) + logOffset),
    invert: (scaled) => Math.max(0, Math.exp(scaled) - logOffset),
    slope: (value) => 1 / (floored(value) + logOffset),
  };
  const scales = least === Infinity || hasNegative ? [PLAIN] : [PLAIN, root, logarithm];
  return isCount ? scales.map(ofCounts) : scales;
}
