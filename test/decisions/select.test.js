import { describe, expect, test } from "vitest";
import { selectBest } from "stillpoint";
import { constrainedPcs } from "../../bench/problems/decisions.js";
import { countOf, normal } from "../support.js";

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
