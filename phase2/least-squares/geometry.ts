// Runs that are made for the model's sake, along the directions in which its slopes are least certain.
// A new descent knows no slope, so the same rule lays out its first runs. Equations are those of docs/least-squares.md.
import { combine, dot, norm, type Vector } from "../../src/core/numerics/vectors.js";
import type { Point } from "../../src/core/protocol.js";
import type { TrustRegion } from "./trust-region.js";

export interface GeometryRun {
  readonly x: Point;
  /** Equation (10), along the way to x, given the runs chosen before it. */
  readonly slopeError: number;
}

/** A later candidate must win by more than rounding error. */
const MARGIN = 1 + 1e-6;

/**
 * Up to `count` new points, `distance` radii from the centre, most useful first. A candidate is judged after it has
 * been moved into the domain, so a direction that the constraints bar never seems to need a run.
 */
export function geometryRuns(
  slopeCovariance: readonly Vector[],
  region: TrustRegion,
  { count, distance, isNew }: { count: number; distance: number; isNew: (x: Point) => boolean },
): GeometryRun[] {
  const chosen: GeometryRun[] = [];
  let covariance = slopeCovariance;
  while (chosen.length < count) {
    let best: { x: Point; variance: number; shared: Float64Array } | undefined;
    // Each row of the covariance is one step of the power method towards its leading direction.
    for (const row of covariance) {
      for (const signed of norm(row) > 0 ? [distance, -distance] : []) {
        const x = region.pointAt(combine([row], [signed / norm(row)]));
        const offset = region.offsetOf(x);
        const shared = combine(covariance, offset);
        const variance = dot(offset, shared);
        if (variance > MARGIN * (best?.variance ?? 0) && isNew(x)) best = { x, variance, shared };
      }
    }
    if (!best) break;
    const { x, variance, shared } = best;
    chosen.push({ x, slopeError: Math.sqrt(variance) / distance });
    if (chosen.length === count) break;
    // The run will measure that slope, but for the curvature over its own distance.
    covariance = covariance.map((row, i) => combine([row, shared], [1, -shared[i] / (variance + distance ** 4)]));
  }
  return chosen;
}
