import type { Point } from "../protocol.js";
import { mean } from "../statistics/summaries.js";
import { distance, sortedBy } from "./vectors.js";

/** The simplex method over the given axes of x, with the coefficients of Gao and Han, which suit more dimensions. */
export function nelderMead(
  objective: (x: Point) => number,
  start: Point,
  axes: readonly number[],
  size: number,
): { x: Point; value: number } {
  const count = Math.max(2, axes.length);
  const [expansion, contraction, shrinkage] = [1 + 2 / count, 0.75 - 0.5 / count, 1 - 1 / count];
  const vertex = (x: Point) => ({ x, value: objective(x) });
  const blend = (from: Point, to: Point, share: number) => vertex(from.map((part, i) => part + share * (to[i] - part)));
  let simplex = [start, ...axes.map((i) => start.with(i, start[i] + (start[i] > 0.5 ? -size : size)))].map(vertex);
  for (let iteration = 0; ; iteration++) {
    simplex = sortedBy(simplex, ({ value }) => value);
    const [best, worst] = [simplex[0], simplex.pop()!];
    if (iteration === 60 * axes.length || distance(best.x, worst.x) < 1e-4 * size) return best;
    const centre = start.map((_, i) => mean(simplex.map(({ x }) => x[i])));
    const reflected = blend(centre, worst.x, -1);
    if (reflected.value < best.value) {
      const expanded = blend(centre, reflected.x, expansion);
      simplex.push(expanded.value < reflected.value ? expanded : reflected);
    } else if (reflected.value < simplex.at(-1)!.value) simplex.push(reflected);
    else {
      const better = reflected.value < worst.value ? reflected : worst;
      const contracted = blend(centre, better.x, contraction);
      if (contracted.value < better.value) simplex.push(contracted);
      else simplex = [best, ...[...simplex.slice(1), worst].map(({ x }) => blend(best.x, x, shrinkage))];
    }
  }
}
