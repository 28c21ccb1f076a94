// The library's promises about seeds, workers, retries, options and users' own methods.
import { setTimeout as delay } from "node:timers/promises";
import { expect, test } from "vitest";
import { InputError, openStudy, optimize } from "stillpoint";
import { Random } from "../../dist/src/core/statistics/random.js";
import { bowl, box, noisyBowl, spy } from "../support.js";

const study = { ...box(2), objective: noisyBowl, budget: 200 };
const contextOf = (seed) => ({ seed, random: Random.from(seed).uniform });

test("white noise never repeats a seed; CRN shares them, but not with the runs that confirm the answer", async () => {
  const [white, crn] = [spy(noisyBowl), spy(noisyBowl)];
  await optimize({ ...study, objective: white.objective });
  expect(new Set(white.calls.map(({ seed }) => seed)).size).toBe(white.calls.length);

  const result = await optimize({ ...study, objective: crn.objective, noise: "crn", confirmation: 20 });
  const [search, last] = [crn.calls.slice(0, -20), crn.calls.slice(-20)];
  const searchSeeds = new Set(search.map(({ seed }) => seed));
  expect(searchSeeds.size).toBeLessThan(search.length / 2);
  expect(last.filter(({ seed }) => searchSeeds.has(seed))).toEqual([]);
  expect(result.value).toBeCloseTo(
    last.reduce((sum, { seed }) => sum + noisyBowl(result.x, contextOf(seed)), 0) / 20,
    12,
  );
});

test("the number of workers never changes the result", async () => {
  const results = [];
  for (const workers of [1, 2, 8]) {
    const pauses = Random.from(workers);
    let [running, most] = [0, 0];
    const objective = async (x, run) => {
      most = Math.max(most, ++running);
      await delay(3 * pauses.uniform());
      running--;
      return run.seed % 7 === 0 ? NaN : noisyBowl(x, run);
    };
    results.push(await optimize({ ...study, objective, workers, batch: 8, retries: 1 }));
    expect(most).toBe(workers);
  }
  expect(results[1]).toEqual(results[0]);
  expect(results[2]).toEqual(results[0]);
});

test("a retry keeps its seed and counts against the budget", async () => {
  const { calls, objective } = spy((x, run, call) => (call % 10 === 1 ? NaN : noisyBowl(x, run)));
  const result = await optimize({ ...study, objective, retries: 2 });
  expect(calls[1]).toEqual(calls[0]);
  expect(result).toMatchObject({ evaluations: calls.length, failures: Math.ceil(calls.length / 10) });
  expect(calls.length).toBeLessThanOrEqual(200);
});

test("a signal stops even a synchronous study, or one whose run hangs, with the best so far", async () => {
  const hanging = spy((x, run, call) => (call < 30 ? noisyBowl(x, run) : new Promise(() => {})));
  for (const objective of [noisyBowl, hanging.objective]) {
    const controller = new AbortController();
    const onProgress = ({ evaluations }) => evaluations === 29 && setTimeout(() => controller.abort());
    const result = await optimize({ ...study, objective, budget: 1e6, signal: controller.signal, onProgress });
    expect(result.stopReason).toBe("interrupted");
    expect(result.warnings[0]).toMatch(/not confirmed/);
    expect(bowl(result.x)).toBeLessThan(0.2);
  }
});

test("a simulator that breaks for good does not burn the budget", async () => {
  const { objective } = spy((x, run, call) => (call > 200 ? NaN : noisyBowl(x, run)));
  expect(await optimize({ ...study, objective, budget: 5000 })).toMatchObject({
    stopReason: "failing",
    evaluations: 300,
  });
});

test("named parameters, a log scale and a formula over outputs", async () => {
  const { x } = await optimize({
    parameters: { rate: { min: 1e-6, max: 1, scale: "log" }, size: { min: 0, max: 4 }, mode: { value: "fast" } },
    objective: ({ rate, size }) => ({ error: (Math.log10(rate) + 4) ** 2, gain: size, unused: NaN }),
    formula: "error - 2 * gain + size^2",
    noise: "none",
    budget: 200,
  });
  expect(x).toEqual({ rate: expect.closeTo(1e-4, 7), size: expect.closeTo(1, 4), mode: "fast" });
});

test.each(["phase1", "phase2"])("a user's method plugs into %s", async (phase) => {
  function* compass({ start, radius }) {
    let [best, least] = [start, Infinity];
    for (let step = radius; step > 1e-4; step *= 0.7) {
      const moves = best.flatMap((value, i) =>
        [-step, step].map((by) => best.with(i, Math.min(1, Math.max(0, value + by)))),
      );
      const outcomes = yield moves.map((x) => ({ x, replications: [0] }));
      outcomes.forEach(([{ value }], k) => value < least && ([best, least] = [moves[k], value]));
    }
    return best;
  }
  const options = { phase1: "none", phase2: "none", [phase]: compass };
  expect((await optimize({ ...study, objective: bowl, noise: "none", ...options })).value).toBeLessThan(1e-6);
});

test("ask and tell, in any order, give what optimize gives", async () => {
  const { objective, ...options } = { ...study, batch: 4 };
  const open = await openStudy(options);
  expect(() => open.tell(99, 1)).toThrow(/was not asked for/);
  while (!open.result) for (const { id, x, seed } of open.ask().reverse()) open.tell(id, objective(x, contextOf(seed)));
  expect(open.ask()).toEqual([]);
  expect(open.result).toEqual(await optimize({ ...options, objective }));
});

const yielding = (requests) =>
  function* () {
    yield requests;
  };

test.each([
  [{ budgit: 3 }, /budgit: unknown key. Did you mean "budget"/],
  [{ budget: undefined }, /budget: is missing/],
  [{ budget: 10.5 }, /budget: must be a whole number, but is 10.5/],
  [{ objective: 3 }, /objective: must be a function/],
  [{ noise: "CRN" }, /Did you mean "crn"/],
  [{ lower: [0, NaN] }, /lower\[1\]: must be a finite number, but is NaN/],
  [{ upper: [1] }, /upper: has 1 entries, but lower has 2/],
  [{ lower: [], upper: [] }, /at least one parameter/],
  [{ start: [0, 3] }, /start: x2 is 3, which is not a number from -1 to 1/],
  [{ phase2: "vsnp" }, /phase2: "vsnp" is unknown. Did you mean "vnsp"/],
  [{ phase1: { method: "drect" } }, /phase1.method: .*Did you mean "direct"/],
  [{ phase1: { method: "direct", trails: 5 } }, /phase1.trails: unknown key. Did you mean "trials"/],
  [{ phase2: { method: "vnsp", growth: 1 } }, /phase2.growth: must be above 1/],
  [{ phase1: yielding([{ x: [2, 0], replications: [0] }]) }, /2 numbers from 0 to 1/],
  [{ phase1: yielding([]) }, /at least one run/],
  [{ objective: () => ({ a: 1, b: 2 }) }, /several outputs \(a, b\)/],
])("%o is refused", async (change, message) => {
  const error = await optimize({ ...study, ...change }).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(message);
});
