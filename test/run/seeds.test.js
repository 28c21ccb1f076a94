import { expect, test } from "vitest";
import { sequence } from "../../dist/src/core/numerics/vectors.js";
import { seedSequence } from "../../dist/src/run/seeds.js";

test("run numbers get distinct seeds from 1 to 2³¹−1", () => {
  const seedOf = seedSequence(7);
  const seeds = sequence(300_000, (index) => seedOf(index + 1));
  expect(new Set(seeds).size).toBe(seeds.length);
  expect(seeds.every((seed) => Number.isInteger(seed) && seed >= 1 && seed < 2 ** 31)).toBe(true);
});
