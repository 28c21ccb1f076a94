import { expect, test } from "vitest";
import { moveShortOfBounds, sequence } from "../../dist/src/core/numerics/vectors.js";
import { Domain } from "../../dist/src/core/space/domain.js";
import { likelyWidths, scatterAbout } from "../../dist/src/core/space/start-scale.js";
import { forSeeds } from "./support.js";

const axis = (min, max, others) => ({ kind: "real", min, max, isLog: false, ...others });

test.each([
  ["twice the start", axis(0, 1000), 0.01, 0.005, 0.02],
  ["twice the point, if that is larger", axis(0, 1000), 0.01, 0.1, 0.2],
  ["twice the size of a negative start", axis(-100, 100), 0.45, 0.5, 0.1],
  ["at most the range", axis(100, 101), 0.5, 0.5, 1],
  ["the range without a start", axis(0, 1000), undefined, 0.01, 1],
  ["the range for a start of zero", axis(-100, 100), 0.5, 0.51, 1],
  ["the range on a log scale", axis(1, 1000, { isLog: true }), 0.01, 0.01, 1],
  ["the range for a choice", axis(0, 10, { kind: "choice" }), 0.1, 0.1, 1],
])("the likely width is %s", (_, one, start, x, width) =>
  expect(likelyWidths(new Domain([one]), start && [start], [x])).toEqual([expect.closeTo(width, 12)]),
);

test("a scatter is a Latin hypercube of its box, which holds x and lies in the cube", () =>
  forSeeds((random) => {
    const [x, widths] = sequence(2, () => sequence(2, random.uniform));
    const points = scatterAbout(new Domain([axis(0, 1), axis(0, 1)]), x, widths, 8, random.uniform);
    widths.forEach((width, i) => {
      const low = x[i] < width / 2 ? 0 : x[i] > 1 - width / 2 ? 1 - width : x[i] - width / 2;
      const cells = points.map((point) => Math.floor((8 * (point[i] - low)) / width));
      expect(cells.sort()).toEqual([0, 1, 2, 3, 4, 5, 6, 7]);
    });
  }));

test("a move is whole, unless it would go beyond its share of the way to a bound", () => {
  expect(moveShortOfBounds([0.5, 0.5, 0.2, 0, 1], [0.1, 9, -9, -1, -0.1], 0.6)).toEqual(
    [0.6, 0.8, 0.08, 0, 0.9].map((part) => expect.closeTo(part, 12)),
  );
});
