import { expect, test } from "vitest";
import { optimize } from "stillpoint";
import { bowl, countOf, spy } from "../support.js";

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

test("equal runs of a rare event prove nothing to a constraint", async () => {
  const objective = ({ a }, { random }) => ({ cost: a, late: Number(random() < 0.3 * (1 - a)) });
  const limited = { parameters: { a: { min: 0, max: 1 } }, objective, constraints: ["late <= 0.02"], budget: 150 };
  expect(
    await countOf(10, async (seed) => (await optimize({ ...limited, seed })).constraints[0].probability > 0.95),
  ).toBe(0);
});
