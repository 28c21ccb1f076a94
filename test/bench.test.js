import { join } from "node:path";
import { expect, test } from "vitest";
import { factorEffects, isClear, pairedEffect } from "../bench/runner/effects.js";
import { average, count } from "../bench/support.js";
import { sequence } from "../dist/src/core/numerics/vectors.js";
import { Random } from "../dist/src/core/statistics/random.js";
import { folderWith, linesOf, root, start } from "./support.js";

const bench = (...words) => start(process.execPath, [join(root, "bench/run.js"), ...words]);

test("a paired effect is Student's", () => {
  // Their mean is 0.9 and their variance 0.45, so t = 3, and 2.776 is the 97.5% point for four degrees of freedom.
  const effect = pairedEffect([0.2, 1.2, 0.2, 1.2, 1.7]);
  expect(effect.mean / effect.error).toBeCloseTo(3, 9);
  expect([isClear(effect), isClear({ ...effect, mean: 2.7 * effect.error })]).toEqual([true, false]);
});

test("an ablation finds a true effect, and calls a false one clear in at most 5% of cases", () => {
  const trials = sequence(300, (seed) => {
    const random = Random.from("ablation", seed);
    const studyIn = (group) => {
      const factors = sequence(9, () => Number(random.uniform() < 0.25));
      return { factors, value: 10 * group + factors[0] + (0.2 + 0.3 * group) * random.normal() };
    };
    return factorEffects(sequence(4, (group) => sequence(24, () => studyIn(group))));
  });
  expect(average(trials.map(([{ mean }]) => mean))).toBeCloseTo(1, 1);
  // Of 2,400 tests at 5%, more than 150 are clear once in 300 times.
  expect(
    count(
      trials.flatMap((effects) => effects.slice(1)),
      isClear,
    ),
  ).toBeLessThanOrEqual(150);
});

test("a comparison tells a worse setting from the same one, and keeps its studies", async () => {
  const keep = join(folderWith(), "studies.jsonl");
  const common = ["short", "--only", "branin|gauss|pricing-2", "--seeds", "10", "--keep", keep, "--against", "default"];
  expect((await bench(...common)).stdout).toMatch(/^short: the same\./m);
  expect((await bench(...common, "--with", "phase2=none", "--with", "phase1=none")).stdout).toMatch(/^short: WORSE\./m);
  expect(linesOf(keep)).toHaveLength(60);
});

test.each([
  [["nothing"], /no board or report "nothing"/],
  [["short", "--seeds", "0"], /--seeds must be a whole number/],
  [["short", "--with", "without=luck"], /no heuristic "luck"/],
  [["short", "--with", "build=/nowhere"], /holds no built package/],
  [["speed", "--against", "default"], /is a report/],
])("%j is refused", async (words, message) =>
  expect(await bench(...words)).toMatchObject({ status: 2, stderr: expect.stringMatching(message) }),
);
