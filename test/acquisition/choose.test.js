import { expect, test } from "vitest";
import { choose, fromModel } from "../../dist/src/acquisition/choose.js";
import { sequence } from "../../dist/src/core/numerics/vectors.js";
import { Model, PLAIN } from "../../dist/src/surrogate/index.js";
import { forSeeds } from "../core/support.js";

const fixedGains = { gainOf: (run) => run, take() {} };

/** The error of Brownian motion, which is largest at its end, and then in the middle of the widest gap. */
function largestError() {
  const walk = {
    scale: PLAIN,
    at: (time) => ({ mean: 0, noise: 0, time }),
    covariance: (a, b) => Math.min(a.time, b.time),
  };
  return fromModel(new Model([walk]), (model, time) => model.at(time)[0].error);
}
const EIGHTHS = sequence(8, (k) => (k + 1) / 8);

test("each run is chosen given those before it", () =>
  expect(choose(largestError(), EIGHTHS, { count: 4 })).toEqual([1, 0.5, 0.25, 0.75]));

test("pending runs count as made, and are not chosen", () =>
  expect(choose(largestError(), EIGHTHS, { count: 2, pending: [1, 0.25] })).toEqual([0.625, 0.375]));

test("runs are ranked by gain for each unit of cost", () =>
  expect(choose(fixedGains, [1, 2, 3], { count: 3, cost: (run) => (run === 3 ? 2 : 1) })).toEqual([2, 3, 1]));

test("no more are chosen than there are, and a gain that is no number counts as none", () =>
  expect(choose(fixedGains, [NaN, 1], { count: 5 })).toEqual([1, NaN]));

test("a refinement sees the candidates so far with the best first", () => {
  const refine = ([best]) => [best + 1];
  expect(choose(fixedGains, [1, 5, 2], { count: 3, refinements: [refine, refine] })).toEqual([7, 6, 5]);
});

test("rating only the leader again chooses as rating all again does", () =>
  forSeeds((random) => {
    const times = sequence(12, random.uniform);
    const lazy = { ...largestError(), isDiminishing: true };
    expect(choose(largestError(), times, { count: 6 })).toEqual(choose(lazy, times, { count: 6 }));
  }));
