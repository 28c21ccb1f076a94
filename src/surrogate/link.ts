// The scale on which an output's mean is modelled. The equations are numbered as in docs/default-search.md.
import { dot } from "../core/numerics/vectors.js";
import type { GaussianProcess } from "./dense/gaussian-process.js";
import type { Observation } from "./dense/observations.js";

/** An increasing map of means, with value and slope unchanged at some reference value. */
export interface Link {
  apply(mean: number): number;
  invert(linked: number): number;
  slope(mean: number): number;
}

export const IDENTITY: Link = { apply: (mean) => mean, invert: (linked) => linked, slope: () => 1 };

/** Equation (8): the logarithm of the distance from `pole`, which may lie below all the means or above them. */
export function logLink(pole: number, reference: number): Link {
  const span = reference - pole;
  return {
    apply: (mean) => reference + span * Math.log1p((mean - reference) / span),
    invert: (linked) => reference + span * Math.expm1((linked - reference) / span),
    slope: (mean) => span / (mean - pole),
  };
}

/** The link acts on each mean, never on single runs, so it is still the untransformed mean that is modelled. */
export function linked(observations: readonly Observation[], link: Link): readonly Observation[] {
  if (link === IDENTITY) return observations;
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
export function linkLikelihood(process: GaussianProcess, means: readonly number[], link: Link, base: number): number {
  const whitened = process.factor.whiten(Float64Array.from(means, (mean) => link.apply(mean) - base));
  const jacobian = means.reduce((total, mean) => total + Math.log(link.slope(mean)), 0);
  return jacobian - (means.length / 2) * Math.log(dot(whitened, whitened));
}
