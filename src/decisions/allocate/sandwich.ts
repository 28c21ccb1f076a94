// The sandwich method of ten Eikelder et al.: evaluate until the best allocation by the upper bounds is within the
// tolerance of the best by the lower ones.
import type { Step } from "../../core/protocol.js";
import type { Random } from "../../core/statistics/random.js";
import { sortedBy } from "../../core/numerics/vectors.js";
import { pairsOf, type Knowledge, type Holding } from "./knowledge.js";

export interface SandwichRules {
  /** The paper's R, A and RND. */
  readonly rule: "restricted" | "widest" | "random";
  readonly tolerance: number;
  readonly batch: number;
  readonly random: Random;
}

export function* sandwich(
  knowledge: Knowledge,
  start: readonly number[],
  { rule, tolerance, batch, random }: SandwichRules,
): Step<number[]> {
  const { curves, stock } = knowledge;
  yield* knowledge.evaluate(pairsOf(start));
  for (;;) {
    const [low, high] = [knowledge.optimistic.solve(), knowledge.cautious.solve()];
    if (!(high.cost - low.cost > tolerance + 1e-13 * Math.abs(low.cost))) return high.allocation;
    const gapOf = ([player, items]: Holding) => curves[player].gapAt(items);
    // For the worst player's cost, a point that is surely below the optimum cannot matter.
    const matters = (pair: Holding) =>
      gapOf(pair) > 0 && (stock.combine === "sum" || curves[pair[0]].upper[pair[1]] > low.cost);
    let pairs = rule === "restricted" ? [...pairsOf(low.allocation), ...pairsOf(high.allocation)].filter(matters) : [];
    if (pairs.length === 0) {
      const all = curves.flatMap(({ tried }, player) =>
        [...tried.keys()].filter((items) => !tried[items]).map((items): Holding => [player, items]),
      );
      pairs = rule === "random" ? all : all.filter(matters);
    }
    if (pairs.length === 0) return high.allocation;
    const ordered = rule === "random" ? random.shuffled(pairs) : sortedBy(pairs, (pair) => -gapOf(pair));
    yield* knowledge.evaluate(ordered.slice(0, batch));
  }
}
