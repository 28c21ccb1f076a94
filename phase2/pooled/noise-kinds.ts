// Two kinds of noise that a normal model mistakes for none: outputs that are 0 or 1, and rare large values.
import type { Site } from "../../src/core/archive.js";
import type { Point } from "../../src/core/protocol.js";
import { median } from "../../src/core/statistics/summaries.js";
import type { Ellipsoid, Observation } from "../../src/surrogate/index.js";
import { TUNING } from "./tuning.js";

/** The lower and the higher value, if these runs and the values seen `before` have just two between them. */
export function twoValuesOf(sites: readonly Site[], before: readonly number[] = []): number[] | undefined {
  const seen = new Set(before);
  for (const { values } of sites) for (const value of values) if (seen.add(value).size > 2) return undefined;
  return seen.size === 2 ? [...seen].sort((a, b) => a - b) : undefined;
}

/** Runs further out than so many radii may be high merely because they are far from the minimum. */
const SUSPECT_RADII = 3;
/** Under CRN a false alarm throws the pairing away, and seeds' effects are often skewed, so a jump must be this much larger. */
const SEED_SKEW = 3;
/** Enough blocks for a median, and few enough to lie near the centre. */
const RECENT_BLOCKS = 12;

/**
 * Equation (19). A run far above those around it is either a bad point or a rare cost, and only a repeat can tell.
 * It gives the size of a jump that a point's runs have shown, and otherwise a point that is worth repeating.
 */
export function findJump(
  observations: readonly Observation[],
  ellipsoid: Ellipsoid,
  siteAt: (x: Point) => Site,
): { jump?: number; suspect?: Point } {
  const near = observations.filter(({ x }) => ellipsoid.squaredNormOf(x) < SUSPECT_RADII ** 2);
  if (near.length < 2 * ellipsoid.dimension + 4) return {};
  const means = near.map(({ mean }) => mean);
  const typical = median(means);
  const far =
    TUNING.jumpRatio *
    (near[0].block === undefined ? 1 : SEED_SKEW) *
    Math.max(typical - Math.min(...means), seedSpread(observations));
  const high = near.map(({ x }) => siteAt(x)).filter(({ highest }) => highest > typical + far);
  const jumping = high.find(({ lowest, highest }) => lowest - typical < (highest - typical) / TUNING.jumpRatio);
  return jumping ? { jump: jumping.highest - jumping.lowest } : { suspect: high.find(({ count }) => count === 1)?.x };
}

/** Under CRN, the usual change of level from one block to the next. The runs nearby may hold too few seeds to show it. */
function seedSpread(observations: readonly Observation[]): number {
  const levels = new Map<number, number>();
  for (const { block, mean } of observations)
    if (block !== undefined) levels.set(block, Math.min(mean, levels.get(block) ?? Infinity));
  const recent = [...levels.values()].slice(-RECENT_BLOCKS);
  return recent.length > 1 ? median(recent.slice(1).map((level, k) => Math.abs(level - recent[k]))) : 0;
}
