// Tolerances and yields, against closed forms.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { openStudy, optimize } from "stillpoint";
import { optimizationProblem } from "../../dist/src/calibration/problem.js";
import { Space } from "../../dist/src/core/space/space.js";
import { normalCdf } from "../../dist/src/core/statistics/distributions.js";
import { chanceInterval, mean, standardDeviation } from "../../dist/src/core/statistics/summaries.js";
import { folderWith, runsIn, spy } from "../support.js";

const journalIn = () => join(folderWith(), "journal.jsonl");
const covers = ({ interval: [low, high] }, truth) => low <= truth && truth <= high;
const codesOf = ({ findings }) => findings.map(({ code }) => code);
const part = { min: 0, max: 2, tolerance: { deviation: 0.1 } };
const held = { value: 1, tolerance: { deviation: 0.1 } };

test("each kind of tolerance has its own spread, and the parts are independent", async () => {
  const space = new Space({
    a: { min: 10, max: 30, tolerance: { deviation: "5%" } },
    b: { min: 0, max: 1, tolerance: { within: 0.25 } },
    c: { value: -50, tolerance: { within: "2 %" } },
    d: { min: 0, max: 1 },
  });
  const { builds } = await optimizationProblem(space, { noise: "none" }, "y", "formula");
  const drawn = Array.from({ length: 4000 }, (_, seed) => builds.build(seed)({ a: 20, b: 1, c: -50, d: 0.5 }));
  const [a, b, c, d] = space.names.map((name) => drawn.map((one) => one[name]));
  expect(builds.isExact).toBe(true);
  for (const [values, centre, deviation] of [
    [a, 20, 1],
    [b, 1, 0.25 / Math.sqrt(3)],
    [c, -50, 1 / Math.sqrt(3)],
  ]) {
    expect(Math.abs(mean(values) - centre) / deviation).toBeLessThan(0.05);
    expect(standardDeviation(values) / deviation).toBeCloseTo(1, 1);
  }
  expect([Math.min(...b), Math.max(...b)].map((end) => end.toFixed(2))).toEqual(["0.75", "1.25"]);
  expect(Math.abs(mean(b.map((value, k) => (value - 1) * (c[k] + 50))) / (0.25 / 3))).toBeLessThan(0.05);
  expect(new Set(d)).toEqual(new Set([0.5]));
});

test("the simulator, derived values and formulas get the build; the journal and the answer are nominal", async () => {
  const [journal, { calls, objective }] = [journalIn(), spy(({ twice }) => ({ miss: (twice - 3) ** 2 }))];
  const parameters = { a: { ...part, tolerance: { within: "10%" } } };
  const study = { parameters, derived: { twice: "2 * a" }, constraints: ["a <= 1.2"], noise: "none", budget: 40 };
  const { x, derived } = await optimize({ ...study, formula: "miss + twice / 100", objective, journal });
  expect(x.a).toBeCloseTo(1.2, 2);
  expect(derived.twice).toBe(2 * x.a);
  expect(Math.max(...calls.map((call) => call.x.a))).toBeGreaterThan(1.2);
  for (const [k, { parameters: nominal, uncertain, outputs, value }] of runsIn(journal).entries()) {
    const built = nominal.a + nominal.a * uncertain["a.error"];
    expect(nominal.a).toBeLessThanOrEqual(1.2);
    expect(calls[k].x).toEqual({ a: built, twice: 2 * built });
    expect([outputs["a.built"], value]).toEqual([built, outputs.miss + (2 * built) / 100]);
  }
  expect(readFileSync(journal, "utf8")).toMatch(/^{"type":"study","format":2,/);

  const { builds } = await optimizationProblem(new Space(parameters), study, "miss", "formula");
  const run = runsIn(journal).at(-1);
  expect(builds.builtIn(run.outputs, run.parameters)).toEqual(builds.build(run.seed)(run.parameters));
});

test("a simulator that answers with a bare number needs no formula", async () => {
  const objective = ({ a }) => (a - 0.7) ** 2;
  const { x, value } = await optimize({ parameters: { a: part }, objective, noise: "none", budget: 60 });
  expect(Math.abs(x.a - 0.7)).toBeLessThan(0.1);
  expect(value).toBeGreaterThan(0.002);
});

const window = { parameters: { a: part }, yield: ["1.1 <= y <= 1.4"], noise: "none", start: { a: 1.1 }, budget: 150 };
const inWindow = (a) => normalCdf((1.4 - a) / 0.1) - normalCdf((1.1 - a) / 0.1);

test("a yield is maximized, and ask and tell make the same runs", async () => {
  const [called, told] = [journalIn(), journalIn()];
  const result = await optimize({ ...window, objective: ({ a }) => ({ y: a }), journal: called });
  expect(inWindow(result.x.a)).toBeGreaterThan(0.75);
  expect(covers(result, inWindow(result.x.a))).toBe(true);
  expect(result.yield).toEqual({ value: result.value, interval: result.interval });
  const open = await openStudy({ ...window, journal: told });
  while (!open.result) for (const { id, x } of open.ask()) open.tell(id, { y: x.a });
  expect(runsIn(told)).toEqual(runsIn(called));
});

test("the yield of an interrupted study is still a share", async () => {
  const stop = new AbortController();
  const { value, interval, stopReason } = await optimize({
    ...{ parameters: { a: { ...part, tolerance: { deviation: 0.05 } } }, objective: ({ a }) => ({ y: a }) },
    ...{ yield: ["0.9 <= y <= 1.1"], noise: "none", budget: 60, signal: stop.signal },
    onProgress: ({ evaluations }) => evaluations === 25 && stop.abort(),
  });
  expect(stopReason).toBe("interrupted");
  const ordered = [0, interval[0], value, interval[1], 1];
  expect(ordered).toEqual(ordered.toSorted((a, b) => a - b));
});

test("every element of a list must pass, and a noisy simulator needs no tolerance", async () => {
  const objective = (_, { random }) => ({ y: [random(), random(), random()] });
  const result = await optimize({ parameters: { a: { value: 1 } }, objective, yield: ["y < 0.8"], budget: 1000 });
  expect(covers(result.yield, 0.8 ** 3)).toBe(true);
  expect(result.interval[1] - result.interval[0]).toBeLessThan(0.07);
});

test("a run that fails is a build that does not pass", async () => {
  const objective = ({ a }) => ({ y: a > 1 ? NaN : a });
  const study = { parameters: { a: held }, objective, noise: "none", budget: 200 };
  const sought = await optimize({ ...study, yield: ["y <= 2"] });
  const passes = 200 - sought.failures;
  expect(sought.yield).toEqual({ value: passes / 200, interval: chanceInterval(passes, 200) });
  expect([sought.value, covers(sought, 0.5)]).toEqual([passes / 200, true]);
  const limited = await optimize({ ...study, constraints: ["y <= 2"], yield: { of: ["y <= 2"], atLeast: 0.9 } });
  expect(limited.constraints.map(({ passing }) => passing)).toEqual([sought.yield, sought.yield]);
  expect([limited.feasible, codesOf(limited)[0]]).toEqual([false, "infeasible"]);
});

test("a few builds that all pass do not show a high yield", async () => {
  const study = { parameters: { a: held }, objective: ({ a }) => ({ y: a }), noise: "none", budget: 20 };
  const result = await optimize({ ...study, yield: { of: ["y <= 2"], atLeast: 0.99 } });
  expect(result.yield.interval[0]).toBeCloseTo(0.025 ** (1 / 20), 6);
  expect(result.constraints[0].probability).toBeCloseTo(1 - 0.99 ** 21, 6);
  expect(result.warnings.join()).toMatch(/20 fresh builds have not shown that it reaches 99%. That takes 299/);
});

const toleranced = (parameter) => ({ parameters: { a: parameter } });
const observed = { data: { y: [1, 2] }, match: { y: "y" } };
test.each([
  [toleranced({ choices: [1, 2], tolerance: { within: 1 } }), /a\.tolerance: a choice cannot have a tolerance/],
  [toleranced({ value: "red", tolerance: { within: 1 } }), /needs a value that is a number/],
  [toleranced({ value: 0, tolerance: { within: "1%" } }), /a percentage of 0/],
  [toleranced({ ...part, tolerance: {} }), /exactly one of deviation/],
  [toleranced({ ...part, tolerance: { within: 1, deviation: 1 } }), /exactly one of deviation/],
  [toleranced({ ...part, tolerance: { within: "5" } }), /a percentage such as "5%", but is "5"/],
  [toleranced({ ...part, tolerance: { within: -1 } }), /above 0/],
  [toleranced({ ...part, tolerance: "5%" }), /a\.tolerance: must be a set of keys and values, such as { deviation/],
  [{ observed }, /a\.tolerance: cannot go with observed/],
  [{ ...toleranced({ min: 0, max: 1 }), yield: ["y <= 1"] }, /yield: needs runs that differ/],
  [{ yield: ["y <= 1"], formula: "y" }, /yield: takes the place of an objective/],
  [{ yield: ["y <= 1"], goal: "minimize" }, /goal: a yield is maximized/],
  [{ yield: ["y <= 1"], statistic: { worstOf: 3 } }, /cannot go with a statistic/],
  [{ yield: ["y == 1"] }, /yield\[0\]: no build meets an equality/],
  [{ yield: { of: ["y <= 1", "y"], atLeast: 0.9 } }, /yield\.of\[1\]: must compare/],
  [{ yield: { of: ["y <= 1"], atLeast: 95 } }, /yield\.atLeast: must be below 1/],
  [{ yield: [] }, /yield: must have at least 1 entry/],
])("refuses %j", async (options, message) => {
  const study = { parameters: { a: part }, objective: () => ({ y: 1 }), noise: "none", budget: 50 };
  await expect(optimize({ ...study, ...options })).rejects.toThrow(message);
});
