import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { allocate } from "stillpoint";
import { allocateTable, costTable } from "../../bench/problems/decisions.js";
import { average, overSeeds } from "../../bench/support.js";

describe("allocate", () => {
  const allocationsOf = ([limit, ...rest]) =>
    limit === undefined
      ? [[]]
      : allocationsOf(rest).flatMap((others) => Array.from({ length: limit + 1 }, (_, items) => [items, ...others]));
  const player = fc.record({
    drops: fc.array(fc.nat(9), { maxLength: 4 }),
    floor: fc.nat(5),
    weight: fc.integer({ min: 1, max: 3 }),
  });
  const METHODS = ["sandwich", "sandwich-widest", "sandwich-random", "one-opt", "myopic", "prescient"];
  const instance = fc.record({
    players: fc.array(player, { minLength: 1, maxLength: 4 }),
    share: fc.nat(100),
    convex: fc.boolean(),
    isWeighted: fc.boolean(),
    isWorst: fc.boolean(),
    method: fc.constantFrom(...METHODS),
    direction: fc.constantFrom("add", "remove"),
    budget: fc.option(fc.integer({ min: 1, max: 12 }), { nil: undefined, freq: 2 }),
    batch: fc.integer({ min: 1, max: 3 }),
  });

  test("it agrees with brute force: always in its bounds, and exactly where the method promises", () =>
    fc.assert(
      fc.asyncProperty(instance, async ({ players, share, isWeighted, isWorst, ...options }) => {
        const table = players.map(({ drops, floor }) => {
          const ordered = options.convex ? drops.toSorted((a, b) => b - a) : drops;
          return [...ordered, 0].map((_, k) => ordered.slice(k).reduce((total, drop) => total + drop, floor));
        });
        const weights = players.map(({ weight }) => (isWeighted ? weight : 1));
        const combine = isWorst && METHODS.indexOf(options.method) < 4 ? "max" : "sum";
        const stockOf = (allocation) => allocation.reduce((total, items, k) => total + items * weights[k], 0);
        const costOf = (allocation) =>
          allocation.map((items, k) => table[k][items]).reduce((a, b) => (combine === "max" ? Math.max(a, b) : a + b));
        const all = allocationsOf(table.map(({ length }) => length - 1));
        const total = Math.round((share * stockOf(all.at(-1))) / 100);
        const isPlain = weights.every((weight) => weight === 1);
        const feasible = all.filter((allocation) =>
          isPlain ? stockOf(allocation) === total : stockOf(allocation) <= total,
        );
        const least = Math.min(...feasible.map(costOf));

        const result = await allocateTable(table, { ...options, total, weights, combine, costBound: 41 });
        const { allocation, bounds, stopReason, warnings, evaluations } = result;
        expect(feasible).toContainEqual(allocation);
        expect([warnings, evaluations <= (options.budget ?? Infinity)]).toEqual([[], true]);
        expect([bounds[0] <= least + 1e-9, costOf(allocation) <= bounds[1] + 1e-9]).toEqual([true, true]);
        const isExact = options.method.startsWith("sandwich") || (options.convex && isPlain && combine === "sum");
        if (isExact && stopReason === "converged") expect(costOf(allocation)).toBe(least);
      }),
      { seed: 1, numRuns: 1500 },
    ));

  test("the restricted rule evaluates the reference share of the points", async () => {
    for (const [convex, share] of [
      [true, 0.41],
      [false, 0.63],
    ]) {
      const counts = await overSeeds(
        10,
        async (seed) => (await allocateTable(costTable(seed, convex), { total: 100, convex })).evaluations,
      );
      expect(Math.abs(average(counts) / 220 - share)).toBeLessThan(0.05);
    }
  });

  test.each([
    [[9, 3, 5, 1], /player 0 is not monotone/],
    [[9, 8, 7.5, 0], /player 0 is not convex/],
    [[1200, 8, 4, 2], /outside 0 to the costBound/],
  ])("costs of %j are reported", async (costs, message) => {
    const { warnings } = await allocateTable([costs, [0, 0, 0, 0]], { total: 3, convex: true, method: "myopic" });
    expect(warnings[0]).toMatch(message);
  });

  test("1-Opt stays at a user's start that is already best, after few evaluations", async () => {
    const table = costTable(1, true);
    const { allocation } = await allocateTable(table, { total: 100, convex: true });
    const result = await allocateTable(table, { total: 100, convex: true, method: "one-opt", start: allocation });
    expect(result.allocation).toEqual(allocation);
    expect(result.evaluations).toBeLessThanOrEqual(60);
  });
});

test.each(["sandwich", "one-opt", "myopic", "prescient"])("%s leaves out points that fail", async (method) => {
  const cost = (player, items) => [100, 400, 900][player] / items;
  const { allocation, evaluations } = await allocate({
    cost,
    limits: [20, 20, 20],
    total: 18,
    costBound: 900,
    convex: true,
    method,
  });
  expect(allocation).toEqual([3, 6, 9]);
  expect(evaluations).toBeLessThan(30);
});
