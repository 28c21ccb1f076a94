// The scales on which an output may be modelled. Counts and sizes are far smoother in their roots or logarithms.
import type { Link } from "../../surrogate/index.js";

export interface Scale extends Link {
  /** Whether the output is a count. Its `slope` is then the distance between neighbouring counts. */
  readonly isCount: boolean;
}

/** Anscombe's: with it, the root of a Poisson count has nearly the same variance at any mean. */
const ROOT_OFFSET = 3 / 8;

function scaleOf(apply: Link["apply"], invert: Link["invert"], slope: Link["slope"], isCount: boolean): Scale {
  const step = (count: number) => (count < 1 ? apply(1) - apply(0) : (apply(count + 1) - apply(count - 1)) / 2);
  return { apply, invert, slope: isCount ? step : slope, isCount };
}

/** Those that can take these values: the values as they are, and then the root and the logarithm. */
export function scalesFor(values: Float64Array): Scale[] {
  const isCount = values.every((value) => Number.isInteger(value) && value >= 0);
  const plain = scaleOf(Number, Number, () => 1, isCount);
  const least = values.reduce((low, value) => (value > 0 ? Math.min(low, value) : low), Infinity);
  if (least === Infinity || values.some((value) => value < 0)) return [plain];
  const hasZero = values.includes(0);
  const [rootOffset, logOffset] = isCount ? [ROOT_OFFSET, 1] : hasZero ? [least, least] : [0, 0];
  // A later run may fall below every value that the scale was chosen for.
  const floored = (value: number) => Math.max(value, isCount || hasZero ? 0 : least * 1e-6);
  return [
    plain,
    scaleOf(
      (value) => Math.sqrt(floored(value) + rootOffset),
      (root) => Math.max(0, Math.max(0, root) ** 2 - rootOffset),
      (value) => 0.5 / Math.sqrt(floored(value) + rootOffset),
      isCount,
    ),
    scaleOf(
      (value) => Math.log(floored(value) + logOffset),
      (logarithm) => Math.max(0, Math.exp(logarithm) - logOffset),
      (value) => 1 / (floored(value) + logOffset),
      isCount,
    ),
  ];
}
