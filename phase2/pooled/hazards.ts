import type { Point } from "../../src/core/protocol.js";
import { distance } from "../../src/core/numerics/vectors.js";
import type { Frame, Place } from "./frame.js";

/** The chance that a run at a place gives a usable value, judged from its nearest good and bad neighbours. */
export function chanceOfSuccess(frame: Frame, good: readonly Place[], bad: readonly Point[]): (place: Place) => number {
  const hazards = bad
    .filter((x) => frame.reachOf(x) < 100)
    .slice(-300)
    .map((x) => frame.locate(x));
  if (hazards.length === 0) return () => 1;
  // Weights that fall steeply with distance put the edge of a failing region midway between the two kinds.
  const pull = (places: readonly Place[], { whitened }: Place) => {
    let total = 0;
    for (const other of places) total += (0.01 + distance(other.whitened, whitened) ** 2) ** -(1 + frame.dimension / 2);
    return total;
  };
  return (place) => 1 / (1 + (pull(hazards, place) / pull(good, place) || 0));
}
