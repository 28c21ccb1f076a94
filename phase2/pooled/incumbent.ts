// Where a local search moves, given its local model.
import { distinct, indexOfLeast, sortedBy } from "../../src/core/numerics/vectors.js";
import type { Point } from "../../src/core/protocol.js";
import type { Projection } from "../../src/surrogate/index.js";
import type { Subproblem } from "./descent.js";
import { descendWithin, shortOfLoudLimits, violationAt } from "./models/limits.js";
import type { LocalModel } from "./models/local-model.js";

export interface Move {
  /** With the limits folded into its surface. */
  readonly local: LocalModel;
  readonly best: Projection;
}

/** Of the rounded points that look best, so many have their continuous axes fitted afresh. */
const REFITTED = 4;

function walk(from: Point, length: number, seen: LocalModel, subproblem: Subproblem): Move {
  const { local, end } = descendWithin(seen, subproblem, from, length);
  return { local, best: local.model.predict(shortOfLoudLimits(seen, subproblem.ellipsoid.locate(from), end)) };
}

export function nextIncumbent(local: LocalModel, subproblem: Subproblem, from: Point, length: number): Move {
  const { ellipsoid, subdomain, isAllowed } = subproblem;
  const snapped = ({ local, best }: Move, within = subdomain) =>
    within.isPlain
      ? { local, best }
      : { local, best: local.model.predict(ellipsoid.locate(within.snap(best.point.x))) };
  const relaxed = snapped(walk(from, length, local, subproblem));
  if (subdomain.movable.length === 0) return relaxed;

  const { x } = relaxed.best.point;
  const localPoints = [x, ...subdomain.neighbours(x), ...subdomain.neighbours(from)].map((at) => ellipsoid.locate(at));
  const ranked = sortedBy(localPoints.filter(isAllowed), (point) => relaxed.local.surface.value(point));
  const starts = distinct([from, ...ranked.map((point) => point.x)], (start) =>
    String(subdomain.movable.map((i) => start[i])),
  );
  const isAllDiscrete = subdomain.domain.discrete.length === ellipsoid.dimension;
  const moves = starts.slice(0, isAllDiscrete ? Infinity : 1 + REFITTED).map((start) => {
    const fixed = subdomain.fixedAt(start);
    return snapped(walk(start, length / 2, local, { ...subproblem, subdomain: fixed }), fixed);
  });
  const costs = moves.map(({ best: { point } }) => local.surface.value(point) + 1e3 * violationAt(local, point));
  return moves[indexOfLeast(costs)];
}
