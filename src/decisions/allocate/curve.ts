// What is known of one player's cost: its evaluated points, and the bounds that they put on the rest.
import { showNumber } from "../../core/messages/format.js";

export class Curve {
  /** NaN where unknown. */
  readonly values: Float64Array;
  /** Evaluated, even if the run failed. */
  readonly tried: Uint8Array;
  readonly lower: Float64Array;
  readonly upper: Float64Array;

  constructor(
    readonly limit: number,
    private readonly costBound: number,
    private readonly isConvex: boolean,
  ) {
    this.values = new Float64Array(limit + 1).fill(NaN);
    this.tried = new Uint8Array(limit + 1);
    this.lower = new Float64Array(limit + 1);
    this.upper = new Float64Array(limit + 1).fill(costBound);
  }

  private get known(): number[] {
    return [...this.values.keys()].filter((items) => !Number.isNaN(this.values[items]));
  }

  /** How much an evaluation there could still tell. */
  gapAt(items: number): number {
    return items < 0 || items > this.limit || this.tried[items] ? 0 : this.upper[items] - this.lower[items];
  }

  record(items: number, value = NaN): void {
    const { values, lower, upper, known: before } = this;
    this.tried[items] = 1;
    if (before.includes(items)) return;
    values[items] = value;
    const points = this.known.map((x) => [x, values[x]]);
    // The cost at 0 is at most the bound, so a chord from there is valid too, unless that point has failed.
    const isOpen = Number.isNaN(values[0]) && this.tried[0] === 1;
    if (points.at(0)?.[0] !== 0) points.unshift([0, this.costBound]);
    const chord = (k: number, x: number) =>
      points[k][1] + ((x - points[k][0]) * (points[k + 1][1] - points[k][1])) / (points[k + 1][0] - points[k][0]);
    for (let x = 0, k = 0; x <= this.limit; x++) {
      if (x === points.at(k + 1)?.[0]) k++;
      let [low, high] = [points.at(k + 1)?.[1] ?? 0, points[k][1]];
      if (this.isConvex) {
        // A chord lies above a convex function within its span, and below it outside.
        if (k + 1 < points.length) high = Math.min(high, chord(k, x));
        if (k > Number(isOpen)) low = Math.max(low, chord(k - 1, x));
        if (k + 2 < points.length) low = Math.max(low, chord(k + 1, x));
      }
      // Only data that breaks the assumptions, or rounding, can cross the bounds.
      [lower[x], upper[x]] = Number.isNaN(values[x])
        ? [Math.min(low, high), Math.max(low, high)]
        : [values[x], values[x]];
      // A point whose run failed is no allocation.
      if (this.tried[x] && Number.isNaN(values[x])) lower[x] = upper[x] = Infinity;
    }
  }

  /** The first way in which the evaluated points break what was declared. */
  violation(): string | undefined {
    const { values, known, costBound } = this;
    const slack = 1e-9 * Math.max(0, ...known.map((x) => Math.abs(values[x])));
    const at = (x: number) => `${showNumber(values[x])} at ${x}`;
    for (const [k, x] of known.entries()) {
      const [left, right] = [known[k - 1], known[k + 1]];
      if (values[x] < -slack || values[x] > costBound + slack)
        return `is ${at(x)} items, outside 0 to the costBound of ${costBound}`;
      if (values[x] > values[left] + slack) return `is not monotone: it rises from ${at(left)} items to ${at(x)}`;
      const between = values[left] + ((x - left) * (values[right] - values[left])) / (right - left);
      if (this.isConvex && values[x] > between + slack)
        return `is not convex: it is ${at(left)} items, ${at(x)} and ${at(right)}`;
    }
    return undefined;
  }
}
