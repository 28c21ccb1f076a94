// The volume that designs dominate, as a mean over rays from a reference point. One sum serves any number of
// objectives, and adding a design only lengthens rays. All objectives are minimized.
import { norm, sequence, type Vector } from "../../core/numerics/vectors.js";
import { normalQuantile } from "../../core/statistics/distributions.js";
import { TUNING } from "../tuning.js";

/** The scale of each objective: its best value on the front, and the distance from there to its worst. */
export interface Extent {
  readonly best: readonly number[];
  readonly widths: readonly number[];
}

export const scaledTo = ({ best, widths }: Extent, values: readonly number[]): number[] =>
  values.map((value, i) => (value - best[i]) / widths[i]);

/** Roberts's additive recurrence, which fills a cube evenly. Its ratio solves r^(dimension + 1) = r + 1. */
export function evenPoints(dimension: number, count: number): number[][] {
  let ratio = 2;
  for (let step = 0; step < 40; step++) ratio = (1 + ratio) ** (1 / (dimension + 1));
  return sequence(count, (k) => sequence(dimension, (i) => (0.5 + (k + 1) / ratio ** (i + 1)) % 1));
}

export class Rays {
  /** Of each ray's direction, one over each part. */
  private readonly inverses: Float64Array;

  constructor(
    private readonly objectives: number,
    readonly count: number,
  ) {
    const directions =
      objectives === 2
        ? sequence(count, (k) => [Math.cos, Math.sin].map((of) => of(((k + 0.5) / count) * (Math.PI / 2))))
        : evenPoints(objectives, count).map((point) => point.map((part) => normalQuantile((1 + part) / 2)));
    this.inverses = Float64Array.from(
      directions.flatMap((direction) => direction.map((part) => norm(direction) / part)),
    );
  }

  /** Equation (1): for each ray, its share of the volume that a design with these scaled values dominates. */
  volumesOf(scaled: Vector, volumes: Float64Array = new Float64Array(this.count)): Float64Array {
    const { inverses, objectives, count } = this;
    const room = Float64Array.from(scaled, (value) => 1 + TUNING.margin - value);
    if (room.some((part) => part <= 0)) return volumes.fill(0);
    // The volume of the unit ball's positive part, shared among the rays.
    const unit = [Math.PI / 4, Math.PI / 6, Math.PI ** 2 / 32][objectives - 2] / count;
    for (let ray = 0, k = 0; ray < count; ray++) {
      let length = Infinity;
      for (let i = 0; i < objectives; i++) length = Math.min(length, room[i] * inverses[k++]);
      let volume = unit;
      for (let i = 0; i < objectives; i++) volume *= length;
      volumes[ray] = volume;
    }
    return volumes;
  }
}

/** What a design adds to the volumes that are `covered`. */
export function gainOver(covered: Float64Array, volumes: Float64Array): number {
  let gain = 0;
  for (let ray = 0; ray < covered.length; ray++) if (volumes[ray] > covered[ray]) gain += volumes[ray] - covered[ray];
  return gain;
}

export function cover(covered: Float64Array, volumes: Float64Array): Float64Array {
  for (let ray = 0; ray < covered.length; ray++) if (volumes[ray] > covered[ray]) covered[ray] = volumes[ray];
  return covered;
}

/** The items that no other equals or beats in every value. Of equal ones the first is kept. */
export function undominated<Item>(items: readonly Item[], valuesOf: (item: Item) => readonly number[]): Item[] {
  const rows = items.map((item) => ({ item, values: valuesOf(item) }));
  // In this order an item can only be beaten by an earlier one.
  rows.sort((a, b) => a.values.reduce((order, value, i) => order || value - b.values[i], 0));
  const kept: typeof rows = [];
  for (const row of rows)
    if (!kept.findLast(({ values }) => values.every((value, i) => value <= row.values[i]))) kept.push(row);
  return kept.map(({ item }) => item);
}
