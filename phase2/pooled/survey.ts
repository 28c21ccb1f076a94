// The shape of the surface about the incumbent, which sets the next region and what the next runs should learn.
import { symmetricEigen } from "../../src/core/numerics/matrices.js";
import { projectGradient } from "../../src/core/numerics/subproblem.js";
import { dot, largestMagnitude, moveInCube, norm, sum, unitVector } from "../../src/core/numerics/vectors.js";
import type { Confinement } from "./confinement.js";
import type { Target } from "./design.js";
import type { Probe } from "./model.js";
import type { View } from "./view.js";

export interface Survey {
  /** The principal directions, in whitened coordinates. */
  readonly axes: readonly (readonly number[])[];
  /** Along each, how far the surface may rise by the region's edge. */
  readonly rises: readonly number[];
  /** Along each, whether noise hides all that the surface does within the region. */
  readonly areHidden: readonly boolean[];
  /** Along each, whether a constraint or rounding bars small moves, so that its rise means nothing. */
  readonly areBarred: readonly boolean[];
  readonly targets: readonly Target[];
  /** The next levels of the discrete axes. */
  readonly neighbours: readonly Probe[];
  /** The gap that the doubt about the slopes leaves, in the surface's units. */
  readonly doubt: number;
}

/** How far from the incumbent, in radii, differences are to be learned. */
const TARGET_REACH = 0.4;

/** `noise` is the standard deviation of one run, in the surface's units. */
export function survey(view: View, best: Probe, noise: number, confinement: Confinement): Survey {
  const { model, surface, leverage } = view;
  const { frame } = model;
  const { x } = best.place;
  const { gradient, hessian } = surface.expand(best.place);
  // A bound that holds the incumbent back acts as a steep wall.
  const walls = projectGradient(gradient, x).map((free, i) => 2 * Math.abs(gradient[i] - free));
  const scaledOf = (axis: readonly number[]) => frame.offsetOf(axis).map((part, i) => part / frame.extents[i]);
  const units = x.map((_, k) => scaledOf(unitVector(x.length, k)));
  const images = units.map((unit) => hessian.map((row, i) => dot(row, unit) + walls[i] * unit[i]));
  const curvature = units.map((unit, a) => units.map((other, b) => (dot(unit, images[b]) + dot(other, images[a])) / 2));
  // Barriers count as the steepest walls of all, which gives them axes of their own.
  const barriers = confinement.barriers(frame, x);
  const steepness = 1e4 * (1 + Math.max(...curvature.map(largestMagnitude)));
  for (const barrier of barriers)
    curvature.forEach((row, a) => row.forEach((_, b) => (row[b] += steepness * barrier[a] * barrier[b])));
  const axes = symmetricEigen(curvature).vectors;
  const areBarred = axes.map((axis) => norm(barriers.map((barrier) => dot(barrier, axis))) > 0.7);

  const neighbours = confinement.neighbours(x).map((at) => model.probe(frame.locate(at)));
  const targets = neighbours.map((probe) => contention(view, probe, best));
  if (view.levelWeight > 0) targets.push({ probe: best, weight: view.levelWeight, isLevel: true });
  const areHidden: boolean[] = [];
  let doubt = 0;
  const rises = axes.map((axis, k) => {
    const offset = frame.offsetOf(axis);
    if (areBarred[k]) {
      // What room there is must still be learned, or the search could never leave a constraint.
      const sides = [1, -1].map((sign) =>
        confinement.snap(
          moveInCube(
            x,
            offset.map((part) => sign * TARGET_REACH * part),
          ),
        ),
      );
      targets.push(...sides.map((at) => contention(view, model.probe(frame.locate(at)), best)));
      areHidden.push(false);
      return 1;
    }
    const pair = (length: number) =>
      [length, -length].map((signed) => model.probe(frame.locate(offset.map((part, i) => x[i] + signed * part))));
    // A secant, not the Hessian, since a straight line soon leaves a curved valley. Doubt counts as rise too.
    const [ahead, behind] = pair(1);
    const bend = (view.valueAt(ahead) + view.valueAt(behind)) / 2 - view.valueAt(best);
    const variance =
      (model.doubtBetween(ahead, best) ** 2 + model.doubtBetween(behind, best) ** 2) / 2 -
      model.doubtBetween(ahead, behind) ** 2 / 4;
    const wall = sum(scaledOf(axis).map((part, i) => (walls[i] * part * part) / 2));
    const [signal, blur] = [Math.abs(bend) + wall, leverage * Math.sqrt(Math.max(1e-20, variance))];
    const rise = signal + blur;
    areHidden.push(signal < 2.5 * blur && signal < 0.5 * noise);

    const near = pair(TARGET_REACH);
    targets.push(...near.map((probe) => ({ probe, weight: 1 / rise })));
    const slope = (leverage * model.doubtBetween(near[0], near[1])) / (2 * TARGET_REACH);
    doubt += Math.min(slope, (slope * slope) / (4 * rise));
    return rise;
  });
  return { axes, rises, areHidden, areBarred, targets, neighbours, doubt };
}

/** A rival point matters as far as it may yet prove better. The weight has heavy tails, as the model may be wrong. */
function contention(view: View, probe: Probe, best: Probe): Target {
  const doubt = 1e-9 + view.leverage * view.model.doubtBetween(probe, best);
  const score = (view.valueAt(probe) - view.valueAt(best)) / doubt;
  return { probe, weight: 0.3 / (doubt * (1 + (score * score) / 3) ** 2) };
}
