// 1-Opt: a local search over moves of one item, which evaluates only where the bounds leave room for a gain.
import type { Step } from "../../core/protocol.js";
import { indexOfLeast, sortedBy } from "../../core/numerics/vectors.js";
import { pairsOf, type Knowledge, type Holding } from "./knowledge.js";

/** For each player, the best of the others' scores. */
function bestOfOthers(scores: readonly number[]): number[] {
  const first = indexOfLeast(scores.map((score) => -score));
  const second = Math.max(...scores.toSpliced(first, 1));
  return scores.map((_, player) => (player === first ? second : scores[first]));
}

/** Each unevaluated neighbour that could gain, with the most hopeful partner for its item. */
function promisingMoves({ curves }: Knowledge, allocation: readonly number[]): Holding[] {
  const hope = (step: number) =>
    allocation.map((items, player) => curves[player].upper[items] - (curves[player].lower[items + step] ?? Infinity));
  const [taking, giving] = [hope(1), hope(-1)];
  const [takers, givers] = [taking, giving].map(bestOfOthers);
  const moves = allocation.flatMap((items, player) => [
    { pair: [player, items + 1] as const, score: taking[player] + givers[player] },
    { pair: [player, items - 1] as const, score: giving[player] + takers[player] },
  ]);
  const open = moves.filter(({ pair: [player, items], score }) => score > 0 && !curves[player].tried[items]);
  return sortedBy(open, ({ score }) => -score).map(({ pair }) => pair);
}

export function* oneOpt(knowledge: Knowledge, start: readonly number[], batch: number): Step<number[]> {
  const { curves, stock } = knowledge;
  const level = Math.floor(stock.total / curves.length);
  const beside = start.map((items, player) =>
    items > level || items === stock.limits[player] ? items - 1 : items + 1,
  );
  yield* knowledge.evaluate([...pairsOf(start), ...pairsOf(beside)]);
  const evaluated = knowledge.programmeOf((player) =>
    curves[player].values.map((value) => (Number.isNaN(value) ? Infinity : value)),
  );
  let allocation = [...start];
  // With weights or the worst cost, moves do not come in pairs. The lower bounds next to the
  // allocation then choose them.
  const hopeful = knowledge.programmeOf((player) => {
    const { lower, tried, values } = curves[player];
    return lower.map((bound, items) =>
      !Number.isNaN(values[items]) || (!tried[items] && Math.abs(items - allocation[player]) <= 1) ? bound : Infinity,
    );
  });
  for (;;) {
    const known = evaluated.solve();
    const next = known.cost < Infinity ? known.allocation : knowledge.cautious.solve().allocation;
    next.forEach((items, player) => items !== allocation[player] && hopeful.touch(player));
    allocation = next;
    let pairs: Holding[];
    if (stock.isExact && stock.combine === "sum") pairs = promisingMoves(knowledge, allocation);
    else {
      const hope = hopeful.solve();
      const open =
        hope.cost < known.cost
          ? pairsOf(hope.allocation).filter(([player, items]) => !curves[player].tried[items])
          : [];
      pairs = sortedBy(open, ([player, items]) => -curves[player].gapAt(items));
    }
    if (pairs.length === 0) return allocation;
    yield* knowledge.evaluate(pairs.slice(0, batch));
  }
}
