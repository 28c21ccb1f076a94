// Balancing a training set in which the level set is rare (Deng 2007, Procedure 2).
import type { Point } from "../src/core/protocol.js";
import type { Random } from "../src/core/statistics/random.js";
import { distance, indexOfLeast } from "../src/core/numerics/vectors.js";

export interface Example {
  readonly x: Point;
  readonly positive: boolean;
}

function nearest(example: Example, others: readonly Example[]): Example {
  return others[indexOfLeast(others.map((other) => (other === example ? Infinity : distance(example.x, other.x))))];
}

/** All positives, one random negative, and each negative that the 1-NN rule on these gets wrong. */
export function consistentSubset(examples: readonly Example[], random: Random): Example[] {
  const negatives = random.shuffled(examples.filter((example) => !example.positive));
  const kept = [...examples.filter((example) => example.positive), ...negatives.slice(0, 1)];
  const first = [...kept];
  for (const negative of negatives.slice(1)) if (nearest(negative, first).positive) kept.push(negative);
  return kept;
}

/** Drops each negative that forms a Tomek link: it and a positive are each other's nearest neighbours. */
export function withoutTomekLinks(examples: readonly Example[]): Example[] {
  const linked = new Set<Example>();
  for (const positive of examples.filter((example) => example.positive)) {
    const neighbour = nearest(positive, examples);
    if (!neighbour.positive && nearest(neighbour, examples) === positive) linked.add(neighbour);
  }
  return examples.filter((example) => !linked.has(example));
}

/** One-sided selection, then each positive twice. The result is thinned to `limit`, since SVM training is slow. */
export function balance(examples: readonly Example[], random: Random, limit: number): Example[] {
  const selected = random.shuffled(withoutTomekLinks(consistentSubset(examples, random)));
  const positives = selected.filter((example) => example.positive).slice(0, Math.floor(limit / 4));
  const negatives = selected.filter((example) => !example.positive).slice(0, limit - 2 * positives.length);
  return [...positives, ...positives, ...negatives];
}
