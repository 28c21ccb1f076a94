// Where runs fail.
import { squaredDistance, type Vector } from "../../core/numerics/vectors.js";
import type { Point } from "../../core/protocol.js";
import type { Ellipsoid } from "./ellipsoid.js";

/** Failures further out than so many radii, or before the latest so many, are left out. */
const FAILURES = { radii: 10, most: 300 };

/** Equation (9) of docs/model.md: the chance that a run gives its outputs, by the `good` and `bad` points around it. */
export function chanceOfSuccess(
  ellipsoid: Ellipsoid,
  good: readonly Point[],
  bad: readonly Point[],
): (x: Point) => number {
  const whitened = (x: Point) => ellipsoid.locate(x).whitened;
  const near = bad.filter((x) => ellipsoid.squaredNormOf(x) < FAILURES.radii ** 2).slice(-FAILURES.most);
  if (near.length === 0) return () => 1;
  const [working, failing] = [good.map(whitened), near.map(whitened)];
  // Weights that fall steeply with distance put the edge of a failing region midway between the two kinds.
  const pull = (others: readonly Vector[], place: Vector) =>
    others.reduce(
      (total, other) => total + (0.01 + squaredDistance(other, place)) ** -(1 + ellipsoid.dimension / 2),
      0,
    );
  return (x) => {
    const place = whitened(x);
    return 1 / (1 + (pull(failing, place) / pull(working, place) || 0));
  };
}
