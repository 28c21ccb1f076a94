// The shape of the surface about the incumbent, which sets the next region and what the next runs should learn.
import { symmetricEigen } from "../../src/core/matrices.js";
import { projectGradient } from "../../src/core/subproblem.js";
import { dot, sum } from "../../src/core/vectors.js";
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
  readonly targets: readonly Target[];
  /** The gap that the doubt about the slopes leaves, in the surface's units. */
  readonly doubt: number;
}

/** How far from the incumbent, in radii, differences are to be learned. */
const TARGET_REACH = 0.4;

/** `noise` is the standard deviation of one run, in the surface's units. */
export function survey(view: View, best: Probe, noise: number): Survey {
  const { model, surface, leverage } = view;
  const { frame } = model;
  const { x } = best.place;
  const { gradient, hessian } = surface.expand(best.place);
  // A bound that holds the incumbent back acts as a steep wall.
  const walls = projectGradient(gradient, x).map((free, i) => 2 * Math.abs(gradient[i] - free));
  const scaledOf = (axis: readonly number[]) => frame.offsetOf(axis).map((part, i) => part / frame.extents[i]);
  const units = x.map((_, k) => scaledOf(x.map((__, i) => Number(i === k))));
  const images = units.map((unit) => hessian.map((row, i) => dot(row, unit) + walls[i] * unit[i]));
  const curvature = units.map((unit, a) => units.map((other, b) => (dot(unit, images[b]) + dot(other, images[a])) / 2));
  const axes = symmetricEigen(curvature).vectors;

  const targets: Target[] = [];
  const areHidden: boolean[] = [];
  let doubt = 0;
  const rises = axes.map((axis) => {
    const offset = frame.offsetOf(axis);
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
  return { axes, rises, areHidden, targets, doubt };
}
