import fc from "fast-check";
import { Site } from "../../dist/src/core/archive.js";
import { Random } from "../../dist/src/core/statistics/random.js";
import { sequence } from "../../dist/src/core/numerics/vectors.js";

export const forSeeds = (check) =>
  fc.assert(
    fc.property(fc.nat(), (seed) => check(Random.from(seed))),
    { seed: 1 },
  );

export function siteWith(values, x = [0]) {
  const site = new Site(x);
  values.forEach((value, replication) => site.add({ ok: value !== undefined, replication, value, outputs: {} }));
  return site;
}

export function randomQuadratic(dimension, random) {
  const half = sequence(dimension, () => sequence(dimension, () => random.normal()));
  return {
    gradient: sequence(dimension, () => random.normal() * random.uniform() ** 3),
    hessian: half.map((row, i) => row.map((entry, j) => entry + half[j][i])),
  };
}
