import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { allocate, selectBest } from "stillpoint";
import { allocateTable, costTable, decideDose, mixed, sizeMixed } from "../../bench/problems/decisions.js";
import { folderWith, linesOf, normal } from "../support.js";

test.each([
  [() => selectBest({ designs: [], simulate: () => 0, budget: 10 }), /designs: must have at least 1/],
  [() => selectBest({ designs: [1, 2, 3], simulate: () => 0, budget: 5 }), /least budget for 3 designs is 6/],
  [
    () => allocate({ cost: () => 0, limits: [2, 3], total: 6, costBound: 1 }),
    /total: 6 is more than the players' limits allow/,
  ],
  [() => allocate({ cost: () => 0, limits: [2, 3], total: 3, costBound: 1, start: [3, 0] }), /above its limit/],
  [() => sizeMixed({ resource: [1, 5] }), /No resource from 1 to 5 is feasible/],
  [() => sizeMixed({ resource: [5, 1] }), /resource: the low end/],
  [() => sizeMixed({ simulate: () => NaN }), /No run succeeded/],
])("bad input %# names its cause", (call, message) => expect(call()).rejects.toThrow(message));

test.each([
  [
    "select",
    (options) =>
      selectBest({
        designs: [1, 1.1, 2],
        simulate: async (design, { random }) => design + normal(random),
        budget: 100,
        ...options,
      }),
  ],
  ["size", (options) => sizeMixed({ simulate: async (...run) => mixed(...run), budget: 400, limit: 4, ...options })],
  [
    "allocate",
    (options) => allocateTable(costTable(1, false), { total: 100, method: "sandwich-random", budget: 100, ...options }),
  ],
  ["rollout", (options) => decideDose({ stage: 6, dose: Array(11).fill(0.5) }, { budget: 400, ...options })],
])("%s gives one result with any workers and after a cut journal, and goes on with more budget", async (_, decide) => {
  const journal = join(folderWith(), "journal");
  const whole = await decide({ journal });
  const lines = linesOf(journal);
  writeFileSync(journal, lines.slice(0, lines.length >> 1).join("\n"));
  expect(await decide({ journal, workers: 4 })).toEqual(whole);
  expect((await decide({ journal, budget: 500 })).evaluations).toBeGreaterThanOrEqual(whole.evaluations);
});
