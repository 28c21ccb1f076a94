import { describe, expect, test } from "vitest";
import { optimize } from "stillpoint";
import * as functions from "stillpoint/testfunctions";
import { chebyquadRuns } from "../../bench/problems/deterministic.js";
import { average } from "../../bench/support.js";
import { bowl, box, gaps, normal, spy } from "../support.js";

describe("without noise", () => {
  test.each(chebyquadRuns)(
    "UOBYQA is near Powell's count on Chebyquad, n=$dimension",
    async ({ options, count, optimum }) => {
      const { value, evaluations, interval, stopReason } = await optimize(options);
      expect(value).toBeCloseTo(optimum, 12);
      expect(evaluations).toBeLessThanOrEqual(1.5 * count);
      expect([interval, stopReason]).toEqual([[value, value], "converged"]);
    },
  );
});

describe("Phase II", () => {
  const alone = { ...box(2, -10, 10), phase1: "none", start: [-1, 1.2] };

  test("VNSP meets Table 7's target, ahead of fixed samples", async () => {
    const gap = async (phase2) =>
      average(await gaps(5, functions.perturbedRosenbrock(), { ...alone, budget: 10_000, phase2 }));
    const [variable, ...fixed] = [
      await gap("vnsp"),
      await gap({ method: "uobyqa", replications: 10 }),
      await gap({ method: "uobyqa", replications: 100 }),
    ];
    expect(variable).toBeLessThan(Math.min(1e-3, ...fixed));
  });

  test("VNSP's sample never grows under additive noise", async () => {
    const { calls, objective } = spy(functions.rosenbrock({ deviation: 5 }).problem.objective);
    const { x } = await optimize({ ...alone, objective, noise: "crn", budget: 5000, confirmation: 10, phase2: "vnsp" });
    expect(new Set(calls.map(({ seed }) => seed)).size).toBe(3 + 10);
    expect(x).toEqual([expect.closeTo(1, 3), expect.closeTo(1, 3)]);
  });

  test("Noisy UOBYQA meets rows of Tables 10 and 11", async () => {
    const options = { phase1: "none", phase2: "noisy-uobyqa" };
    // The thesis starts Table 10 with a radius of 2.
    const phase2 = { method: "noisy-uobyqa", initialRadius: 0.1 };
    for (const [variance, published] of Object.entries({ 0.001: 0.14, 0.01: 0.28, 0.1: 0.44, 1: 0.61 })) {
      const problem = functions.rosenbrock({ deviation: Math.sqrt(variance) });
      expect(average(await gaps(30, problem, { ...alone, phase2, start: [-1.2, 1], budget: 200 }))).toBeLessThan(
        published,
      );
    }
    expect(average(await gaps(8, functions.pricing({ customers: 43_000 }), { ...options, budget: 200 }))).toBeLessThan(
      0.25,
    );
  });

  test("Noisy UOBYQA stops once the edge cannot be told from the centre", async () => {
    const phase2 = { method: "noisy-uobyqa", maxReplications: 10 };
    const objective = (x, { random }) => bowl(x) + 0.01 * normal(random);
    const { stopReason, evaluations } = await optimize({
      ...box(2),
      objective,
      budget: 100_000,
      phase1: "none",
      phase2,
    });
    expect(stopReason).toBe("converged");
    expect(evaluations).toBeLessThan(2000);
  });

  test.each([
    ["uobyqa", "none"],
    ["vnsp", "crn"],
    ["noisy-uobyqa", "white"],
  ])("%s finds an optimum on a bound from inside", async (phase2, noise) => {
    const tilted = ([a, b, c]) => (a - 2) ** 2 + (b - a / 2) ** 2 + c;
    const { calls, objective } = spy((x, { random }) => tilted(x) + (noise === "none" ? 0 : 1e-3 * normal(random)));
    const { x } = await optimize({ ...box(3), objective, noise, budget: 1500, phase1: "none", phase2 });
    expect(x).toEqual([1, expect.closeTo(0.5, 1), -1]);
    expect(calls.every((call) => call.x.every((value) => Math.abs(value) <= 1))).toBe(true);
  });
});
