// Rare events, failing regions, small extensions and extreme scales, across the methods.
import { join } from "node:path";
import { expect, test } from "vitest";
import { allocate, optimize, rollout, selectBest, smallestResource } from "stillpoint";
import { overSeeds } from "../bench/support.js";
import { bowl, box, folderWith, noisyBowl, normal, spy } from "./support.js";

const countOf = async (seeds, study) => (await overSeeds(seeds, study)).filter(Boolean).length;

test.each(["white", "crn"])("with %s noise, equal runs of a rare event prove nothing to selectBest", async (noise) => {
  const options = {
    designs: [0.1, 0.02, 0.15],
    simulate: (chance, { random }) => Number(random() < chance),
    budget: 1000,
    noise,
  };
  expect(await countOf(50, async (seed) => (await selectBest({ ...options, seed })).index !== 1)).toBeLessThanOrEqual(
    1,
  );
});

test("nor to rollout, smallestResource or a constraint", async () => {
  const tree = {
    actions: [0.08, 0.01],
    outcomes: (state) => [{ probability: 1, state }],
    indifference: 0.01,
    budget: 5000,
  };
  const simulate = (chance, { random }) => 100 * Number(random() < chance);
  expect(
    await countOf(50, async (seed) => (await rollout({ ...tree, simulate, seed })).index === 0),
  ).toBeLessThanOrEqual(10);

  // The chance is 0.03 at a resource of 14, and 0.01 just above 18.
  const late = (resource, _, { random }) => Number(random() < Math.exp(-resource / 4));
  const sizing = { simulate: late, resource: [1, 40], control: [0, 0], limit: 0.01, tolerance: 0.001, budget: 10_000 };
  expect(await countOf(15, async (seed) => (await smallestResource({ ...sizing, seed })).resource <= 15)).toBe(0);

  const objective = ({ a }, { random }) => ({ cost: a, late: Number(random() < 0.3 * (1 - a)) });
  const limited = { parameters: { a: { min: 0, max: 1 } }, objective, constraints: ["late <= 0.02"], budget: 150 };
  expect(
    await countOf(10, async (seed) => (await optimize({ ...limited, seed })).constraints[0].probability > 0.95),
  ).toBe(0);
});

test.each(["auto", "budgeted-quadratic"])(
  "%s falls back on a point that works when its minimum fails",
  async (phase2) => {
    const objective = (x, run) => (x[0] > 0.2 ? NaN : noisyBowl(x, run));
    const results = await overSeeds(10, (seed) => optimize({ ...box(2), objective, budget: 100, phase2, seed }));
    expect(results.every(({ x, interval }) => x[0] <= 0.2 && interval.every(Number.isFinite))).toBe(true);
  },
);

test("a wide failing region is not taken for a broken simulator", async () => {
  const parameters = { a: { min: 0, max: 300, type: "integer" } };
  expect(
    (await optimize({ parameters, objective: ({ a }) => (a < 120 ? NaN : (a - 250) ** 2), noise: "none", budget: 400 }))
      .x.a,
  ).toBe(250);
  for (const stable of [9, 25]) {
    const simulate = (resource, control, { random }) =>
      resource < stable ? Infinity : 5 + (control - 6) ** 2 + normal(random);
    expect(
      (
        await smallestResource({
          simulate,
          resource: [1, 40],
          control: [1, 15],
          limit: 7,
          tolerance: 0.05,
          budget: 5000,
        })
      ).resource,
    ).toBe(stable);
  }
});

const decay = ({ a, k }) => [1, 2, 3, 4, 5, 6, 7, 8].map((t) => a * Math.exp(-k * t));
const DATA = decay({ a: 100, k: 0.3 }).map((value, t) => value + [0.5, -0.8, 0.3, 1, -0.4, -0.6, 0.7, -0.2][t]);
const fit = (noise, options) =>
  optimize({
    parameters: { a: { min: 50, max: 200 }, k: { min: 0.05, max: 2 } },
    objective: (x, { random }) => ({ y: decay(x).map((value) => value + (noise === "none" ? 0 : normal(random))) }),
    observed: { data: { y: DATA } },
    noise,
    ...options,
  });

test.each([
  ["none", { budget: 12 }],
  ["white", { budget: 200, phase2: "budgeted-quadratic" }],
])("with noise %s, an unfinished fit has an interval that reaches the best one, at 100.2", async (noise, options) => {
  const reaches = ({ uncertainty: { a } }) => a.interval[0] < 100.2 && 100.2 < a.interval[1];
  expect(await countOf(10, async (seed) => reaches(await fit(noise, { ...options, seed })))).toBeGreaterThanOrEqual(8);
});

test("constraints in a calibration are not blamed on the data", async () => {
  expect((await fit("none", { budget: 60, constraints: ["a + 100 * k == 130"] })).warnings).toEqual([]);
  expect((await fit("none", { budget: 60, constraints: ["a + 100 * k <= 120"] })).warnings[0]).toMatch(
    /lies on a constraint/,
  );
});

test.each([
  ["none", 30, 40],
  ["white", 80, 83],
  ["crn", 80, 81],
])("with noise %s, a slightly larger budget loses nothing", async (noise, first, second) => {
  const journal = join(folderWith(), "journal");
  const [before, after] = [await fit(noise, { budget: first, journal }), await fit(noise, { budget: second, journal })];
  expect(after.uncertainty.a.standardError).toBeLessThan(1.3 * before.uncertainty.a.standardError);
  expect(after.candidates[0].runs).toBe(before.candidates[0].runs + (noise === "none" ? 0 : second - first));
});

test("constraints keep their digits over many decades", async () => {
  const wide = { min: 1e-12, max: 1e3, scale: "log" };
  const cases = {
    "a == 2 * b": ({ a, b }) => Math.abs(a / (2 * b) - 1) < 1e-10,
    "a + b <= 5e-12": ({ a, b }) => a + b <= 5e-12,
  };
  for (const [constraint, holds] of Object.entries(cases)) {
    const { calls, objective } = spy(({ a }) => (Math.log10(a) + 8) ** 2);
    const { x } = await optimize({
      parameters: { a: wide, b: wide },
      constraints: [constraint],
      objective,
      noise: "none",
      budget: 60,
    });
    expect(calls.every((call) => holds(call.x))).toBe(true);
    expect(x.a / (constraint.includes("==") ? 1e-8 : 4e-12)).toBeCloseTo(1, 1);
  }
});

test("rounding does not refuse fixed values or a start, and a start may be partial", async () => {
  const [unit, objective] = [{ min: 0, max: 1 }, (x) => bowl(Object.values(x))];
  const study = (options) =>
    optimize({ parameters: { a: unit, b: unit }, objective, noise: "none", budget: 1, ...options });
  expect(
    (await study({ parameters: { a: { value: 0.1 }, b: { value: 0.2 } }, constraints: ["a + b == 0.3"] })).x.a,
  ).toBe(0.1);
  expect((await study({ start: { a: 0.1, b: 0.2 }, constraints: ["a + b <= 0.3"] })).x.b).toBeCloseTo(0.2, 9);
  expect((await study({ start: { a: 0.25 } })).x).toEqual({ a: 0.25, b: 0.5 });
});

test("rollout tells apart states that JSON would not", async () => {
  const outcomes = (wear) => [{ probability: 1, state: new Map([["wear", wear]]) }];
  const simulate = (state, { random }) => state.get("wear") + random();
  expect(
    (await rollout({ actions: [5, 0], outcomes, simulate, scheme: "finite-states", indifference: 0.1, budget: 100 }))
      .index,
  ).toBe(1);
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

test.each(["none", "white"])(
  "with noise %s, an integer that makes up for a rate widens its interval",
  async (noise) => {
    const { uncertainty, warnings } = await optimize({
      parameters: {
        rate: { min: 0.01, max: 0.2 },
        agents: { min: 1, max: 12, type: "integer" },
        a: { min: 50, max: 200, type: "integer" },
      },
      objective: ({ rate, agents, a }, { random }) => ({
        y: decay({ a, k: rate * agents }).map((y) => y + (noise === "none" ? 0 : normal(random))),
      }),
      observed: { data: { y: DATA } },
      noise,
      budget: 200,
    });
    expect(uncertainty.agents.interval[1] - uncertainty.agents.interval[0]).toBeGreaterThan(3);
    expect(uncertainty.rate.interval[1] / uncertainty.rate.interval[0]).toBeGreaterThan(1.5);
    expect(warnings.join()).toMatch(/cannot determine rate and agents/);
  },
);

test("a misspelt name in a constraint stops the study after three runs", async () => {
  const { calls, objective } = spy(() => 1);
  const study = optimize({
    parameters: { service: { min: 0, max: 1 } },
    objective,
    constraints: ["servce <= 2"],
    budget: 100,
  });
  await expect(study).rejects.toThrow(/Did you mean "service"/);
  expect(calls).toHaveLength(3);
});
