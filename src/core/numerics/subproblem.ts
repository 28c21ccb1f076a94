// The trust-region subproblem: the least value of a quadratic in a ball, and in a ball cut by the unit cube.
import { symmetricEigen } from "./matrices.js";
import type { Point } from "../protocol.js";
import { changeOver, type Quadratic } from "./quadratic.js";
import { clamp, dot, indexOfLeast, largestMagnitude, norm, sequence, subtract } from "./vectors.js";

/** The global minimizer within `radius`, for any Hessian. It solves (H + λI)s = −g in H's eigenbasis. */
export function minimizeInBall({ gradient, hessian }: Quadratic, radius: number): number[] {
  // In units of the radius and of the largest coefficient, every tolerance below is relative.
  const scale = Math.max(largestMagnitude(gradient), ...hessian.map((row) => radius * largestMagnitude(row)));
  if (scale === 0) return gradient.map(() => 0);
  const { values, vectors } = symmetricEigen(hessian.map((row) => row.map((entry) => (entry * radius) / scale)));
  const slopes = vectors.map((vector) => dot(vector, gradient) / scale);
  const curvatures = values.map((value) => value - Math.min(0, values[0]));
  const stepAt = (shift: number) => slopes.map((slope, i) => -slope / (curvatures[i] + shift));

  let shift = 1e-15;
  let step = stepAt(shift);
  if (norm(step) <= 1) {
    // The hard case: the gradient has no part along the negative curvature, which must take up the slack.
    if (values[0] < -1e-14) step[0] = (step[0] < 0 ? -1 : 1) * Math.sqrt(1 - dot(step, step) + step[0] * step[0]);
  } else {
    // Newton's method on 1/‖s‖ = 1, which is concave in the shift and so converges from the left.
    for (let iteration = 0; iteration < 100 && norm(step) > 1 + 1e-12; iteration++) {
      const length = norm(step);
      const slope = step.reduce((total, part, i) => total + (part * part) / (curvatures[i] + shift), 0);
      shift += ((length - 1) * length * length) / slope;
      step = stepAt(shift);
    }
  }
  const stretch = radius / Math.max(1, norm(step));
  return sequence(gradient.length, (j) => stretch * step.reduce((total, part, i) => total + part * vectors[i][j], 0));
}

/**
 * A step from `centre` that stays in the ball and in the unit cube: the exact solution where no bound interferes.
 * Otherwise an active-set walk fixes each coordinate that meets a bound and releases those that pull back inside.
 */
export function minimizeInRegion(model: Quadratic, centre: Point, radius: number): number[] {
  const cut = (step: readonly number[]) => step.map((part, i) => clamp(part, -centre[i], 1 - centre[i]));
  const unbounded = minimizeInBall(model, radius);
  if (cut(unbounded).every((part, i) => part === unbounded[i])) return unbounded;

  // With negative curvature the walk can end in the wrong corner, so it has rivals.
  const downhill = cauchyStep(model, centre, radius);
  const steps = [walkActiveSet(model, centre, radius, cut(downhill)), downhill, unbounded, unbounded.map((v) => -v)];
  const feasible = steps.map(cut);
  return feasible[indexOfLeast(feasible.map((step) => changeOver(model, step)))];
}

/** The best step along the steepest descent that the bounds allow at the centre. */
function cauchyStep({ gradient, hessian }: Quadratic, centre: Point, radius: number): number[] {
  const descent = projectGradient(gradient, centre).map((slope) => -slope);
  const length = norm(descent);
  if (length === 0) return descent;
  const direction = descent.map((part) => part / length);
  const curvature = direction.reduce((total, part, i) => total + part * dot(hessian[i], direction), 0);
  const room = direction.map((part, i) => (part === 0 ? Infinity : ((part > 0 ? 1 : 0) - centre[i]) / part));
  const reach = Math.min(radius, curvature > 0 ? length / curvature : Infinity, ...room);
  return direction.map((part) => part * reach);
}

/** The gradient without the parts that only push against a bound. */
export function projectGradient(gradient: readonly number[], x: Point): number[] {
  return gradient.map((slope, i) => ((x[i] <= 0 && slope > 0) || (x[i] >= 1 && slope < 0) ? 0 : slope));
}

function walkActiveSet(model: Quadratic, centre: Point, radius: number, from: readonly number[]): number[] {
  const step = [...from];
  const indices = [...step.keys()];
  const fixed = new Set<number>();
  for (let pass = 0; pass < 3 * step.length + 3; pass++) {
    const free = indices.filter((i) => !fixed.has(i));
    const held = step.map((part, i) => (fixed.has(i) ? part : 0));
    const room = radius * radius - dot(held, held);
    if (free.length > 0 && room > 0) {
      const target = minimizeInBall(
        {
          gradient: free.map((i) => model.gradient[i] + dot(model.hessian[i], held)),
          hessian: free.map((i) => free.map((j) => model.hessian[i][j])),
        },
        Math.sqrt(room),
      );
      const limits = free.map((i, k) => clamp(target[k], -centre[i], 1 - centre[i]));
      const shares = free.map((i, k) => (limits[k] === target[k] ? 1 : (limits[k] - step[i]) / (target[k] - step[i])));
      const first = indexOfLeast(shares);
      free.forEach((i, k) => (step[i] += shares[first] * (target[k] - step[i])));
      if (shares[first] < 1) {
        step[free[first]] = limits[first];
        fixed.add(free[first]);
        continue;
      }
    }
    // The ball's multiplier, from the free coordinates, tells which bounds still hold the step back.
    const slopes = model.gradient.map((slope, i) => slope + dot(model.hessian[i], step));
    const moving = subtract(step, held);
    const multiplier = Math.max(0, -dot(slopes, moving) / (dot(moving, moving) || 1));
    const pull = (i: number) => (slopes[i] + multiplier * step[i]) * (centre[i] + step[i] < 0.5 ? 1 : -1);
    const pulls = indices.map((i) => (fixed.has(i) ? pull(i) : 0));
    const strongest = indexOfLeast(pulls);
    if (pulls[strongest] >= 0) break;
    fixed.delete(strongest);
  }
  return step;
}
