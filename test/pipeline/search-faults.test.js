// What goes wrong in a search, for every pipeline.
import { describe, expect, test } from "vitest";
import { optimize, StudyError } from "stillpoint";
import { average } from "../../bench/support.js";
import { bowl, box, noisyBowl, spy } from "../support.js";

const PIPELINES = [
  { noise: "white" },
  { noise: "crn" },
  { noise: "none" },
  { noise: "white", phase1: "direct", phase2: "noisy-uobyqa" },
  { noise: "crn", phase1: "direct", phase2: "vnsp" },
  { noise: "none", phase1: "classification", phase2: "uobyqa" },
  { noise: "white", phase1: "none", phase2: "noisy-uobyqa" },
  { noise: "white", phase1: "direct", phase2: "none" },
];

describe.each(PIPELINES.map((options) => [Object.values(options).join(" "), options]))("%s", (_, pipeline) => {
  const base = pipeline.noise === "none" ? bowl : noisyBowl;
  const study = (objective, options) => optimize({ ...box(2), objective, budget: 400, ...pipeline, ...options });
  const TOLERANCE = pipeline.noise === "white" ? 0.02 : 1e-4;

  test("a first run of NaN is one failure", async () => {
    const result = await study(spy((x, run, call) => (call === 1 ? NaN : base(x, run))).objective);
    expect(result.failures).toBe(1);
    expect(bowl(result.x)).toBeLessThan(TOLERANCE);
    expect(Math.abs(result.value)).toBeLessThan(0.04);
  });

  test.each([
    ["beyond the optimum", ([a]) => a > 0.5],
    ["at the first point", ([a]) => a < 0.1],
  ])("a region that throws %s is left alone", async (__, isBroken) => {
    const { calls, objective } = spy((x, run) => {
      if (isBroken(x)) throw new Error("diverged");
      return base(x, run);
    });
    expect(bowl((await study(objective)).x)).toBeLessThan(TOLERANCE);
    const lastThird = calls.slice(-Math.floor(calls.length / 3));
    expect(average(lastThird.map(({ x }) => Number(isBroken(x))))).toBeLessThan(0.2);
  });

  test("random throws, NaN and infinities do not spoil the answer", async () => {
    for (const seed of [1, 2, 3]) {
      const { calls, objective } = spy((x, run, call) => {
        const kind = Math.floor(20 * ((Math.sin(call * seed) * 1e4 + 1e4) % 1));
        if (kind === 0) throw new Error("flaky");
        return kind === 1 ? NaN : kind === 2 ? (call % 2 ? Infinity : -Infinity) : base(x, run);
      });
      const result = await study(objective, { seed });
      expect(calls.length).toBeLessThanOrEqual(400);
      expect(bowl(result.x)).toBeLessThan(0.02);
      expect(result.interval.every(Number.isFinite)).toBe(true);
    }
  });

  test.each([1e3, 1e12, Number.MAX_VALUE])("a penalty of %d is harmless", async (penalty) => {
    for (const isPenalized of [([a]) => a > 0.5, ([a, b]) => a + b < 0.2]) {
      const result = await study((x, run) => (isPenalized(x) ? penalty : base(x, run)));
      expect(bowl(result.x)).toBeLessThan(TOLERANCE);
    }
  });

  test.each([
    [1e-9, 1e200, 0],
    [1e12, 1e-200, 0],
    [1, 1, 1e6],
  ])("parameters in units of %d, values in units of %d from %d", async (unit, scale, offset) => {
    const unscaled = (x) => x.map((value) => value / unit);
    const result = await study((x, run) => offset + scale * base(unscaled(x), run), box(2, -unit, unit));
    expect(bowl(unscaled(result.x))).toBeLessThan(TOLERANCE);
    expect(result.interval.map((end) => Math.abs((end - offset) / scale) < 0.05)).toEqual([true, true]);
  });

  test("when every run fails, the study stops early and shows the first error", async () => {
    const { calls, objective } = spy((x, run, call) => Promise.reject(new Error(`no licence (${call})`)));
    const error = await study(objective, { budget: 5000 }).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(StudyError);
    expect(error.message).toMatch(/No run succeeded.*no licence \(1\)/);
    expect(calls.length).toBeLessThanOrEqual(30);
  });

  test("a constant is explored to the end, with a warning; a well in a plateau is found", async () => {
    const { calls, objective } = spy(() => 7);
    const result = await study(objective);
    expect(result).toMatchObject({ value: 7, interval: [7, 7], stopReason: "flat" });
    expect(result.warnings.join()).toMatch(/never varied/);
    expect(new Set(calls.map(({ x }) => String(x))).size).toBeGreaterThan(100);
    expect(
      (await study(([a, b]) => Math.min(0.04, (a + 0.8) ** 2 + (b - 0.35) ** 2), { budget: 1000 })).value,
    ).toBeLessThan(0.002);
  });

  test("maximizing mirrors minimizing", async () => {
    const [down, up] = [spy(base), spy((x, run) => -base(x, run))];
    const seen = [];
    const low = await study(down.objective);
    const high = await study(up.objective, { goal: "maximize", onProgress: ({ best }) => seen.push(best?.value) });
    expect(up.calls).toEqual(down.calls);
    const mirrored = ({ value, interval }) => [0 - value, 0 - interval[1], 0 - interval[0]];
    expect(high.candidates.map(({ value, interval }) => [value, ...interval].map((v) => v + 0))).toEqual(
      low.candidates.map(mirrored),
    );
    expect(seen.find((value) => value !== undefined)).toBeLessThan(-0.1);
  });

  test.each([1, 5, 37])(
    "a budget of %d with 10 parameters is kept, or refused with the least that will do",
    async (budget) => {
      const { calls, objective } = spy(async (x, run) => base(x, run));
      const options = { ...box(10), workers: 8, batch: 8 };
      const outcome = await study(objective, { ...options, budget }).catch((error) => error);
      if (!(outcome instanceof Error)) {
        expect(outcome.evaluations).toBe(calls.length);
        return expect(calls.length).toBeLessThanOrEqual(budget);
      }
      expect(calls).toHaveLength(0);
      const least = Number(/least budget.* is (\d+)/.exec(outcome.message)[1]);
      await expect(study(objective, { ...options, budget: least - 1 })).rejects.toThrow(/budget/);
      expect((await study(objective, { ...options, budget: least })).evaluations).toBeLessThanOrEqual(least);
    },
  );

  test("a parameter with no range is passed exactly; with none left, the value is estimated", async () => {
    const one = spy(base);
    expect((await study(one.objective, { lower: [-1, 0.1], upper: [1, 0.1] })).x[0]).toBeCloseTo(0.3, 0.7);
    expect(one.calls.every(({ x }) => x[1] === 0.1)).toBe(true);
    expect(await study(base, box(2, 0.1, 0.1))).toMatchObject({ x: [0.1, 0.1], value: expect.closeTo(0.08, 1.5) });
    await expect(study(base, { lower: [0, 2], upper: [1, 1] })).rejects.toThrow(/min of x2, 2, is above its max, 1/);
  });
});

test("too many parameters are refused before any run", async () => {
  await expect(optimize({ ...box(101), objective: bowl, budget: 1000 })).rejects.toThrow(/limit is 100/);
  await expect(optimize({ ...box(60), objective: bowl, budget: 1000, phase2: "vnsp" })).rejects.toThrow(
    /least budget with vnsp/,
  );
});

test("prior runs are used, and each kind of bad one is explained", async () => {
  const needle = ([a, b]) => (Math.hypot(a - 0.71, b + 0.53) < 0.02 ? -1 + bowl([a, b]) / 100 : bowl([a, b]));
  const good = { x: [0.71, -0.53], value: needle([0.71, -0.53]) };
  const priorRuns = [good, good, { x: [5, 0], value: -99 }, { x: [0, NaN], value: -99 }, { x: [0, 0], value: NaN }];
  const result = await optimize({ ...box(2), objective: needle, noise: "none", budget: 100, priorRuns });
  expect(result.value).toBeLessThanOrEqual(good.value);
  expect(result.value).toBe(needle(result.x));
  expect(result.warnings).toEqual([
    expect.stringMatching(/1 of 5 prior runs as repeated/),
    expect.stringMatching(/2 of 5 prior runs as out of bounds.*x1 is 5/),
    expect.stringMatching(/1 of 5 prior runs as failed.*NaN/),
  ]);
});
