import { Random } from "../core/statistics/random.js";
import { sequence } from "../core/numerics/vectors.js";

const LARGEST_SEED = 2 ** 31 - 1;

/** A shuffle of 1, …, 2³¹−1 keyed by the study's seed: distinct run numbers always get distinct seeds. */
export function seedSequence(studySeed: number | string): (id: number) => number {
  const random = Random.from(studySeed, "seeds");
  const keys = sequence(3, () => random.integer(2 ** 31));
  return (id) => {
    let seed = id;
    // Each step permutes the 31-bit integers. Going round again on 0 restricts that to the others.
    do {
      for (const key of keys) {
        seed = Math.imul(seed ^ key, 0x2c1b3c6d) & LARGEST_SEED;
        seed ^= seed >>> 15;
      }
    } while (seed === 0);
    return seed;
  };
}
