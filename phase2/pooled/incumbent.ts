// Where a basin moves, given its view.
import type { Point } from "../../src/core/protocol.js";
import { distinct, indexOfLeast, sortedBy } from "../../src/core/numerics/vectors.js";
import type { Terrain } from "./descent.js";
import { descendWithin, violationAt } from "./limits.js";
import type { Probe } from "./model.js";
import type { View } from "./view.js";

export interface Move {
  /** With the limits folded into its surface. */
  readonly view: View;
  readonly best: Probe;
}

/** The longest step, in radii. */
const STRIDE = 3;
/** Of the rounded points that look best, so many have their continuous axes fitted afresh. */
const REFITTED = 4;

/** Within half a radius the model is believed; beyond, doubt is held against it. */
function walk(from: Point, length: number, seen: View, terrain: Terrain): Move {
  const { view, path: places } = descendWithin(seen, terrain, from, length);
  const path = places.map((place) => view.model.probe(place));
  const doubts = path.map((stop) => view.leverage * view.model.doubtBetween(stop, path[0]));
  const excused = Math.max(0, ...doubts.filter((_, k) => path[k].place.reach <= path[0].place.reach + 0.25));
  return {
    view,
    best: path[indexOfLeast(path.map((stop, k) => view.valueAt(stop) + 0.5 * Math.max(excused, doubts[k])))],
  };
}

export function nextIncumbent(view: View, terrain: Terrain): Move {
  const { frame, confinement, isAllowed } = terrain;
  const snapped = ({ view, best }: Move, within = confinement) =>
    within.isPlain ? { view, best } : { view, best: view.model.probe(frame.locate(within.snap(best.place.x))) };
  const relaxed = snapped(walk(frame.centre, STRIDE, view, terrain));
  if (confinement.movable.length === 0) return relaxed;

  const { x } = relaxed.best.place;
  const places = [x, ...confinement.neighbours(x), ...confinement.neighbours(frame.centre)].map((at) =>
    frame.locate(at),
  );
  const ranked = sortedBy(places.filter(isAllowed), (place) => relaxed.view.surface.value(place));
  const starts = distinct([frame.centre, ...ranked.map((place) => place.x)], (start) =>
    String(confinement.movable.map((i) => start[i])),
  );
  const isAllDiscrete = confinement.domain.discrete.length === frame.dimension;
  const moves = starts.slice(0, isAllDiscrete ? Infinity : 1 + REFITTED).map((start) => {
    const fixed = confinement.fixedAt(start);
    return snapped(walk(start, STRIDE / 2, view, { ...terrain, confinement: fixed }), fixed);
  });
  const probes = moves.map(({ best }) => view.model.probe(best.place));
  const costs = probes.map(
    (probe) =>
      view.valueAt(probe) +
      0.5 * view.leverage * view.model.doubtBetween(probe, probes[0]) +
      1e3 * violationAt(view, probe.place),
  );
  return moves[indexOfLeast(costs)];
}
