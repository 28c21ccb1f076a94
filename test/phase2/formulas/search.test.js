import { expect, test } from "vitest";
import { optimize } from "stillpoint";
import { box } from "../../support.js";
import { ABSCISSAE, studyOf } from "./support.js";

const polynomial = (c, t) => c.reduce((total, factor, i) => total + factor * t ** i, 0);
/** The least that its worst error can be is 1/8, at t² − 1/8. */
const quartic = {
  ...box(4, -2, 2),
  objective: (c) => ({ error: ABSCISSAE.map((t) => t ** 4 - polynomial(c, t)) }),
  formula: "max(abs(error))",
};

test.each(["none", "white", "crn"])(
  "Chebyshev's best polynomial takes ten runs a parameter, with noise %s",
  async (noise) => {
    const { x, value } = await optimize({ ...quartic, noise, budget: 40 });
    expect(value).toBeCloseTo(1 / 8, 4);
    [-1 / 8, 0, 1, 0].forEach((factor, i) => expect(x[i]).toBeCloseTo(factor, 3));
  },
);

test("the same errors in decibels, which plunge at their nulls, lead to the same polynomial", async () => {
  const objective = (c) => ({ level: quartic.objective(c).error.map((e) => 20 * Math.log10(Math.abs(e) + 1e-12)) });
  const { value } = await optimize({ ...quartic, objective, formula: "max(level)", noise: "none", budget: 80 });
  expect(value).toBeCloseTo(20 * Math.log10(1 / 8), 1);
});

test("a mask on a complex output is met at its edge", async () => {
  // |1 / (1 + i f τ)| ≤ 1/2 from f = 2 on needs τ ≥ √3 / 2.
  const frequency = [0.5, 1, 2, 4];
  const { x, feasible } = await optimize({
    parameters: { tau: { min: 0.1, max: 3 } },
    objective: ({ tau }) => ({ frequency, z: { re: frequency.map(() => 1), im: frequency.map((f) => f * tau) } }),
    formula: "min(db(1 / z[frequency <= 1]))",
    goal: "maximize",
    constraints: ["abs(1 / z[frequency >= 2]) <= 0.5"],
    noise: "none",
    budget: 25,
  });
  expect(feasible).toBe(true);
  expect(x.tau).toBeCloseTo(Math.sqrt(3) / 2, 3);
});

test("whole numbers, a choice and a limit on parameters are kept to", async () => {
  // With the odd basis t⁴ cannot be followed at all. With the even one, c = 8 is best, and the limit allows only 7.
  const { x } = await optimize({
    parameters: {
      a: { min: -2, max: 2 },
      c: { min: 0, max: 20, type: "integer" },
      basis: { choices: ["odd", "even"] },
    },
    start: { a: 1, c: 2, basis: "odd" },
    objective: ({ a, c, basis }) => ({
      error: ABSCISSAE.map((t) => 8 * t ** 4 - a - c * (basis === "odd" ? t : t * t)),
    }),
    formula: "max(abs(error))",
    constraints: ["c <= 7"],
    noise: "none",
    budget: 60,
  });
  expect(x).toMatchObject({ c: 7, basis: "even" });
  // The errors 8t⁴ − 7t² run from −1.5 to 1 at these points.
  expect(x.a).toBeCloseTo(-0.25, 2);
});

test("lists that change their length are searched by the formula's value", async () => {
  const objective = ([a, b]) => ({ terms: [(a - 0.3) ** 2, (b + 0.2) ** 2, ...(a > 0.1 ? [0] : [])] });
  const { value } = await optimize({ ...box(2), objective, formula: "max(terms)", noise: "none", budget: 120 });
  expect(value).toBeLessThan(1e-3);
});

test("a selection that moves with the design is not taken for a fixed one", async () => {
  // Only the second term counts at the start. Following it alone would lead to 1, where the first is at its worst.
  const objective = ([a]) => ({ cost: [4 * a, 1 - a], counts: [a - 0.5, 1] });
  const study = { ...box(1, 0, 1), start: [0.1], objective, formula: "max(cost[counts > 0])", noise: "none" };
  expect((await optimize({ ...study, budget: 60 })).value).toBeLessThan(0.53);
});

test("noise that the first repeat misses is found by a later one", async () => {
  const objective = ([a, b], { random }) => ({ y: [a - 0.3, b + 0.2].map((y) => y + (a > 0.1 ? 0.1 * random() : 0)) });
  const { x, interval } = await optimize({ ...box(2), start: [0, 0], objective, formula: "sum(y^2)", budget: 200 });
  expect(Math.hypot(x[0] - 0.25, x[1] + 0.25)).toBeLessThan(0.04);
  expect(interval[0]).toBeLessThan(interval[1]);
});

test("the runs do not depend on the number of workers", async () => {
  const study = { ...studyOf("transformer-6"), batch: 4, budget: 40 };
  const objective = async (x) => study.objective(x);
  expect(await optimize({ ...study, objective, workers: 3 })).toEqual(await optimize(study));
});
