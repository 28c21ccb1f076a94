// Series of preferred numbers and even steps, against the standard's tables and brute force.
import fc from "fast-check";
import { expect, test } from "vitest";
import { optimize } from "stillpoint";
import { optimizationProblem } from "../../dist/src/calibration/problem.js";
import { seriesWithin, stepsWithin } from "../../dist/src/core/space/levels.js";
import { Random } from "../../dist/src/core/statistics/random.js";
import { spaceOf, startOf } from "../../dist/src/problem/parameters.js";
import { spy } from "../support.js";

const problemOf = (parameters, constraints) =>
  optimizationProblem(spaceOf({ parameters }), { noise: "none", constraints }, undefined, "formula");

test("the series have the standard's values, the irregular ones too", () => {
  expect(seriesWithin("E6", 1, 10)).toEqual([1, 1.5, 2.2, 3.3, 4.7, 6.8, 10]);
  expect(seriesWithin("E12", 2e-9, 1e-8)).toEqual([
    2.2e-9, 2.7e-9, 3.3e-9, 3.9e-9, 4.7e-9, 5.6e-9, 6.8e-9, 8.2e-9, 1e-8,
  ]);
  expect(seriesWithin("E24", 2400, 5100)).toEqual([2400, 2700, 3000, 3300, 3600, 3900, 4300, 4700, 5100]);
  expect(seriesWithin("E48", 0.8, 1.2)).toEqual([0.825, 0.866, 0.909, 0.953, 1, 1.05, 1.1, 1.15]);
  expect(seriesWithin("E96", 45, 53)).toEqual([45.3, 46.4, 47.5, 48.7, 49.9, 51.1, 52.3]);
  expect(seriesWithin("E192", 9, 9.6)).toEqual([9.09, 9.2, 9.31, 9.42, 9.53]);
  for (const count of [6, 12, 24, 48, 96, 192])
    expect(seriesWithin(`E${count}`, 1e-3, 1e3)).toHaveLength(6 * count + 1);
});

test("steps are the numbers that a person would type", () => {
  const [start, size, count] = [fc.integer({ min: -999, max: 999 }), ...Array(2).fill(fc.integer({ min: 1, max: 99 }))];
  fc.assert(
    fc.property(start, size, count, fc.integer({ min: -15, max: 9 }), (first, step, steps, exponent) => {
      const typed = (digits) => Number(`${digits}e${exponent}`);
      const wanted = Array.from({ length: steps + 1 }, (_, k) => typed(first + k * step));
      expect(stepsWithin(typed(step), wanted[0], wanted.at(-1))).toEqual(wanted);
    }),
    { seed: 1, numRuns: 300 },
  );
  expect(stepsWithin(0.4, 0.1, 1.2)).toEqual([0.1, 0.5, 0.9]);
});

const parameters = { r: { min: 0.9, max: 25, series: "E6" }, gap: { min: -0.3, max: 0.75, step: 0.1 } };
const [RS, GAPS] = [
  [1, 1.5, 2.2, 3.3, 4.7, 6.8, 10, 15, 22],
  [-0.3, -0.2, -0.1, 0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7],
];
const ALL = RS.flatMap((r) => GAPS.map((gap) => ({ r, gap })));

test("positions follow the value or its logarithm, and neighbours are a level apart", async () => {
  const { space, domain } = await problemOf({ ...parameters, flat: { ...parameters.r, scale: "linear" } });
  const x = space.encode({ r: 4.7, gap: 0.1 + 0.2, flat: 1 });
  [Math.log(4.7) / Math.log(22), 0.6, 0].forEach((position, i) => expect(x[i]).toBeCloseTo(position, 12));
  [Math.log(6.8 / 3.3) / 2 / Math.log(22), 0.1, 0.5 / 21].forEach((step, i) =>
    expect(domain.stepAt(x, i)).toBeCloseTo(step, 12),
  );
  expect(domain.neighbours(x).map((point) => Object.values(space.decode(point)))).toEqual([
    [3.3, 0.3, 1],
    [6.8, 0.3, 1],
    [4.7, 0.2, 1],
    [4.7, 0.4, 1],
    [4.7, 0.3, 1.5],
  ]);
});

test.each([
  ["r + 10 * gap <= 6.3", ({ r, gap }) => Math.round(10 * r + 100 * gap) <= 63],
  ["r - 2 * gap == 2.1", ({ r, gap }) => Math.round(10 * r - 20 * gap) === 21],
  ["1.4 <= r * gap <= 1.95", ({ r, gap }) => r * gap >= 1.4 && r * gap <= 1.95],
])("the domain of %s is what brute force gives", async (constraint, holds) => {
  const { space, domain } = await problemOf(parameters, [constraint]);
  const feasible = ALL.filter(holds).map((one) => JSON.stringify(one));
  const named = (x) => JSON.stringify(space.decode(x));
  expect(domain.enumerate(1000).map(named).sort()).toEqual(feasible.sort());
  const random = Random.from(1);
  const snapped = Array.from({ length: 50 }, () => domain.snap([random.uniform(), random.uniform()]));
  const points = [...snapped, ...domain.scatter(20, random.uniform), ...snapped.flatMap((x) => domain.neighbours(x))];
  for (const x of points) expect(feasible).toContain(named(x));
  expect(new Set(snapped.map(named)).size).toBeGreaterThan(Math.min(10, feasible.length / 2));
});

test("a search runs only listed values, and finds the best of them", async () => {
  const miss = ({ r, gap }) => Math.log(r / 6) ** 2 + (gap - 0.33) ** 2;
  const { calls, objective } = spy(miss);
  const priorRuns = [5, 4.7].map((r) => ({ x: { r, gap: 0 }, value: miss({ r, gap: 0 }) }));
  const { x, warnings } = await optimize({ parameters, objective, priorRuns, noise: "none", budget: 30 });
  expect(x).toEqual({ r: 6.8, gap: 0.3 });
  for (const call of calls) expect(ALL).toContainEqual(call.x);
  expect(warnings.join()).toMatch(/Left out 1 of 2 prior runs.*r is 5, which is not a value of E6 from 1 to 22/);
});

test("a start goes to the nearest listed values that the constraints allow", async () => {
  const { space, domain } = await problemOf(parameters, ["r + gap <= 22.5"]);
  const at = (start) => space.decode(startOf(space, domain, start));
  expect(at({ r: 0.95, gap: 0.74 })).toEqual({ r: 1, gap: 0.7 });
  expect(at([5.5, 0.12])).toEqual({ r: 4.7, gap: 0.1 });
  expect(domain.admits(space.encode(at({ r: 20, gap: 0.7 })))).toBe(true);
  expect(() => at({ r: 22, gap: 0.7 })).toThrow("breaks a constraint");
  expect(() => at({ r: 30 })).toThrow("r is 30, which is not a value of E6");
});

test("a range with one value of its series is fixed there", () => {
  expect(spaceOf({ parameters: { r: { min: 4, max: 5, series: "E6" } } }).decode([])).toEqual({ r: 4.7 });
});

test.each([
  [{ series: "E25" }, /a\.series: "E25" is unknown/],
  [{ series: "E6", min: 0 }, /a\.series: needs a min above 0/],
  [{ series: "E6", min: 7, max: 9 }, /E6 has no value from 7 to 9/],
  [{ series: "E6", step: 1 }, /cannot go with a step/],
  [{ series: "E6", type: "integer" }, /gives 1.5, but the type is integer/],
  [{ step: 0 }, /a\.step: must be above 0/],
  [{ step: 1e-9 }, /more than 100000 values/],
  [{ step: 20 }, /is larger than the range/],
])("refuses %j", async (keys, message) => {
  const study = { parameters: { a: { min: 1, max: 10, ...keys } }, objective: () => 1, budget: 50 };
  await expect(optimize(study)).rejects.toThrow(message);
});
