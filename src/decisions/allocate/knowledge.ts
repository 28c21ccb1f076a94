// Every player's curve, with the best allocations by their lower and their upper bounds.
import type { Step } from "../../core/protocol.js";
import { distinct, indexOfLeast, sum } from "../../core/numerics/vectors.js";
import { Curve } from "./curve.js";
import { Programme, type Stock } from "./programme.js";

export type Holding = readonly [player: number, items: number];

export class Knowledge {
  readonly curves: readonly Curve[];
  readonly optimistic: Programme;
  readonly cautious: Programme;
  private readonly programmes: Programme[] = [];

  constructor(
    readonly stock: Stock,
    costBound: number,
    isConvex: boolean,
  ) {
    this.curves = stock.limits.map((limit) => new Curve(limit, costBound, isConvex));
    this.optimistic = this.programmeOf((player) => this.curves[player].lower);
    this.cautious = this.programmeOf((player) => this.curves[player].upper);
  }

  /** A programme that is kept up to date. */
  programmeOf(costsOf: (player: number) => ArrayLike<number>): Programme {
    const programme = new Programme(this.stock, costsOf);
    this.programmes.push(programme);
    return programme;
  }

  record([player, items]: readonly number[], value: number | undefined): void {
    this.curves[player].record(items, value);
    for (const programme of this.programmes) programme.touch(player);
  }

  /** Evaluates those that exist and are new. */
  *evaluate(pairs: readonly Holding[]): Step {
    const wanted = distinct(pairs, String).filter(([player, items]) => this.curves[player].tried[items] === 0);
    if (wanted.length > 0) yield wanted.map((x) => ({ x, replications: [0] }));
  }

  upperCost(allocation: readonly number[]): number {
    const costs = allocation.map((items, player) => this.curves[player].upper[items]);
    return this.stock.combine === "sum" ? sum(costs) : Math.max(...costs);
  }

  /** Items dealt round in turn, from the first player. */
  evenAllocation(): number[] {
    const { limits, weights, total } = this.stock;
    const allocation = limits.map(() => 0);
    for (let left = total; ;) {
      const held = allocation.map((items, player) =>
        items < limits[player] && weights[player] <= left ? items : Infinity,
      );
      const player = indexOfLeast(held);
      if (held[player] === Infinity) return allocation;
      allocation[player]++;
      left -= weights[player];
    }
  }
}

export const pairsOf = (allocation: readonly number[]): Holding[] => allocation.map((items, player) => [player, items]);
