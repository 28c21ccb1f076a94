// From Phase I's samples to separated starts (Deng 2007, Procedure 6).
import type { Site } from "../src/core/archive.js";
import { termCount } from "../src/core/numerics/quadratic.js";
import type { Region } from "../src/core/search.js";
import { distance, sequence, sortedBy } from "../src/core/numerics/vectors.js";
import { leaveOneOutRadius, rSquaredRadius } from "./radius.js";

export interface TransitionOptions {
  /** The most starts that Phase II gets. Default: up to 10, as the budget allows. */
  readonly maxStarts?: number;
  /** "shared" is the thesis's one radius for all regions. Default "per-region". */
  readonly radius?: "per-region" | "shared";
  /** For "r-squared": the share of the variance that a region's quadratic must explain. Default 0.99. */
  readonly threshold?: number;
}

export type TransitionName = "local-regression" | "r-squared";

const LEAST_SEPARATION = 0.15;
/** Above this many coefficients (20 parameters), the regressions take longer than they are worth. */
const MOST_TERMS = 231;

/** `sites` are successful, best first. */
export function findRegions(sites: readonly Site[], method: TransitionName, options: TransitionOptions): Region[] {
  const { maxStarts = 10, threshold = 0.99 } = options;
  const terms = termCount(sites[0].x.length);
  // For regions with too few samples to measure. A lone start may be far off, and a narrow region is lost in noise.
  // Among Phase I's samples the best is near a minimum, by a distance that grows with the cube's diagonal.
  const unmeasured = sites.length === 1 ? 0.3 : Math.min(0.3, 0.1 * Math.sqrt(sites[0].x.length / 2));
  const measure = (centre: Site, probes: () => readonly Site[]) => {
    if (terms > MOST_TERMS) return unmeasured;
    const radius =
      method === "r-squared" ? rSquaredRadius(sites, centre.x, threshold) : leaveOneOutRadius(sites, probes());
    return radius ?? unmeasured;
  };
  const spread = Math.min(sites.length, terms > 30 ? 30 : 200);
  const everywhere = () => sequence(spread, (k) => sites[Math.floor((k * sites.length) / spread)]);
  const shared = options.radius === "shared" ? measure(sites[0], everywhere) : undefined;

  // A small radius does not mean a small basin, so such regions keep further apart than their radii.
  const separation = ({ radius }: Region) => shared ?? Math.max(radius, LEAST_SEPARATION);
  const regions: Region[] = [];
  for (const site of sites) {
    if (regions.some((region) => distance(region.centre, site.x) <= separation(region))) continue;
    const nearby = () => sortedBy(sites, (other) => distance(other.x, site.x)).slice(0, 12);
    regions.push({ centre: site.x, radius: shared ?? measure(site, nearby) });
    if (regions.length >= maxStarts) break;
  }
  return regions;
}
