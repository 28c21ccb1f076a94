// Minimizes a surface over the part of the unit cube that lies within some distance of the ellipsoid's centre.
import type { Rows } from "../../src/core/numerics/matrices.js";
import { minimizeWithin } from "../../src/core/numerics/quadratic-programme.js";
import type { Quadratic } from "../../src/core/numerics/quadratic.js";
import { dot, largestMagnitude, moveInCube } from "../../src/core/numerics/vectors.js";
import type { Point } from "../../src/core/protocol.js";
import { metricOf, type Ellipsoid, type LocalPoint, type SmoothFunction } from "../../src/surrogate/index.js";
import type { Subdomain } from "./subdomain.js";
import { TUNING } from "./tuning.js";

interface Bounds {
  readonly lower: Point;
  readonly upper: Point;
}

/** A bound that lies within this share of the region's extent may be reached in one step. */
const NEAR_BOUND = 0.05;

/** Equation (6). Many models blow up at a bound, so a step goes only part of the way, and runs then show what is there. */
function boundsAbout(x: Point, { ellipsoid: { extents }, subdomain: { domain } }: Subproblem): Bounds {
  const toward = (end: number) =>
    x.map((part, i) =>
      domain.discrete.includes(i) || Math.abs(end - part) < NEAR_BOUND * extents[i]
        ? end
        : end + (1 - TUNING.boundShare) * (part - end),
    );
  return { lower: toward(0), upper: toward(1) };
}

/** The damped Newton step within the bounds and the constraints' tangents. Undefined if it needs more damping. */
function newtonStep(
  { gradient, hessian }: Quadratic,
  metric: Rows,
  damping: number,
  x: Point,
  { ellipsoid: { extents }, subdomain: { domain, held } }: Subproblem,
  { lower, upper }: Bounds,
): number[] | undefined {
  // Curvature along an axis that a bound holds must not call for damping.
  const isPinned = (i: number) =>
    !domain.isConstrained && Math.abs(x[i] - (gradient[i] > 0 ? lower : upper)[i]) < 1e-12 * extents[i];
  const free = [...x.keys()].filter((i) => !held.includes(i) && !isPinned(i));
  const solution = minimizeWithin(
    {
      gradient: free.map((i) => gradient[i]),
      hessian: free.map((i) => free.map((k) => hessian[i][k] + damping * metric[i][k])),
    },
    domain.halfSpacesAt(x).map(({ normal, room }) => ({
      normal: free.map((i) => normal[i] * extents[i]),
      room: Math.max(room, 0),
    })),
    free.map((i) => Math.min(0, lower[i] - x[i]) / extents[i]),
    free.map((i) => Math.max(0, upper[i] - x[i]) / extents[i]),
  );
  return solution && x.map((_, i) => (free.includes(i) ? solution[free.indexOf(i)] : 0));
}

export interface Subproblem {
  readonly ellipsoid: Ellipsoid;
  readonly subdomain: Subdomain;
  readonly isAllowed: (point: LocalPoint) => boolean;
}

/**
 * Walks downhill in short steps, so that it follows a curved valley and jumps no ridge.
 * It ends at a minimum, after `length`, or where `isAllowed` bars the way.
 */
export function descend(surface: SmoothFunction, subproblem: Subproblem, from: Point, length: number): LocalPoint {
  const { ellipsoid, subdomain, isAllowed } = subproblem;
  const metric = metricOf(ellipsoid);
  const lengthOf = (step: readonly number[]) =>
    Math.sqrt(step.reduce((total, part, i) => total + part * dot(metric[i], step), 0));
  let here = ellipsoid.locate(from);
  if (subdomain.held.length === from.length) return here;
  const bounds = boundsAbout(from, subproblem);
  let value = surface.value(here);
  let [travelled, damping] = [0, 0];
  for (let steps = 1; steps < 25 && travelled < length; steps++) {
    const expansion = surface.expand(here);
    const stride = 0.25 + travelled / 3;
    const least = 1e-3 * largestMagnitude(expansion.gradient);
    let next: LocalPoint | undefined;
    let taken = 0;
    damping /= 16;
    for (let attempt = 0; attempt < 24 && !next; attempt++) {
      const step = newtonStep(expansion, metric, damping, here.x, subproblem, bounds);
      taken = step ? lengthOf(step) : Infinity;
      if (taken < 1e-7) return here;
      if (step && taken <= stride) {
        const moved = moveInCube(
          here.x,
          step.map((part, i) => part * ellipsoid.extents[i]),
        );
        const point = ellipsoid.locate(subdomain.domain.relax(moved));
        const lower = isAllowed(point) ? surface.value(point) : Infinity;
        if (lower < value) [next, value] = [point, lower];
      }
      if (!next) damping = Math.max(least, 2.5 * damping);
    }
    if (!next) break;
    here = next;
    travelled += taken;
    if (taken < 1e-3 * Math.min(1, travelled)) break;
  }
  return here;
}
