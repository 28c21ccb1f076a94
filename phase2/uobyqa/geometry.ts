// Which interpolation point to drop, and where to put a better one (Powell 2002, sections 3 and 4).
import type { Point } from "../../src/core/protocol.js";
import { changeOver, scaleQuadratic } from "../../src/core/numerics/quadratic.js";
import { minimizeInRegion } from "../../src/core/numerics/subproblem.js";
import { distance, indexOfLeast, moveInCube, sortedBy } from "../../src/core/numerics/vectors.js";
import type { InterpolationSet } from "./model.js";

/**
 * The point that a trial should replace: the largest Lagrange value, weighted by distance from `centre`.
 * A trial that is no improvement never displaces the incumbent, and enters only if it helps the geometry.
 */
export function pointToDrop(
  set: InterpolationSet,
  lagrangeValues: readonly number[],
  centre: Point,
  resolution: number,
): number | undefined {
  const improved = centre !== set.centre;
  const scores = set.sites.map((site, j) => {
    if (site === set.incumbent && !improved) return 0;
    return Math.abs(lagrangeValues[j]) * Math.max(1, distance(site.x, centre) / resolution) ** 3;
  });
  const best = indexOfLeast(scores.map((score) => -score));
  return scores[best] > (improved ? 0 : 1) ? best : undefined;
}

export interface Repair {
  readonly index: number;
  /** Places for the new point, best first. */
  readonly points: readonly Point[];
}

/**
 * A point beyond twice the resolution whose share of the model's error may matter, with its replacement.
 * `matters` is given the bound |ℓⱼ| × distance³ on that share, which still lacks the third derivative.
 */
export function findRepair(
  set: InterpolationSet,
  resolution: number,
  matters: (errorFactor: number) => boolean,
): Repair | undefined {
  const distances = set.sites.map((site) => distance(site.x, set.centre));
  const far = [...distances.keys()].filter((j) => distances[j] > 2 * resolution * (1 + 1e-9));
  for (const index of sortedBy(far, (j) => -distances[j])) {
    const lagrange = set.basis.function(index, set.centre);
    const extremes = [1, -1].map((sign) => minimizeInRegion(scaleQuadratic(lagrange, sign), set.centre, resolution));
    const size = (step: readonly number[]) => Math.abs(changeOver(lagrange, step));
    const [best, other] = sortedBy(extremes, (step) => -size(step));
    if (!matters(size(best) * distances[index] ** 3)) continue;
    const steps = [best, other, ...[best, other].map((step) => step.map((part) => part / 2))];
    const points = steps.filter((step) => size(step) > size(best) / 100).map((step) => moveInCube(set.centre, step));
    return { index, points };
  }
  return undefined;
}
