// Problems whose optimum lies on a nonlinear constraint. Each `gap` is 0 there, by Lagrange's condition or by brute force.
import { expect } from "vitest";
import { Space } from "../../dist/src/core/space/space.js";
import { Random } from "../../dist/src/core/statistics/random.js";
import { parseDerived } from "../../dist/src/problem/formulas/derived.js";
import { constrain } from "../../dist/src/problem/problem.js";
import { real, whole } from "./support.js";

const log = (min, max) => ({ min, max, scale: "log" });
const levels = Array.from({ length: 40 }, (_, k) => k + 1);
const pairCost = (m, n) => ((m - 25) ** 2 + (n - 18) ** 2) / 100;
const leastPairCost = Math.min(...levels.flatMap((m) => levels.filter((n) => m * n <= 200).map((n) => pairCost(m, n))));

export const CURVED = {
  "a hyperbola": {
    parameters: { a: real(0, 5), b: real(0, 5) },
    constraints: ["a * b >= 1"],
    gap: ({ a, b }) => a + 4 * b - 4,
    holds: ({ a, b }) => a * b >= 1,
  },
  "a derived ratio on log scales": {
    parameters: { beta: log(0.01, 10), gamma: log(0.01, 10) },
    derived: { R0: "beta / gamma" },
    constraints: ["R0 < 4", "beta + gamma <= 5"],
    gap: ({ beta, gamma }) => Math.log(beta / 2) ** 2 + Math.log(gamma / 0.125) ** 2 - 2 * Math.log(2) ** 2,
    holds: ({ beta, gamma }) => beta / gamma < 4 && beta + gamma <= 5,
  },
  "a ball in four dimensions": {
    parameters: { a: real(-2, 2), b: real(-2, 2), c: real(-2, 2), d: real(-2, 2) },
    constraints: ["a^2 + b^2 + c^2 + d^2 <= 1"],
    gap: ({ a, b, c, d }) => a + 2 * b + 2 * c + 4 * d + 5,
    holds: ({ a, b, c, d }) => a ** 2 + b ** 2 + c ** 2 + d ** 2 <= 1,
  },
  "the outside of a disc": {
    parameters: { a: real(-2, 2), b: real(-2, 2) },
    constraints: ["hypot(a, b) >= 1"],
    gap: ({ a, b }) => 4 * ((a - 0.3) ** 2 + (b - 0.4) ** 2 - 0.25),
    holds: ({ a, b }) => Math.hypot(a, b) >= 1,
  },
  "a ball of four billionths of the box": {
    parameters: { a: real(0, 10), b: real(0, 10), c: real(0, 10) },
    constraints: ["(a - 7)^2 + (b - 2)^2 + (c - 3)^2 <= 0.0001"],
    gap: ({ a, b, c }) => 100 * (a - 7 + 2 * (b - 2) + 2 * (c - 3)) + 3,
    holds: ({ a, b, c }) => (a - 7) ** 2 + (b - 2) ** 2 + (c - 3) ** 2 <= 0.0001,
  },
  "the smaller of two discs": {
    parameters: { a: real(-5, 5), b: real(-5, 5) },
    constraints: ["min(hypot(a + 1, b) - 2, hypot(a - 3, b - 4) - 0.2) <= 0"],
    gap: ({ a, b }) => 5.2 - 0.6 * a - 0.8 * b,
    holds: ({ a, b }) => Math.hypot(a + 1, b) <= 2 || Math.hypot(a - 3, b - 4) <= 0.2,
  },
  "a circle in a plane": {
    parameters: { a: real(-2, 2), b: real(-2, 2), c: real(-2, 2) },
    constraints: ["a + b + c == 0", "a^2 + b^2 + c^2 <= 2"],
    gap: ({ a, b }) => a - b + 2,
    holds: ({ a, b, c }) => Math.abs(a + b + c) < 1e-11 && a ** 2 + b ** 2 + c ** 2 <= 2,
  },
  "a product of integers": {
    parameters: { m: whole(1, 40), n: whole(1, 40) },
    constraints: ["m * n <= 200"],
    gap: ({ m, n }) => pairCost(m, n) - leastPairCost,
    holds: ({ m, n }) => m * n <= 200,
  },
  "a choice, an integer and a real": {
    parameters: { size: { choices: [2, 1, 5] }, n: whole(1, 12), a: real(0.1, 4) },
    constraints: ["size * n * a >= 20"],
    gap: ({ size, n, a }) => 2 * size + n / 2 + 1.6 * a - (4 + 3 + 1.6 * (20 / 12)),
    holds: ({ size, n, a }) => size * n * a >= 20,
  },
};

export async function domainOf({ parameters, constraints, derived }) {
  const space = new Space(parameters);
  return constrain(space, constraints, await parseDerived({ derived }, space));
}

/** Whatever the domain gives meets the constraints, and stays where it is when it is snapped again. */
export async function expectLegalPoints(name, problem) {
  const { space, domain } = await domainOf(problem);
  const { uniform } = Random.from(name);
  const asked = Array.from({ length: 15 }, (_, k) =>
    space.axes.map(() => (k < 5 ? Math.round(2 * uniform()) / 2 : uniform())),
  );
  const snapped = asked.map((x) => domain.snap(x));
  const points = [...snapped, ...domain.scatter(10, uniform), ...domain.neighbours(snapped[0])];
  expect(points.map((x) => space.decode(x)).filter((x) => !problem.holds(x))).toEqual([]);
  expect(points.map((x) => space.decode(domain.snap(x)))).toEqual(points.map((x) => space.decode(x)));
}
