// The best allocation for known costs, by dynamic programming over a tree of players. A node holds the least cost of
// each amount of stock among the players below it, so a change to one player redoes only the nodes above that player.

export interface Stock {
  readonly limits: readonly number[];
  /** The stock that one item takes, for each player. */
  readonly weights: readonly number[];
  readonly total: number;
  /** Whether all of it must be handed out. */
  readonly isExact: boolean;
  readonly combine: "sum" | "max";
}

interface Node {
  readonly first: number;
  readonly last: number;
  readonly table: Float64Array;
  readonly children?: readonly [Node, Node];
  isStale: boolean;
}

export class Programme {
  private readonly root: Node;

  /** `costsOf` gives a player's cost for each number of items, with Infinity for one that is not allowed. */
  constructor(
    private readonly stock: Stock,
    private readonly costsOf: (player: number) => ArrayLike<number>,
  ) {
    const { limits, weights, total, isExact } = stock;
    // One more player, at no cost, takes the stock that is left over.
    const build = (first: number, last: number): Node => {
      const middle = (first + last) >> 1;
      const children = first < last ? ([build(first, middle), build(middle + 1, last)] as const) : undefined;
      const most = children
        ? children[0].table.length + children[1].table.length - 2
        : first < limits.length
          ? limits[first] * weights[first]
          : total;
      return { first, last, children, table: new Float64Array(Math.min(total, most) + 1), isStale: true };
    };
    this.root = build(0, limits.length - Number(isExact));
  }

  /** Notes that a player's costs have changed. */
  touch(player: number): void {
    for (let node: Node | undefined = this.root; node; node = node.children?.find(({ last }) => player <= last))
      node.isStale = true;
  }

  solve(): { allocation: number[]; cost: number } {
    const allocation = this.stock.limits.map(() => 0);
    // Only one entry of the root is ever needed.
    for (const node of this.root.children ?? [this.root]) this.refresh(node);
    return { allocation, cost: this.share(this.root, this.stock.total, allocation) };
  }

  private refresh(node: Node): void {
    if (!node.isStale) return;
    node.isStale = false;
    const { table, children, first } = node;
    const { limits, weights, combine } = this.stock;
    table.fill(first < limits.length ? Infinity : 0);
    if (children) {
      for (const child of children) this.refresh(child);
      (combine === "sum" ? convolveSums : convolveMaxima)(children[0].table, children[1].table, table);
    } else if (first < limits.length) {
      const costs = this.costsOf(first);
      for (let items = 0; items * weights[first] < table.length; items++) table[items * weights[first]] = costs[items];
    }
  }

  /** Hands an amount down the tree, and gives its cost. */
  private share({ children, table, first }: Node, amount: number, allocation: number[]): number {
    if (!children) {
      if (first < allocation.length) allocation[first] = amount / this.stock.weights[first];
      return table[amount];
    }
    const [left, right] = [children[0].table, children[1].table];
    let [best, least] = [Math.max(0, amount - right.length + 1), Infinity];
    for (let part = best; part <= Math.min(amount, left.length - 1); part++) {
      const cost =
        this.stock.combine === "sum" ? left[part] + right[amount - part] : Math.max(left[part], right[amount - part]);
      if (cost < least) [best, least] = [part, cost];
    }
    this.share(children[0], best, allocation);
    this.share(children[1], amount - best, allocation);
    return least;
  }
}

function convolveSums(left: Float64Array, right: Float64Array, table: Float64Array): void {
  for (let i = 0; i < left.length; i++) {
    const first = left[i];
    if (first === Infinity) continue;
    for (let j = 0, end = Math.min(right.length, table.length - i); j < end; j++) {
      const cost = first + right[j];
      if (cost < table[i + j]) table[i + j] = cost;
    }
  }
}

function convolveMaxima(left: Float64Array, right: Float64Array, table: Float64Array): void {
  for (let i = 0; i < left.length; i++) {
    const first = left[i];
    for (let j = 0, end = Math.min(right.length, table.length - i); j < end; j++) {
      if (first < table[i + j] && right[j] < table[i + j]) table[i + j] = Math.max(first, right[j]);
    }
  }
}
