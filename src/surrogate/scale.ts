// The scale on which an output's mean is modelled. The equations are numbered as in docs/default-search.md.
import { dot } from "../core/numerics/vectors.js";
import type { GaussianProcess } from "./dense/gaussian-process.js";
import type { Observation } from "./dense/observations.js";

/** An increasing map of means, with value and slope unchanged at some reference value. */
export interface Scale {
  apply(mean: number): number;
  invert(linked: number): number;
  slope(mean: number): number;
}

export const PLAIN: Scale = { apply: (mean) => mean, invert: (linked) => linked, slope: () => 1 };

/** Equation (8): the logarithm of the distance from `pole`, which may lie below all the means or above them. */
export function logLink(pole: number, reference: number): Scale {
  const span = reference - pole;
  return {
    apply: (mean) => reference + span * Math.log1p((mean - reference) / span),
    invert: (linked) => reference + span * Math.expm1((linked - reference) / span),
    slope: (mean) => span / (mean - pole),
  };
}

/** The link acts on each mean, never on single runs, so it is still the untransformed mean that is modelled. */
export function linked(observations: readonly Observation[], link: Scale): readonly Observation[] {
  if (link === PLAIN) return observations;
  return observations.map(({ x, mean, count, deviation, outputs, block, noiseGain = 1 }) => {
    const slope = link.slope(mean);
    return {
      x,
      mean: link.apply(mean),
      count,
      deviation: deviation * slope,
      outputs,
      block,
      noiseGain: noiseGain * slope,
    };
  });
}

/** Equation (9): the log likelihood of the raw means under a link, with the covariance's overall size profiled out. */
export function linkLikelihood(process: GaussianProcess, means: readonly number[], link: Scale, base: number): number {
  const whitened = process.factor.whiten(Float64Array.from(means, (mean) => link.apply(mean) - base));
  const jacobian = means.reduce((total, mean) => total + Math.log(link.slope(mean)), 0);
  return jacobian - (means.length / 2) * Math.log(dot(whitened, whitened));
}

export interface ValueScale extends Scale {
  /** Whether the output is a count. Its `slope` is then the distance between neighbouring counts. */
  readonly isCount: boolean;
}

/** Anscombe's: with it, the root of a Poisson count has nearly the same variance at any mean. */
const ROOT_OFFSET = 3 / 8;

function scaleOf(apply: Scale["apply"], invert: Scale["invert"], slope: Scale["slope"], isCount: boolean): ValueScale {
  const step = (count: number) => (count < 1 ? apply(1) - apply(0) : (apply(count + 1) - apply(count - 1)) / 2);
  return { apply, invert, slope: isCount ? step : slope, isCount };
}

/** Those that can take these values: as they are, by their root and by their logarithm. Counts and sizes are far smoother so. */
export function scalesFor(values: Float64Array): ValueScale[] {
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
