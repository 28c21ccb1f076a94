import { expect } from "vitest";
import { Archive } from "../../../dist/src/core/archive.js";
import { sequence } from "../../../dist/src/core/numerics/vectors.js";
import { Domain } from "../../../dist/src/core/space/domain.js";
import { Random } from "../../../dist/src/core/statistics/random.js";

export const cube = (dimension, constraints) =>
  new Domain(
    sequence(dimension, () => ({ kind: "real", min: 0, max: 1, isLog: false })),
    constraints,
  );

export const closeTo = (values, digits) => values.map((value) => expect.closeTo(value, digits));

export const searchOf = (changes) => ({
  dimension: 2,
  domain: cube(2),
  noise: "none",
  batch: 1,
  budget: 100,
  remaining: () => 100,
  archive: new Archive(),
  random: Random.from(1),
  ...changes,
});

/** The function constant + slope · x + bend × |x − centre|², with its derivatives in the ellipsoid's extents. */
export function surfaceOf({ extents }, { constant = 0, slope = [0, 0], bend = 0, centre = [0, 0] }) {
  return {
    value: ({ x }) => x.reduce((total, part, i) => total + slope[i] * part + bend * (part - centre[i]) ** 2, constant),
    expand: ({ x }) => ({
      gradient: x.map((part, i) => (slope[i] + 2 * bend * (part - centre[i])) * extents[i]),
      hessian: x.map((_, i) => x.map((__, k) => (i === k ? 2 * bend * extents[i] ** 2 : 0))),
    }),
  };
}
