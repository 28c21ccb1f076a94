// Minimizes a surface over the part of the unit cube that lies within some reach of the frame's centre.
import { choleskyOf } from "../../src/core/numerics/cholesky.js";
import type { Rows } from "../../src/core/numerics/matrices.js";
import type { Point } from "../../src/core/protocol.js";
import { minimizeWithin } from "../../src/core/numerics/quadratic-programme.js";
import type { Quadratic } from "../../src/core/numerics/quadratic.js";
import { dot, largestMagnitude, moveInCube } from "../../src/core/numerics/vectors.js";
import type { Confinement } from "./confinement.js";
import type { Frame, Place } from "./frame.js";
import { metricOf, type Surface } from "./surface.js";

/** The damped Newton step, with each coordinate that it would take out of the cube held at its bound. */
function boundedStep(
  { gradient, hessian }: Quadratic,
  metric: Rows,
  damping: number,
  x: Point,
  extents: readonly number[],
) {
  const entry = (i: number, k: number) => hessian[i][k] + damping * metric[i][k];
  const step = gradient.map(() => 0);
  let free = [...x.keys()].filter((i) => !(x[i] <= 0 && gradient[i] > 0) && !(x[i] >= 1 && gradient[i] < 0));
  while (free.length > 0) {
    for (const i of free) step[i] = 0;
    const pulls = Float64Array.from(
      free,
      (i) => -gradient[i] - step.reduce((total, part, k) => total + entry(i, k) * part, 0),
    );
    const solution = choleskyOf(free.length, (a, b) => entry(free[a], free[b])).solve(pulls);
    free.forEach((i, a) => (step[i] = solution[a]));
    const outside = free.filter((i) => Math.abs(x[i] + step[i] * extents[i] - 0.5) > 0.5);
    if (outside.length === 0) break;
    for (const i of outside) step[i] = ((step[i] > 0 ? 1 : 0) - x[i]) / extents[i];
    free = free.filter((i) => !outside.includes(i));
  }
  return step;
}

/** The same step under linear constraints, with some axes held. Undefined if it needs more damping. */
function confinedStep(
  { gradient, hessian }: Quadratic,
  metric: Rows,
  damping: number,
  x: Point,
  { frame, confinement }: Terrain,
) {
  const { extents } = frame;
  const free = [...x.keys()].filter((i) => !confinement.held.includes(i));
  const solution = minimizeWithin(
    {
      gradient: free.map((i) => gradient[i]),
      hessian: free.map((i) => free.map((k) => hessian[i][k] + damping * metric[i][k])),
    },
    confinement.domain.wallsAt(x).map(({ normal, room }) => ({
      normal: free.map((i) => normal[i] * extents[i]),
      room: Math.max(room, 0),
    })),
    free.map((i) => -x[i] / extents[i]),
    free.map((i) => (1 - x[i]) / extents[i]),
  );
  return solution && x.map((_, i) => (free.includes(i) ? solution[free.indexOf(i)] : 0));
}

export interface Terrain {
  readonly frame: Frame;
  readonly confinement: Confinement;
  readonly isAllowed: (place: Place) => boolean;
}

/**
 * Walks downhill in short steps, so that it follows a curved valley and jumps no ridge.
 * It gives every point on the way, and ends at a minimum, after `length`, or where `isAllowed` bars the way.
 */
export function descend(surface: Surface, terrain: Terrain, from: Point, length: number): Place[] {
  const { frame, confinement, isAllowed } = terrain;
  const metric = metricOf(frame);
  const lengthOf = (step: readonly number[]) =>
    Math.sqrt(step.reduce((total, part, i) => total + part * dot(metric[i], step), 0));
  const path = [frame.locate(from)];
  if (confinement.held.length === from.length) return path;
  let value = surface.value(path[0]);
  let [travelled, damping] = [0, 0];
  while (path.length < 25 && travelled < length) {
    const here = path.at(-1)!;
    const expansion = surface.expand(here);
    const stride = 0.25 + travelled / 3;
    const least = 1e-3 * largestMagnitude(expansion.gradient);
    let next: Place | undefined;
    let taken = 0;
    damping /= 16;
    for (let attempt = 0; attempt < 24 && !next; attempt++) {
      const step = confinement.isPlain
        ? boundedStep(expansion, metric, damping, here.x, frame.extents)
        : confinedStep(expansion, metric, damping, here.x, terrain);
      taken = step ? lengthOf(step) : Infinity;
      if (taken < 1e-7) return path;
      if (step && taken <= stride) {
        const moved = moveInCube(
          here.x,
          step.map((part, i) => part * frame.extents[i]),
        );
        const place = frame.locate(confinement.domain.relax(moved));
        const lower = isAllowed(place) ? surface.value(place) : Infinity;
        if (lower < value) [next, value] = [place, lower];
      }
      if (!next) damping = Math.max(least, 2.5 * damping);
    }
    if (!next) break;
    path.push(next);
    travelled += taken;
    if (taken < 1e-3 * Math.min(1, travelled)) break;
  }
  return path;
}
