import { describe, expect, test } from "vitest";
import { optimize } from "stillpoint";
import * as functions from "stillpoint/testfunctions";
import { directProblems } from "../../bench/problems/deterministic.js";
import { directCount } from "../../bench/reports/papers/deterministic.js";
import { average, median } from "../../bench/support.js";
import { gaps, spy } from "../support.js";

describe("without noise", () => {
  test.each(directProblems)("DIRECT takes $count evaluations on $name", (problem) => {
    expect(directCount(problem)).toBe(problem.count);
  });
});

test.each(["normal", "t"])(
  "Noisy DIRECT with the %s posterior meets Table 3, replicating only near the optimum",
  async (posterior) => {
    const problem = functions.goldsteinPrice();
    const options = { budget: 3000, phase1: { method: "direct", posterior }, phase2: "none" };
    expect(average(await gaps(6, problem, options))).toBeLessThan(0.5);

    const { calls, objective } = spy(problem.problem.objective);
    await optimize({ ...problem.problem, ...options, objective });
    const counts = new Map();
    for (const { x } of calls) counts.set(problem.mean(x), (counts.get(problem.mean(x)) ?? 0) + 1);
    expect(median([...counts].filter(([value]) => value > 100).map(([, count]) => count))).toBe(3);
    expect(Math.max(...counts.values())).toBeGreaterThan(50);
  },
);
