import type { Point } from "../protocol.js";
import { Random } from "../statistics/random.js";
import { sequence } from "../numerics/vectors.js";

/** Spreads about `count` points over the unit cube. `random` is uniform on [0, 1) and follows the study's seed. */
export type Sampler = (dimension: number, count: number, random: () => number) => Point[];

/** One point in each of `count` equal slices of every coordinate. */
export const latinHypercube: Sampler = (dimension, count, uniform) => {
  const slices = sequence(count, (index) => index);
  const columns = sequence(dimension, () => new Random(uniform).shuffled(slices));
  return slices.map((row) => columns.map((column) => (column[row] + uniform()) / count));
};

/** The centres of the cells of the finest regular grid that has at most `count` of them. */
export const grid: Sampler = (dimension, count) => {
  const levels = sequence(dimension, () => 1);
  let size = 1;
  for (let axis = 0; (size / levels[axis]) * (levels[axis] + 1) <= count; axis = (axis + 1) % dimension) {
    size = (size / levels[axis]) * ++levels[axis];
  }
  return sequence(size, (cell) =>
    levels.map((level) => {
      const position = cell % level;
      cell = (cell - position) / level;
      return (position + 0.5) / level;
    }),
  );
};
