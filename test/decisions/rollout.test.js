import { describe, expect, test } from "vitest";
import { rollout } from "stillpoint";
import { decideDose, policyCost, therapy } from "../../bench/problems/decisions.js";
import { average, overSeeds } from "../../bench/support.js";
import { countOf, normal } from "../support.js";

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

test("rollout tells apart states that JSON would not", async () => {
  const outcomes = (wear) => [{ probability: 1, state: new Map([["wear", wear]]) }];
  const simulate = (state, { random }) => state.get("wear") + random();
  expect(
    (await rollout({ actions: [5, 0], outcomes, simulate, scheme: "finite-states", indifference: 0.1, budget: 100 }))
      .index,
  ).toBe(1);
});

test("equal runs of a rare event prove nothing to rollout", async () => {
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
});
