import { expect, test } from "vitest";
import { optimize } from "stillpoint";
import { spy } from "../support.js";
import { CURVED, domainOf, expectLegalPoints } from "./curved.js";
import { noisy, real, whole } from "./support.js";

async function legalAnswer({ gap, holds, ...options }, settings) {
  const { calls, objective } = spy(noisy(gap, settings.noise));
  const { x } = await optimize({ ...options, ...settings, objective });
  expect([x, ...calls.map((call) => call.x)].filter((values) => !holds(values))).toEqual([]);
  return x;
}

test.each(Object.entries(CURVED))("%s: the optimum is found, and no run breaks a constraint", async (_, problem) => {
  for (const noise of ["none", "white"]) {
    const gap = problem.gap(await legalAnswer(problem, { noise, budget: 100 }));
    expect(Math.abs(gap)).toBeLessThan(noise === "none" ? 1e-6 : 0.05);
  }
});

test.each([
  { phase2: "kriging", noise: "white" },
  { phase1: "direct", phase2: "noisy-uobyqa", noise: "white" },
  { phase1: "latin-hypercube", phase2: "vnsp", noise: "crn" },
  { phase1: { method: "classification", candidatePoints: 300 }, phase2: "uobyqa", noise: "none" },
  { phase1: "none", phase2: "budgeted-quadratic", noise: "white" },
])("no run of %j breaks one", async (settings) => {
  await legalAnswer(CURVED["a derived ratio on log scales"], { ...settings, budget: 120 });
  if (settings.phase2 !== "budgeted-quadratic")
    await legalAnswer(CURVED["a choice, an integer and a real"], { ...settings, budget: 120 });
});

test("a fit that a curved constraint holds back ends on it", async () => {
  const { calls, objective } = spy(({ a, b }) => ({ y: [a, b, a, b] }));
  const { x, warnings } = await optimize({
    parameters: { a: real(0, 5), b: real(0, 5) },
    constraints: ["a^2 + b^2 <= 1"],
    observed: { data: { y: [2.9, 4.1, 3.1, 3.9] } },
    objective,
    noise: "none",
    budget: 100,
  });
  expect(calls.every(({ x: { a, b } }) => a ** 2 + b ** 2 <= 1)).toBe(true);
  expect(x).toEqual({ a: expect.closeTo(0.6, 3), b: expect.closeTo(0.8, 3) });
  expect(warnings.join()).toContain("lies on a constraint");
});

const AWKWARD = {
  "no slope": {
    parameters: { a: real(0, 100), b: real(0, 1) },
    constraints: ["abs(floor(a) - 37) <= 0.5"],
    holds: ({ a }) => a >= 37 && a < 38,
  },
  "no value in most of the box": {
    parameters: { a: real(-9, 1), b: real(0, 1) },
    constraints: ["sqrt(a) / b >= 1"],
    holds: ({ a, b }) => b > 0 && Math.sqrt(a) / b >= 1,
  },
  "one corner": {
    parameters: { a: real(0, 1), b: real(0, 1) },
    constraints: ["a * b >= 1"],
    holds: ({ a, b }) => a * b >= 1,
  },
  "a bend too narrow to be sampled": {
    parameters: { a: real(0, 1), b: real(0, 1) },
    constraints: ["a + 1e6 * max(0, 1e-6 - abs(b - 0.5)) <= 0.7"],
    holds: ({ a, b }) => a <= 0.7 && b !== 0.5,
  },
  "loose bounds": {
    parameters: { a: real(0, 1e6), b: real(-500, 500) },
    constraints: ["a * a + exp(b) <= 2", "b >= -1"],
    holds: ({ a, b }) => a * a + Math.exp(b) <= 2 && b >= -1,
  },
  "integers under an equality": {
    parameters: { k: whole(0, 300), m: whole(0, 300), n: { ...whole(1, 300), scale: "log" } },
    constraints: ["k + m + n == 100", "k * m * n >= 36000"],
    holds: ({ k, m, n }) => k + m + n === 100 && k * m * n >= 36000,
  },
};

test.each(Object.entries(AWKWARD))("%s: every point that is given is legal", expectLegalPoints);

test("an empty region names the constraints that empty it", () =>
  expect(
    domainOf({ parameters: { a: real(0, 5), b: real(0, 5) }, constraints: ["a <= 4", "a * b >= 1", "a + b <= 1.9"] }),
  ).rejects.toThrow('no point was found that meets "a * b >= 1" and "a + b <= 1.9" within'));
