// The geometry of a front, against brute force and closed forms.
import fc from "fast-check";
import { expect, test } from "vitest";
import { beats, volumeOf } from "../../bench/problems/fronts.js";
import { Random } from "../../dist/src/core/statistics/random.js";
import { frontOf, kneeOf, representatives } from "../../dist/src/tradeoffs/search/front.js";
import { cover, Rays, undominated } from "../../dist/src/tradeoffs/search/hypervolume.js";

const times = (count, make) => Array.from({ length: count }, (_, k) => make(k));
const designsOn = (curve, count = 401) => times(count, (k) => ({ values: curve(k / (count - 1)) }));

test("the exact volume that the tests lean on is right for boxes that overlap", () => {
  expect(
    volumeOf(
      [
        [0, 0.5],
        [0.5, 0],
      ],
      1,
    ),
  ).toBeCloseTo(0.75, 12);
  expect(
    volumeOf(
      [
        [0, 0.5, 0.5],
        [0.5, 0, 0.5],
        [0.5, 0.5, 0],
      ],
      1,
    ),
  ).toBeCloseTo(0.5, 12);
});

test.each([2, 3, 4])("rays measure the volume that designs dominate in %i objectives", (objectives) => {
  const random = Random.from("rays", objectives);
  const rays = new Rays(objectives, 4000);
  for (const count of [1, 5, 30]) {
    const points = times(count, () => times(objectives, () => 0.8 * random.uniform()));
    const covered = points.reduce((so, point) => cover(so, rays.volumesOf(point)), new Float64Array(rays.count));
    expect(Math.abs(covered.reduce((a, b) => a + b) / volumeOf(points, 1.1) - 1)).toBeLessThan(0.02);
  }
});

test("the undominated points are those that brute force finds", () => {
  const points = fc.uniqueArray(fc.array(fc.nat(5), { minLength: 3, maxLength: 3 }), { selector: String });
  fc.assert(
    fc.property(points, (all) => {
      const expected = all.filter((one) => !all.some((other) => other !== one && beats(other, one)));
      expect(new Set(undominated(all, (point) => point))).toEqual(new Set(expected));
    }),
    { seed: 1 },
  );
});

test("a negligible gain at a great loss is no part of the front, whatever the units", () => {
  for (const unit of [1e-9, 1, 1e9]) {
    const line = designsOn((t) => [t, unit * (1 - t)], 11);
    const { members, extent } = frontOf([...line, { values: [-1e-4, 50 * unit] }], []);
    expect(new Set(members)).toEqual(new Set(line));
    expect(extent.widths).toEqual([1, unit]);
  }
});

test("the designs that stand for a straight front are its ends, and nearly even steps between", () => {
  const chosen = representatives(
    frontOf(
      designsOn((t) => [t, 1 - t]),
      [],
    ),
    new Rays(2, 600),
    9,
  );
  expect(chosen.slice(0, 2).map(({ values }) => values[0])).toEqual([0, 1]);
  const sorted = chosen.map(({ values }) => values[0]).sort((a, b) => a - b);
  sorted.forEach((value, k) => expect(Math.abs(value - k / 8)).toBeLessThan(0.02));
});

test("the knee of a hyperbola is its vertex, in any units", () => {
  const { values } = kneeOf(designsOn((t) => [10 ** (2 * t - 1), 500 * 10 ** (1 - 2 * t)]));
  expect(values).toEqual([1, 500]);
});
