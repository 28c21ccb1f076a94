// Newton's method, with damping and a line search, for a function whose curvature changes by orders of magnitude.
import { Cholesky, rowStart } from "./cholesky.js";
import { clamp, dot, norm } from "./vectors.js";

export interface TwiceDifferentiable {
  value(x: readonly number[]): number;
  /** At the point whose value was last asked for. The Hessian is a packed lower triangle. */
  expand(x: readonly number[]): { gradient: Float64Array; hessian: Float64Array };
}

const MOST_TRIALS = 12;

/**
 * Moves the `free` coordinates, which are in ascending order, by at most 1 a step. It stops after `iterations`, or once a
 * whole step gains less than `tolerance`.
 */
export function descendByNewton(
  surface: TwiceDifferentiable,
  from: readonly number[],
  free: readonly number[],
  { iterations, tolerance }: { readonly iterations: number; readonly tolerance: number },
): readonly number[] {
  let [x, value, damping, reach] = [from, surface.value(from), 0, 1];
  while (iterations-- > 0) {
    const { gradient, hessian } = surface.expand(x);
    const downhill = new Float64Array(free.map((i) => -gradient[i]));
    const least = 1e-3 * norm(downhill) + 1e-12;
    let move: Float64Array | undefined;
    for (damping /= 10; !move; damping = move ? damping : Math.max(least, 3 * damping)) {
      if (!(damping < 1e20 * least)) return x;
      const packed = new Float64Array(rowStart(free.length));
      for (let a = 0, entry = 0; a < free.length; a++)
        for (let b = 0; b <= a; b++) packed[entry++] = hessian[rowStart(free[a]) + free[b]] + (a === b ? damping : 0);
      const factor = new Cholesky(packed, free.length);
      const solved = factor.isDefinite && factor.solve(downhill.slice());
      if (solved && norm(solved) <= reach) move = solved;
    }
    const fall = dot(move, downhill);
    let [share, next, lower] = [1, [...x], value];
    for (let trial = 0; trial < MOST_TRIALS && !(lower < value - 1e-4 * share * fall); trial++) {
      // The least of the parabola through what is known along the line.
      if (trial > 0) share *= clamp((0.5 * share * fall) / (lower - value + share * fall) || 0, 0.2, 0.5);
      next = [...x];
      for (let a = 0; a < free.length; a++) next[free[a]] += share * move[a];
      lower = surface.value(next);
    }
    if (!(lower < value)) return x;
    if (share === 1 && value - lower < tolerance) return next;
    [x, value, reach] = [next, lower, clamp(3 * share * norm(move), tolerance, 1)];
  }
  return x;
}
