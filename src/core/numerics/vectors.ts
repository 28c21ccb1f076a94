export type Vector = ArrayLike<number>;

export function sequence<Item>(length: number, make: (index: number) => Item): Item[] {
  const items: Item[] = [];
  for (let index = 0; index < length; index++) items.push(make(index));
  return items;
}

export function clamp(value: number, low: number, high: number): number {
  return Math.min(high, Math.max(low, value));
}

export function sum(values: Vector): number {
  let total = 0;
  for (let i = 0; i < values.length; i++) total += values[i];
  return total;
}

export function dot(a: Vector, b: Vector): number {
  let total = 0;
  for (let i = 0; i < a.length; i++) total += a[i] * b[i];
  return total;
}

export function norm(vector: Vector): number {
  return Math.sqrt(dot(vector, vector));
}

export function squaredDistance(a: Vector, b: Vector): number {
  let total = 0;
  for (let i = 0; i < a.length; i++) total += (a[i] - b[i]) * (a[i] - b[i]);
  return total;
}

export const distance = (a: Vector, b: Vector): number => Math.sqrt(squaredDistance(a, b));

export function subtract(a: Vector, b: Vector): number[] {
  return sequence(a.length, (i) => a[i] - b[i]);
}

export function largestMagnitude(values: Vector): number {
  let largest = 0;
  for (let i = 0; i < values.length; i++) largest = Math.max(largest, Math.abs(values[i]));
  return largest;
}

/** The first index of the least value. */
export function indexOfLeast(values: Vector): number {
  let best = 0;
  for (let i = 1; i < values.length; i++) if (values[i] < values[best]) best = i;
  return best;
}

/** A copy in ascending order of `key`, which is computed once for each item. Ties keep their order. */
export function sortedBy<Item>(items: readonly Item[], key: (item: Item, index: number) => number): Item[] {
  const keys = items.map(key);
  return sequence(items.length, (index) => index)
    .sort((a, b) => (keys[a] < keys[b] ? -1 : keys[a] > keys[b] ? 1 : 0))
    .map((index) => items[index]);
}

/** x + step in the unit cube. A coordinate within rounding error of a bound is put on it exactly. */
export function moveInCube(x: Vector, step: Vector): number[] {
  return sequence(x.length, (i) => {
    const moved = x[i] + step[i];
    return moved < 1e-15 ? 0 : moved > 1 - 1e-15 ? 1 : moved;
  });
}

/** x + step, with each coordinate going at most `share` of the way to the bound that it heads for. */
export function moveShortOfBounds(x: Vector, step: Vector, share: number): number[] {
  return moveInCube(
    x,
    sequence(x.length, (i) => clamp(step[i], -share * x[i], share * (1 - x[i]))),
  );
}

export function unitVector(dimension: number, axis: number): number[] {
  return sequence(dimension, (i) => Number(i === axis));
}

/** At most `count` items at even steps, from the first to the last. */
export function evenlyPicked<Item>(items: readonly Item[], count: number): Item[] {
  if (items.length <= count) return [...items];
  return sequence(count, (k) => items[Math.round((k * (items.length - 1)) / (count - 1))]);
}

/** The first item with each key. */
export function distinct<Item>(items: readonly Item[], key: (item: Item) => string): Item[] {
  const seen = new Set<string>();
  return items.filter((item) => seen.size < seen.add(key(item)).size);
}

/** The items that share each key, in the order in which they come. */
export function groupedBy<Item, Key>(items: Iterable<Item>, key: (item: Item) => Key): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  for (const item of items) {
    const own = key(item);
    (groups.get(own) ?? groups.set(own, []).get(own)!).push(item);
  }
  return groups;
}

/** Gram–Schmidt, which drops each vector that those before it already span. */
export function orthonormalize(vectors: readonly (readonly number[])[]): number[][] {
  const basis: number[][] = [];
  for (const vector of vectors) {
    let rest = [...vector];
    for (const known of basis) {
      const overlap = dot(rest, known);
      rest = rest.map((part, i) => part - overlap * known[i]);
    }
    const length = norm(rest);
    if (length > 1e-7 * norm(vector)) basis.push(rest.map((part) => part / length));
  }
  return basis;
}

/** Σ weights[k] × vectors[k]. */
export function combine(vectors: readonly Vector[], weights: Vector): Float64Array {
  const total = new Float64Array(vectors[0].length);
  for (let k = 0; k < vectors.length; k++) {
    const [vector, weight] = [vectors[k], weights[k]];
    for (let i = 0; i < total.length; i++) total[i] += weight * vector[i];
  }
  return total;
}

export function sumOfVectors(vectors: readonly Vector[]): Float64Array {
  return combine(vectors, new Float64Array(vectors.length).fill(1));
}

export function meanOfVectors(vectors: readonly Vector[]): Float64Array {
  return combine(vectors, new Float64Array(vectors.length).fill(1 / vectors.length));
}
