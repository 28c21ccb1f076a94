// Which kind of noise the runs of an output show.
import { describe, expect, test } from "vitest";
import { Site } from "../../dist/src/core/archive.js";
import { sequence } from "../../dist/src/core/numerics/vectors.js";
import { Random } from "../../dist/src/core/statistics/random.js";
import { diagnose } from "../../dist/src/surrogate/index.js";
import { siteWith } from "../core/support.js";

const about = { site: new Site([0.5]) };

test.each([
  ["none", (x) => x],
  ["normal", (x, random) => x + random.normal()],
  ["0 or 1", (x, random) => 3 + 4 * (random.uniform() < x)],
  ["rare large values", (x, random) => x + random.normal() + 500 * (random.uniform() < 0.03)],
  ["heavy-tailed", (x, random) => x + random.normal() / random.uniform()],
])("noise that is %s is mostly diagnosed as such from 300 runs", (kind, simulate) => {
  const kinds = sequence(40, (seed) => {
    const random = Random.from(kind, seed);
    const runsAt = (x) => sequence(6, () => simulate(x, random));
    const sites = sequence(50, (k) => siteWith(runsAt(k / 50), [k / 50]));
    return diagnose({ sites, noise: "white", about }).kind;
  });
  expect(kinds.filter((one) => one === kind).length).toBeGreaterThanOrEqual(30);
});

test("an output has two levels only if all its runs have", () => {
  const levelsOf = (...runs) => diagnose({ sites: runs.map((values) => siteWith(values)), noise: "white" }).levels;
  expect(levelsOf([10, 2], [2])).toEqual([2, 10]);
  for (const values of [[], [0, 0], [0, 1, 2]]) expect(levelsOf(values)).toBeUndefined();
});

test("repeats that agree on a plateau do not show that there is no noise", () => {
  const sites = [0, 0, 0, 1, 2].map((value, k) => siteWith(k < 3 ? [value, value, value] : [value], [k]));
  expect(diagnose({ sites, noise: "white" }).isExact).toBeUndefined();
});

test("the user's word that there is no noise holds until two runs differ", () => {
  const isExact = (...runs) => diagnose({ sites: runs.map((values) => siteWith(values)), noise: "none" }).isExact;
  expect([isExact([1], [2]), isExact([1, 3], [2])]).toEqual([true, undefined]);
});

describe("a rare large value", () => {
  const ordinary = sequence(11, (k) => siteWith([0.01 * k], [0.45 + 0.01 * k]));
  function judge(values, others = ordinary) {
    const { jump, suspects } = diagnose({ sites: [...others, siteWith(values, [0.505])], noise: "white", about });
    return { jump, suspect: suspects.at(0)?.site.x };
  }

  test("is only suspected from one run", () => expect(judge([20])).toEqual({ suspect: [0.505] }));
  test("is shown by an ordinary repeat", () => expect(judge([20.05, 0.05]).jump).toBeCloseTo(20, 12));
  test("is a bad point if the repeat is high too", () => expect(judge([20, 20.1])).toEqual({}));
  test("is not suspected in ordinary noise", () => expect(judge([0.15])).toEqual({}));
  test("is not suspected among too few runs", () => expect(judge([20], ordinary.slice(0, 3))).toEqual({}));
});
