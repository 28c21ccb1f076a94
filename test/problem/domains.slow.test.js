// Each kind of method, on each awkward kind of domain.
import { describe, expect, test } from "vitest";
import { optimize } from "stillpoint";
import { spy } from "../support.js";
import { noisy, real, whole } from "./support.js";

describe.each(["none", "white", "crn"])("with noise %s", (noise) => {
  const CASES = {
    "a sliver": {
      parameters: { a: real(0, 10), b: real(0, 10), c: real(0, 10) },
      constraints: ["0 <= a - b <= 0.001", "c <= a"],
      gap: ({ a, b, c }) => (a - 3) ** 2 + (b - 3) ** 2 + (c - 1) ** 2,
      holds: ({ a, b, c }) => a >= b && a - b <= 0.001 && c <= a,
    },
    "shares that add up to one": {
      parameters: { a: real(0, 1), b: real(0, 1), c: real(0, 1) },
      constraints: ["a + b + c == 1"],
      gap: ({ a, b, c }) => 10 * ((a - 0.2) ** 2 + (b - 0.3) ** 2 + (c - 0.5) ** 2),
      holds: ({ a, b, c }) => Math.abs(a + b + c - 1) < 1e-11,
    },
    "log scales under a sum": {
      parameters: { a: { min: 1e-3, max: 10, scale: "log" }, b: { min: 1e-3, max: 10, scale: "log" } },
      constraints: ["a + b <= 1"],
      gap: ({ a, b }) => Math.log(4 / 27 / (a * b * b)),
      holds: ({ a, b }) => a + b <= 1,
    },
    "integers under a sum": {
      parameters: { a: whole(0, 50), b: whole(0, 50), c: whole(0, 50) },
      constraints: ["a + b + c <= 60"],
      gap: ({ a, b, c }) => ((a - 30) ** 2 + (b - 30) ** 2 + (c - 30) ** 2 - 300) / 10,
      holds: ({ a, b, c }) => a + b + c <= 60 && [a, b, c].every(Number.isInteger),
    },
    "a choice that moves the optimum": {
      parameters: { a: real(-2, 2), n: whole(0, 30), rule: { choices: ["p", "q", "r", "s"] } },
      gap: ({ a, n, rule }) =>
        (a - { p: 1, q: -1, r: 0.3, s: 0 }[rule]) ** 2 + ((n - 17) / 3) ** 2 + { p: 0.5, q: 1, r: 0, s: 0.8 }[rule],
      holds: ({ n }) => Number.isInteger(n),
    },
  };
  const PIPELINES = [
    {},
    { phase2: "kriging" },
    { phase1: "direct", phase2: noise === "crn" ? "vnsp" : "noisy-uobyqa" },
  ];

  test.each(Object.entries(CASES))(
    "%s: every run is legal and new, and the optimum is found",
    async (_, { gap, holds, ...options }) => {
      for (const pipeline of PIPELINES) {
        const { calls, objective } = spy(noisy(gap, noise));
        const { x } = await optimize({ ...options, ...pipeline, objective, noise, budget: 250 });
        expect([x, ...calls.map((call) => call.x)].every(holds)).toBe(true);
        if (pipeline.phase1) continue;
        expect(gap(x)).toBeLessThan(noise === "white" ? 0.11 : 0.01);
        expect(new Set(calls.map((call) => JSON.stringify(noise === "none" ? call.x : call))).size).toBe(calls.length);
      }
    },
  );
});
