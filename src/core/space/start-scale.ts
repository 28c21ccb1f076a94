// What a user's start says about the size of each parameter. Bounds are often loose by decades; a start seldom is.
import type { Point } from "../protocol.js";
import { valueAt } from "./axis.js";
import type { Domain } from "./domain.js";

/** A start this near zero, as a share of the range, stands for "nothing" and says nothing of size. */
const NEGLIGIBLE = 1e-7;

/** Bounds are loose if the likely width about the start is below this. */
const LOOSE_WIDTH = 0.25;

/**
 * Equation (1) of docs/default-search.md. For each axis, the share of its range that is likely to matter about x: from zero to twice the size of x, or of
 * `startShare` of the start if that is larger. It is 1 without a start, and on axes that have no size or already measure it.
 */
export function likelyWidths({ axes }: Domain, start: Point | undefined, x: Point, startShare = 1): number[] {
  return axes.map((axis, i) => {
    if (!start || axis.kind === "choice" || axis.isLog) return 1;
    const share = (point: Point) => (2 * Math.abs(valueAt(axis, point[i]))) / (axis.max - axis.min);
    return share(start) < NEGLIGIBLE ? 1 : Math.min(1, Math.max(startShare * share(start), share(x)));
  });
}

/** For each axis, whether the start shows its bounds to be loose. */
export function looseAxes(domain: Domain, start: Point): boolean[] {
  return likelyWidths(domain, start, start).map((width) => width < LOOSE_WIDTH);
}

/** A Latin hypercube in the box of these widths about x, moved into the cube where it would stick out. */
export function scatterAbout(
  domain: Domain,
  x: Point,
  widths: readonly number[],
  count: number,
  random: () => number,
): Point[] {
  const corner = widths.map((width, i) => Math.min(1 - width, Math.max(0, x[i] - width / 2)));
  return domain
    .scatter(count, random)
    .map((point) => domain.snap(point.map((part, i) => corner[i] + part * widths[i])));
}
