import { describe, expect, test } from "vitest";
import { optimize } from "stillpoint";
import { QUADRATIC_TABLE, quadraticFinalPoint } from "../../bench/problems/decisions.js";
import { bowl, box, noisyBowl } from "../support.js";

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
