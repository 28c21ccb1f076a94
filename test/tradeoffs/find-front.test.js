// findFront on simulators without noise, whose studies are quick, and its refusals.
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import { findFront, optimize } from "stillpoint";
import { beats } from "../../bench/problems/fronts.js";
import { folderWith, runsIn, spy } from "../support.js";
import { bowls, twoBowls } from "./support.js";

const exact = { ...twoBowls, objective: bowls, noise: "none", budget: 24 };

test("without noise, the front is made of runs, and lies on the closed form", async () => {
  const { front, knee, warnings, evaluations } = await findFront(exact);
  expect([warnings, evaluations]).toEqual([[], 24]);
  expect(front.length).toBeGreaterThan(10);
  for (const { x, values, intervals, basis } of front) {
    expect(values).toEqual(bowls(x));
    expect([intervals.near, basis.near]).toEqual([[values.near, values.near], "runs"]);
    expect(Math.sqrt(values.near) + Math.sqrt(values.far)).toBeLessThan(1.1);
  }
  expect(front.map(({ values }) => values.near)).toEqual(front.map(({ values }) => values.near).sort((a, b) => a - b));
  expect(Math.abs(front[knee].x.x - 0.5)).toBeLessThan(0.1);
});

test("a small discrete space gives the front that enumeration gives, and stops", async () => {
  const outputs = ({ beds, ward }) => ({
    served: Math.sqrt(beds) * { a: 1, b: 1.5, c: 1.4 }[ward],
    rent: { a: 0, b: 3.3, c: 4 }[ward],
  });
  const result = await findFront({
    parameters: { beds: { min: 1, max: 6, type: "integer" }, ward: { choices: ["a", "b", "c"] }, price: { value: 2 } },
    derived: { wages: "price * beds" },
    objective: outputs,
    objectives: { served: { maximize: "served" }, cost: { minimize: "wages + rent" } },
    constraints: ["beds <= 5"],
    noise: "none",
    budget: 60,
  });
  const all = [1, 2, 3, 4, 5].flatMap((beds) =>
    [..."abc"].map((ward) => {
      const { served, rent } = outputs({ beds, ward });
      return { x: { beds, ward, price: 2 }, values: [-served, 2 * beds + rent] };
    }),
  );
  const best = all.filter((one) => !all.some((other) => other !== one && beats(other.values, one.values)));
  expect(result.front.map(({ x }) => x)).toEqual(best.sort((a, b) => a.values[0] - b.values[0]).map(({ x }) => x));
  expect(result).toMatchObject({ stopReason: "converged", evaluations: 16 });
  expect(result.front[0].derived).toEqual({ wages: 10 });
});

test("bounds give lists, a bare number is the output named value, and a formula of it is scored once", async () => {
  const objectives = { twice: { maximize: "2 * value" }, square: { minimize: "value^2" } };
  const { front } = await findFront({
    lower: [0],
    upper: [3],
    objective: ([a]) => a,
    objectives,
    noise: "none",
    budget: 8,
  });
  for (const { x, values } of front) expect(values).toEqual({ twice: 2 * x[0], square: x[0] ** 2 });
  expect(front.length).toBeGreaterThan(4);
});

test("an optimization's limit on a bare answer reads the answer, and not its formula", async () => {
  const options = { formula: "10 * value", constraints: ["value <= 2"], goal: "maximize", noise: "none", budget: 40 };
  const { x } = await optimize({ lower: [0], upper: [3], objective: ([a]) => a, ...options });
  expect(x[0]).toBeCloseTo(2, 2);
});

test("the start is run first, and constraints on parameters hold at every run", async () => {
  const { objective, calls } = spy(bowls);
  await findFront({ ...exact, objective, start: { x: 0.2, y: 0.1 }, constraints: ["x^2 + y^2 <= 0.5"], budget: 14 });
  expect(calls[0].x.x).toBeCloseTo(0.2, 12);
  for (const { x } of calls) expect(x.x ** 2 + x.y ** 2).toBeLessThanOrEqual(0.5 + 1e-9);
});

describe("it says so", () => {
  test.each([
    [{ constraints: ["near <= -1"] }, /front is empty.*No point that was run met near <= -1/, { front: [] }],
    [{ objectives: { a: { minimize: "near" }, b: { minimize: "2 * near" } } }, /a single design/, { knee: 0 }],
    [{ objective: () => ({ near: 1, far: 2 }) }, /gave near the same value/, { stopReason: "flat" }],
    [
      { parameters: { ...twoBowls.parameters, y: { min: 0.6, max: 1 } }, budget: 30 },
      /y is on its lower bound, 0.6/,
      {},
    ],
    [{ noise: "white" }, /always agreed/, {}],
  ])("with %j", async (changes, warning, expected) => {
    const result = await findFront({ ...exact, budget: 18, ...changes });
    expect(result.warnings).toContainEqual(expect.stringMatching(warning));
    expect(result).toMatchObject(expected);
  });
});

test.each([
  [{ objectives: { a: { minimize: "near" } } }, /objectives: a trade-off needs two or more/],
  [{ objectives: Object.fromEntries([..."abcde"].map((name) => [name, { minimize: "near" }])) }, /the most is 4/],
  [{ objectives: { a: {}, b: { minimize: "far" } } }, /objectives\.a: needs exactly one of minimize and maximize/],
  [{ objectives: { a: { minimize: "near", maximize: "far" }, b: { minimize: "far" } } }, /exactly one/],
  [{ objectives: { a: { minimise: "near" }, b: { minimize: "far" } } }, /Did you mean "?minimize/],
  [{ objectives: { a: { minimize: "near +" }, b: { minimize: "far" } } }, /objectives\.a\.minimize/],
  [{ objectives: { "a b": { minimize: "near" }, b: { minimize: "far" } } }, /a name must be/],
  [{ objectives: { a: { minimize: "naer" }, b: { minimize: "far" } } }, /in the objective a, .*Did you mean "?near/],
  [{ budget: 6 }, /the least budget for this front is 7/],
  [{ parameters: { x: { value: 1 } } }, /free to vary/],
  [{ parameters: { x: { min: 0, max: 1, prior: { normal: [0, 1] } } } }, /prior.*needs a study with observed/],
  [{ parameters: { x: { choices: [...Array(101).keys()] } } }, /can take 100/],
  [{ objective: () => NaN }, /No run succeeded/],
])("%j is refused", async (changes, message) => {
  await expect(findFront({ ...exact, ...changes })).rejects.toThrow(message);
});

describe("prior runs without noise", () => {
  const grid = [-0.5, 0, 0.25, 0.5, 0.75, 1, 1.5].flatMap((x) => [-0.4, 0.3, 0.8].map((y) => ({ x, y })));
  const priorRunsOf = (simulate) => grid.map((x) => ({ x, outputs: simulate(x) }));

  test("those of a simulator that has changed are left out, even if only its second objective has", async () => {
    const priorRuns = priorRunsOf((x) => ({ ...bowls(x), far: 0.9 * bowls(x).far }));
    const { front, warnings } = await findFront({ ...exact, priorRuns });
    expect(warnings).toEqual([expect.stringMatching(/far was 2.466 and is now 2.74. .*All 21 were left out/)]);
    for (const { x, values } of front) expect(values).toEqual(bowls(x));
  });

  test("a front's journal gives the same study whatever order its runs finished in", async () => {
    const seeds = [];
    for (const workers of [1, 3]) {
      const journal = join(folderWith(), "journal.jsonl");
      const objective = async (x) => setTimeout(x.x < 0.5 ? 5 : 0, bowls(x));
      await findFront({ ...exact, budget: 10, objective, journal, workers });
      const next = join(folderWith(), "journal.jsonl");
      await findFront({ ...exact, budget: 7, priorRuns: journal, journal: next });
      seeds.push(runsIn(next).map(({ seed, point }) => [seed, point]));
    }
    expect(seeds[1]).toEqual(seeds[0]);
  });

  test.each([
    [1, []],
    [1.02, [expect.stringMatching(/mass was 1010 and is now 990.37/)]],
  ])("an output near its limit is judged by its own size, if it was %d times as large", async (factor, expected) => {
    const objective = (x) => ({ ...bowls(x), mass: 1000.37 + 20 * x.x });
    const priorRuns = priorRunsOf((x) => ({ ...bowls(x), mass: +(factor * objective(x).mass).toPrecision(3) }));
    const { warnings } = await findFront({ ...exact, objective, constraints: ["mass <= 1025"], budget: 8, priorRuns });
    expect(warnings).toEqual(expected);
  });

  test("they make no front of a study that is interrupted before all three are made again", async () => {
    const controller = new AbortController();
    const objective = (x) => (controller.abort(), bowls(x));
    const priorRuns = priorRunsOf((x) => (x === grid[0] ? bowls(x) : { near: 0, far: 0 }));
    const { front, warnings } = await findFront({ ...exact, objective, priorRuns, signal: controller.signal });
    expect(front.map(({ x }) => x)).toEqual([{ x: -0.5, y: expect.closeTo(-0.4) }]);
    expect(warnings).toContainEqual(expect.stringContaining("left out until"));
  });

  test("those that a table rounded to three digits are kept, and are not taken for noise", async () => {
    const rounded = (x) => Object.fromEntries(Object.entries(bowls(x)).map(([name, v]) => [name, +v.toPrecision(3)]));
    const { front, warnings } = await findFront({ ...exact, budget: 8, priorRuns: priorRunsOf(rounded) });
    expect(warnings).toEqual([]);
    expect(front.map(({ x }) => x)).toContainEqual({ x: 0.5, y: expect.closeTo(0.3) });
  });
});

describe("a constraint that names an objective", () => {
  const objectives = { a: { minimize: "2 * near" }, b: { minimize: "far" }, side: { maximize: "x + y" } };
  const frontWith = (constraints, changes) => findFront({ ...exact, budget: 14, objectives, constraints, ...changes });

  test("means its formula", async () => {
    expect(await frontWith(["a <= 1", "2 * side <= 2"])).toEqual(
      await frontWith(["2 * near <= 1", "2 * (x + y) <= 2"]),
    );
  });

  test("means an output or a parameter of that name first", async () => {
    const objective = (x) => ({ ...bowls(x), a: 7, side: 7 });
    expect((await frontWith(["a <= 6"], { objective })).front).toEqual([]);
    const { front } = await frontWith(["x <= 0.25"], { objectives: { x: { minimize: "far" }, a: objectives.a } });
    expect(Math.max(...front.map(({ x }) => x.x))).toBeLessThanOrEqual(0.25 + 1e-9);
    await expect(frontWith(["side <= 1"], { objective })).rejects.toThrow(
      /side, which is an objective and also an output/,
    );
  });
});

describe("outputs that strain a model", () => {
  const parameters = { a: { min: 0, max: 1 }, b: { min: 0, max: 1 } };
  const square = { parameters, objectives: { f: { minimize: "f" }, g: { minimize: "g" } }, budget: 50 };
  const line = ({ a, b }, noise) => ({ f: a + b + noise, g: 1 - a + b + noise });

  test.each([1, 2, 3])("a penalty near the largest double does not make a front seem flat (seed %d)", async (seed) => {
    const objective = (x, { random }) => (x.b > 0.6 ? { f: 1e300, g: 1e300 } : line(x, 0.05 * random()));
    expect((await findFront({ ...square, objective, seed })).stopReason).toBe("budget");
  });

  test.each([1, 2, 3])("no design is sure to meet a limit on a chance that none meets (seed %d)", async (seed) => {
    const objective = (x, { random }) => ({ ...line(x, 0.03 * random()), bad: Number(random() < 0.15 + 0.3 * x.a) });
    const { front } = await findFront({ ...square, objective, constraints: ["bad <= 0.1"], budget: 60, seed });
    expect(front.filter(({ feasibility }) => feasibility > 0.99)).toEqual([]);
  });
});
