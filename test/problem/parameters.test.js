// Integers, choices and constraints.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { InputError, optimize } from "stillpoint";
import { Domain } from "../../dist/src/core/space/domain.js";
import { Random } from "../../dist/src/core/statistics/random.js";
import { Space } from "../../dist/src/core/space/space.js";
import { folderWith, runJson, spy } from "../support.js";
import { noisy, real, whole } from "./support.js";

test("the domain agrees with brute force on small integer problems", () => {
  const small = fc.integer({ min: -4, max: 4 });
  const constraint = fc.record({
    coefficients: fc.tuple(small, small, small),
    relation: fc.constantFrom("<=", "<", "=="),
    bound: small,
  });
  const space = new Space({ a: whole(-3, 3), b: whole(0, 5), c: { ...whole(1, 6), scale: "log" } });
  const all = new Domain(space.axes).enumerate(1000);
  expect(all).toHaveLength(7 * 6 * 6);
  fc.assert(
    fc.property(fc.array(constraint, { minLength: 1, maxLength: 3 }), fc.nat(), (constraints, seed) => {
      const holds = (x) =>
        constraints.every(({ coefficients, relation, bound }) => {
          const excess = Object.values(space.decode(x)).reduce(
            (total, value, i) => total + value * coefficients[i],
            -bound,
          );
          return { "<=": excess <= 0, "<": excess < 0, "==": excess === 0 }[relation];
        });
      const domain = new Domain(space.axes, constraints);
      expect(domain.isEmpty).toBe(!all.some(holds));
      if (domain.isEmpty) return;
      expect(domain.enumerate(1000)).toEqual(all.filter(holds));
      const { uniform } = Random.from(seed);
      expect([domain.snap([uniform(), uniform(), uniform()]), ...domain.scatter(3, uniform)].every(holds)).toBe(true);
    }),
    { seed: 1, numRuns: 150 },
  );
});

describe.each(["none", "white", "crn"])("with noise %s", (noise) => {
  test("a + b <= 7 in whole numbers is enumerated", async () => {
    const { calls, objective } = spy(noisy(({ a, b }) => a + b, noise));
    const parameters = { a: whole(0, 9), b: whole(0, 9) };
    const { x, evaluations } = await optimize({
      parameters,
      constraints: ["a + b <= 7"],
      objective,
      goal: "maximize",
      noise,
      budget: 300,
    });
    expect(x.a + x.b).toBe(7);
    expect(calls.every(({ x: { a, b } }) => a + b <= 7 && Number.isInteger(a) && Number.isInteger(b))).toBe(true);
    expect(new Set(calls.map((call) => JSON.stringify(call.x))).size).toBe(36);
    if (noise === "none") expect(evaluations).toBe(36);
  });

  const limited = (wait, cost, parameters) => {
    const objective = (x, run) => ({ cost: noisy(cost, noise)(x, run), wait: noisy(wait, noise)(x, run) });
    return optimize({ parameters, objective, constraints: ["wait <= 1"], noise, budget: 400 });
  };

  test("a constraint on an output steers to its edge", async () => {
    const wait = ({ a, b }) => a * a + b * b;
    const { x, constraints } = await limited(wait, ({ a, b }) => -a - b, { a: real(0, 2), b: real(0, 2) });
    expect(wait(x)).toBeLessThanOrEqual(1);
    expect(x.a + x.b).toBeGreaterThan(Math.SQRT2 - (noise === "none" ? 1e-4 : 0.06));
    expect(constraints[0].value).toBeCloseTo(wait(x), 1);
    expect(constraints[0].probability).toBeGreaterThan(0.5);
  });

  test("a constraint that nothing meets labels the nearest point infeasible", async () => {
    const result = await limited(
      ({ a }) => 2 + (a - 1) ** 2,
      ({ a }) => a,
      { a: real(-2, 2) },
    );
    expect([result.feasible, result.candidates[0].feasible]).toEqual([false, false]);
    expect(Math.abs(result.x.a - 1)).toBeLessThan(0.25);
    expect(result.constraints[0].probability).toBeLessThan(0.001);
    expect(result.warnings[0]).toMatch(/No point was found that meets "wait <= 1".*infeasible/);
  });
});

test.each([
  [{ constraints: ["a <= 5", "a + b >= 12", "b >= 0", "a + b <= 3"] }, /"a \+ b >= 12" and "a \+ b <= 3" contradict/],
  [{ constraints: ["2 * a + 2 * b == 7"] }, /cannot hold within the parameters' bounds, in whole numbers/],
  [{ constraints: ["a * b == 7"] }, /an equality must be linear/],
  [{ constraints: ["a + b"] }, /must compare/],
  [{ constraints: ["rule <= 1"] }, /rule is not a number/],
  [{ constraints: ["a <= 1"], start: { a: 2, b: 0, rule: "x" } }, /start: breaks a constraint/],
  [{ start: { a: 0.5, b: 0, rule: "x" } }, /a is 0.5, which is not a whole number/],
  [{ constraints: ["wait <= 1"], phase2: "vnsp" }, /can follow "wait <= 1"/],
  [{ parameters: { a: whole(0.5, 3) } }, /must be whole/],
  [{ parameters: { a: { choices: [1, "1"] } } }, /listed twice/],
  [{ statistic: { worstOf: 3 }, noise: "none" }, /needs noisy runs/],
])("%j is refused before any run", async (options, message) => {
  const { calls, objective } = spy(() => 0);
  const parameters = { a: whole(0, 9), b: whole(0, 9), rule: { choices: ["x", "y"] } };
  const error = await optimize({ parameters, objective, budget: 100, ...options }).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(message);
  expect(calls).toHaveLength(0);
});

test("a choice reaches the program as one argument, stays text in the CSV, and is read back from it", async () => {
  const choices = ["a; echo b", "=1+1", "<b>x</b>"];
  const study = {
    parameters: { rule: { choices } },
    simulator: { command: "sh model.sh {rule}" },
    noise: "none",
    budget: 10,
  };
  const folder = folderWith({ "study.yaml": study, "model.sh": 'printf "%s|%s\\n" "$#" "$1" >> seen; echo ${#1}' });
  expect((await runJson(folder)).x).toEqual({ rule: "=1+1" });
  expect(readFileSync(join(folder, "seen"), "utf8").trim().split("\n").sort()).toEqual(
    choices.map((choice) => `1|${choice}`).sort(),
  );
  const priorRuns = join(folder, "study.stillpoint/runs.csv");
  expect(readFileSync(priorRuns, "utf8")).toMatch(/,'=1\+1,/);
  const again = await optimize({
    parameters: study.parameters,
    objective: ({ rule }) => rule.length,
    noise: "none",
    budget: 10,
    priorRuns,
  });
  expect(again).toMatchObject({ x: { rule: "=1+1" }, evaluations: 1, warnings: [] });
});
