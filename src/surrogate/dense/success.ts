import { distance } from "../../core/numerics/vectors.js";
import type { Point } from "../../core/protocol.js";
import type { Ellipsoid, LocalPoint } from "./ellipsoid.js";

/** The chance that a run at a point gives a usable value, judged from its nearest good and bad neighbours. */
export function chanceOfSuccess(
  ellipsoid: Ellipsoid,
  good: readonly LocalPoint[],
  bad: readonly Point[],
): (point: LocalPoint) => number {
  const failing = bad
    .filter((x) => ellipsoid.squaredNormOf(x) < 100)
    .slice(-300)
    .map((x) => ellipsoid.locate(x));
  if (failing.length === 0) return () => 1;
  // Weights that fall steeply with distance put the edge of a failing region midway between the two kinds.
  const pull = (localPoints: readonly LocalPoint[], { whitened }: LocalPoint) => {
    let total = 0;
    for (const other of localPoints)
      total += (0.01 + distance(other.whitened, whitened) ** 2) ** -(1 + ellipsoid.dimension / 2);
    return total;
  };
  return (point) => 1 / (1 + (pull(failing, point) / pull(good, point) || 0));
}
