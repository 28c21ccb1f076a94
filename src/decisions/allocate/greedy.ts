// The myopic and prescient baselines, which add items from none, or take them away from all.
import type { Step } from "../../core/protocol.js";
import { clamp, dot, indexOfLeast } from "../../core/numerics/vectors.js";
import { pairsOf, type Knowledge } from "./knowledge.js";

export function* greedy(knowledge: Knowledge, isPrescient: boolean, direction?: "add" | "remove"): Step<number[]> {
  const { curves } = knowledge;
  const { limits, weights, total } = knowledge.stock;
  const step = (direction ? direction === "remove" : total > dot(limits, weights) / 2) ? -1 : 1;
  const allocation = limits.map((limit) => (step > 0 ? 0 : limit));
  if (isPrescient) yield* knowledge.evaluate(pairsOf(limits.map((limit) => (step > 0 ? limit : 0))));
  for (;;) {
    const left = step * (total - dot(allocation, weights));
    const horizons = allocation.map((items, player) => {
      const moves = step > 0 ? Math.floor(left / weights[player]) : Math.ceil(Math.max(0, left) / weights[player]);
      return clamp(items + step * moves, 0, limits[player]);
    });
    const movable = [...allocation.keys()].filter((player) => horizons[player] !== allocation[player]);
    if (movable.length === 0) return allocation;
    yield* knowledge.evaluate(
      movable.flatMap((player) => [0, step].map((offset) => [player, allocation[player] + offset] as const)),
    );
    const changes = movable.map((player) => {
      const [{ upper }, items] = [curves[player], allocation[player]];
      const changeTo = (other: number) =>
        (upper[other] - upper[items] || 0) / (Math.abs(other - items) * weights[player]);
      return Math.min(changeTo(items + step), isPrescient ? changeTo(horizons[player]) : Infinity);
    });
    allocation[movable[indexOfLeast(changes)]] += step;
  }
}
