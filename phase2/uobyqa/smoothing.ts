// Interpolation passes each point's noise straight into the model, and forgets every point that has left the set.
// A weighted regression on all the recent sites nearby does neither.
import type { Site } from "../../src/core/archive.js";
import { Cholesky, rowStart } from "../../src/core/numerics/cholesky.js";
import { quadraticTerms } from "../../src/core/numerics/quadratic.js";
import { distance, dot, largestMagnitude } from "../../src/core/numerics/vectors.js";
import type { InterpolationSet } from "./model.js";

/** Only the latest sites are looked at, so many for each point of the set. That bounds the time of a fit. */
const RECENT_SETS = 4;
/** In resolutions. Beyond it, Powell too takes a point to be far. */
const REACH = 2;
/** The square of a quadratic's error one resolution from the centre, in variances of a run. It grows as distance⁶. */
const CUBIC_VARIANCE = 0.1;
/** A site that rises this many times more than any of the set's is taken for a penalty. */
const OUTLYING = 10;

/**
 * The values at the set's points of a quadratic that is fitted to them and to the other `sites` nearby. Interpolating
 * these values gives that quadratic. They are undefined if the points do not determine it.
 */
export function smoothedValues(
  set: InterpolationSet,
  sites: readonly Site[],
  resolution: number,
): number[] | undefined {
  const { centre } = set;
  const size = set.sites.length;
  const level = set.incumbent.mean;
  const scale = largestMagnitude(set.sites.map(({ mean }) => mean - level));
  if (scale === 0) return undefined;
  const termsAt = ({ x }: Site) => quadraticTerms(x.map((part, i) => (part - centre[i]) / resolution));
  const isUsable = ({ x, count, mean }: Site) =>
    count > 0 && distance(x, centre) < REACH * resolution && Math.abs(mean - level) < OUTLYING * scale;

  const gram = new Float64Array(rowStart(size));
  const moments = new Float64Array(size);
  for (const site of new Set([...set.sites, ...sites.slice(-RECENT_SETS * size).filter(isUsable)])) {
    const terms = termsAt(site);
    const weight = 1 / (1 / site.count + CUBIC_VARIANCE * (distance(site.x, centre) / resolution) ** 6);
    for (let i = 0, entry = 0; i < size; i++) {
      const weighted = weight * terms[i];
      moments[i] += weighted * ((site.mean - level) / scale);
      for (let j = 0; j <= i; j++) gram[entry++] += weighted * terms[j];
    }
  }
  const factor = new Cholesky(gram, size);
  if (!factor.isDefinite) return undefined;
  const coefficients = factor.solve(moments);
  return set.sites.map((site) => level + scale * dot(coefficients, termsAt(site)));
}
