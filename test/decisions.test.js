import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { allocate, optimize, rollout, selectBest, smallestResource } from "stillpoint";
import { allocateTable, constrainedPcs, costTable, decideDose, mixed, policyCost } from "../bench/decision-problems.js";
import { QUADRATIC_TABLE, quadraticFinalPoint, sizeMixed, therapy } from "../bench/decision-problems.js";
import { average, overSeeds } from "../bench/support.js";
import { iterationsFor } from "../dist/src/decisions/size/bounds.js";
import { bowl, box, folderWith, linesOf, noisyBowl, normal, root, stillpoint } from "./support.js";

describe("selectBest", () => {
  const designs = [3, 1, 1.2, 5];
  const simulate = (design, { random }) => design + normal(random);

  test("OCBA-CO reaches the reference PCS, well ahead of equal allocation", async () => {
    expect(Math.abs((await constrainedPcs(220, "ocba", 500)) - 0.949)).toBeLessThan(0.03);
    expect(await constrainedPcs(220, "equal", 500)).toBeLessThan(0.85);
  });

  test("it spends the budget on the close pair, or stops at a target", async () => {
    const { index, replications, evaluations } = await selectBest({ designs, simulate, budget: 2000, batch: 3 });
    expect([index, evaluations]).toEqual([1, 2000]);
    expect(replications[1] + replications[2]).toBeGreaterThan(1800);
    const early = await selectBest({ designs, simulate, budget: 2000, goal: "maximize", targetPcs: 0.99 });
    expect(early).toMatchObject({ index: 3, stopReason: "converged", evaluations: 40 });
  });

  test("shared seeds settle a gap that noise would hide", async () => {
    expect(
      await selectBest({ designs: [1, 0.999], simulate, noise: "crn", budget: 100, targetPcs: 0.999 }),
    ).toMatchObject({ index: 1, evaluations: 20 });
  });

  test("several limits hold together, and none feasible is said", async () => {
    const limited = (design, run) => ({
      value: simulate(design, run),
      constraint: [-design, design].map((mean) => mean + 0.3 * normal(run.random)),
    });
    expect(await selectBest({ designs, simulate: limited, limit: [-2, 4], budget: 300 })).toMatchObject({
      index: 0,
      feasible: true,
    });
    const none = await selectBest({ designs, simulate: limited, limit: [-6, 9], budget: 300 });
    expect(none).toMatchObject({
      index: 3,
      feasible: false,
      warnings: [expect.stringMatching(/No design is feasible/)],
    });
  });

  test("a design that always fails is left out", async () => {
    const { index, warnings } = await selectBest({
      designs,
      simulate: (design, run) => (design === 1 ? NaN : simulate(design, run)),
      budget: 200,
    });
    expect([index, warnings[0]]).toEqual([2, expect.stringMatching(/left out: 1/)]);
  });
});

describe("smallestResource", () => {
  test.each([{}, { method: "gradient" }, { noise: "crn" }])("%j finds b = 11 in the mixed test", async (options) => {
    const results = await overSeeds(4, (seed) => sizeMixed({ ...options, budget: 30_000, seed }));
    expect(results.map(({ resource }) => resource)).toEqual([11, 11, 11, 11]);
    expect(results.every(({ evaluations, value }) => evaluations <= 30_000 && value < 3.2)).toBe(true);
  });

  test("the iteration bound is the reference's", () => expect(iterationsFor(1 / 0.425, 0.001, 4.5)).toBe(11));

  test("repeated looks call a mean on the limit feasible no more often than the significance", async () => {
    const options = {
      simulate: (_, __, { random }) => normal(random),
      resource: [1, 1],
      control: [0, 0],
      limit: 0,
      tolerance: 0,
      budget: 1500,
    };
    const firsts = await overSeeds(200, (seed) =>
      smallestResource({ ...options, seed }).then(
        ({ trials }) => trials[0].verdict,
        () => "none",
      ),
    );
    expect(firsts.filter((verdict) => verdict === "feasible").length).toBeLessThanOrEqual(5);
  });

  test("without noise it agrees with the closed form, at the ends of both ranges too", () =>
    fc.assert(
      fc.asyncProperty(fc.integer({ min: 1, max: 40 }), fc.integer({ min: -2, max: 12 }), async (needed, best) => {
        const least = (Math.min(10, Math.max(0, best)) - best) ** 2;
        const simulate = (resource, control) => (control - best) ** 2 - least + needed - resource;
        const { resource } = await smallestResource({
          simulate,
          resource: [1, 40],
          control: [0, 10],
          limit: 1e-6,
          tolerance: 0,
          budget: 500,
          noise: "none",
        });
        expect(resource).toBe(needed);
      }),
      { seed: 1, numRuns: 40 },
    ));

  test("several controls, and the cheapest feasible one", async () => {
    const simulate = (resource, [a, b], { random }) =>
      (a - 3) ** 2 + (b - a + 1) ** 2 + 21 - 2 * resource + 0.2 * normal(random);
    const options = {
      simulate,
      resource: [1, 30],
      control: [
        [0, 10],
        [0, 10],
      ],
      limit: 0,
      tolerance: 0.02,
      budget: 20_000,
    };
    expect((await smallestResource(options)).resource).toBe(11);
    // The feasible set at 11 is an ellipse whose lowest b is 2 − √2.
    const { control, resource } = await smallestResource({ ...options, cost: (_, [, b]) => b });
    expect(simulate(resource, control, { random: () => 0.25 })).toBeLessThan(1e-9);
    expect(control[1]).toBeLessThan(2 - Math.SQRT2 + 0.05);
  });
});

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

describe("budgeted quadratic", () => {
  test.each(QUADRATIC_TABLE)("%s ends at the reference point", async (_, objective, published) => {
    (await quadraticFinalPoint(objective)).forEach((part, i) => expect(part).toBeCloseTo(published[i], 3));
  });

  test("the worth of one more run is the reference tr Λ", async () => {
    const phase2 = { method: "budgeted-quadratic", convex: false, initialRadius: 0.0005, cost: 22 };
    const { nextRunWorth } = await optimize({
      objective: QUADRATIC_TABLE[0][1],
      ...box(2, -5000, 5000),
      noise: "none",
      budget: 21,
      phase1: "none",
      phase2,
    });
    expect(Math.round(nextRunWorth)).toBe(922 - 22);
  });

  test.each(["optimum", "information"])("by the %s rule, a dearer run stops it sooner", async (rule) => {
    const study = (cost) =>
      optimize({
        ...box(2),
        objective: noisyBowl,
        budget: 300,
        phase1: "none",
        phase2: { method: "budgeted-quadratic", rule, cost },
      });
    const [dear, free] = [await study(2e-6), await study(0)];
    expect([dear.stopReason, dear.nextRunWorth <= 0, dear.evaluations < 100, free.evaluations]).toEqual([
      "converged",
      true,
      true,
      300,
    ]);
    expect(bowl(free.x)).toBeLessThan(1e-3);
  });

  test("the convexity restriction leaves a saddle, and the method serves as Phase I", async () => {
    const saddle = { ...box(2), objective: ([a, b]) => a * a - (b - 0.1) ** 2, noise: "none", budget: 40 };
    expect((await optimize({ ...saddle, phase1: "none", phase2: "budgeted-quadratic" })).x[1]).toBe(-1);
    expect((await optimize({ ...saddle, phase1: "budgeted-quadratic" })).value).toBeCloseTo(-1.21, 6);
  });
});

describe("rollout", () => {
  test("the radiotherapy policies cost what was computed independently", () => {
    const costs = therapy.policies.map((policy) => policyCost(therapy.start, policy, 30_000));
    [2.64, 0.751, 0.479, 0.39, 0.379].forEach((published, k) =>
      expect(Math.abs(costs[k] / published - 1)).toBeLessThan(0.03),
    );
  });

  // From state s the cost to go is s, so the Q-factors are 2.5, 2.4 and 4.
  const TREE = [
    [
      [0.5, 0, 2],
      [0.5, 0, 3],
    ],
    [
      [0.8, 0.2, 2],
      [0.2, 0.2, 3],
    ],
    [[1, 1, 3]],
  ];
  const small = (options) =>
    rollout({
      actions: TREE,
      outcomes: (action) => action.map(([probability, cost, state]) => ({ probability, cost, state })),
      simulate: (state, { random }) => state + normal(random),
      indifference: 0.02,
      budget: 1e5,
      ...options,
    });

  test("each scheme is right about as often as its PCS says, and shared states cost fewer trajectories", async () => {
    const costs = {};
    for (const scheme of ["by-state", "finite-states", "by-policy"]) {
      const results = await overSeeds(60, (seed) => small({ scheme, seed, targetPcs: 0.95 }));
      expect(results.filter(({ index }) => index === 1).length).toBeGreaterThanOrEqual(45);
      expect(results.every(({ pcs }) => pcs >= 0.95)).toBe(true);
      costs[scheme] = average(results.map(({ evaluations }) => evaluations));
    }
    expect(costs["finite-states"]).toBeLessThan(costs["by-state"] / 2);
  });

  test("tied actions do not stall it", async () => {
    const last = await decideDose({ stage: 9, dose: Array(11).fill(0.95) });
    expect(last).toMatchObject({ index: 1, pcs: 1, evaluations: 250 });
  });

  test("probabilities must add up", () =>
    expect(small({ actions: [[[0.5, 0, 1]]] })).rejects.toThrow(/action 0: the probabilities add up to 0.5/));
});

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

test.each([
  ["select", /Best design, counting from 0: number 2: doctors = 3, rule = shortest first/],
  ["size", /Smallest that meets the limit: buses = 7, with headway/],
  ["allocate", /surgery 16, medicine 25, children 7, maternity 11, intensive 5\n.*none is lower/],
])("the %s example runs from the command line", async (kind, answer) => {
  const folder = folderWith();
  cpSync(join(root, "examples", kind), folder, { recursive: true, filter: (path) => !path.endsWith(".stillpoint") });
  expect((await stillpoint(folder, kind, "study.yaml", "--workers", 2)).stdout).toMatch(answer);
  expect((await stillpoint(folder, "status", "study.yaml")).stdout).toMatch(answer);
  expect(JSON.parse(readFileSync(join(folder, "study.stillpoint/result.json"))).stopReason).toBe("converged");
});
