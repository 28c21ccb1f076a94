import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { optimize, selectBest, smallestResource } from "stillpoint";
import { binomialCdf } from "../../dist/src/core/statistics/distributions.js";
import { chanceInterval } from "../../dist/src/core/statistics/summaries.js";
import { bowl, box, folderWith, noisyBowl, normal, spy } from "../support.js";

const design = { phase1: "latin-hypercube", phase2: "none" };

describe("an output that is 0 or 1", () => {
  test("the interval is Clopper and Pearson's, and covers every chance at least 95% of the time", () => {
    expect(chanceInterval(0, 10)[1]).toBeCloseTo(1 - 0.025 ** 0.1, 6);
    for (const trials of [4, 12, 120]) {
      const intervals = Array.from({ length: trials + 1 }, (_, events) => chanceInterval(events, trials));
      for (let chance = 0.01; chance < 1; chance += 0.07) {
        const holding = [...intervals.keys()].filter((k) => intervals[k][0] <= chance && chance <= intervals[k][1]);
        const below = holding[0] > 0 ? binomialCdf(holding[0] - 1, trials, chance) : 0;
        expect(binomialCdf(holding.at(-1), trials, chance) - below).toBeGreaterThanOrEqual(0.95);
      }
    }
  });

  test.each(["minimize", "maximize"])("every interval has a width and lies within 0 and 1, to %s", async (goal) => {
    const simulate = (chance, { random }) => Number(random() < chance);
    const objective = ([x], run) => ({ value: simulate(x, run), late: simulate(0.05, run) });
    const study = await optimize({
      ...box(1, 0, 1),
      ...design,
      objective,
      constraints: ["late <= 0.5"],
      goal,
      budget: 60,
    });
    const { estimates } = await selectBest({ designs: [0.01, 0.5, 0.99], simulate, goal, budget: 60 });
    const { trials } = await smallestResource({
      ...{ resource: [1, 8], control: [0, 0], limit: 0.2, tolerance: 0.1, budget: 400 },
      simulate: (resource, _, run) => simulate(2 ** -resource, run),
    });
    for (const { value, interval } of [study, ...study.constraints, ...estimates, ...trials]) {
      const order = [0, interval[0], value, interval[1], 1];
      expect(order).toEqual(order.toSorted((a, b) => a - b));
      expect(interval[1]).toBeGreaterThan(interval[0]);
    }
  });
});

describe("rare large values", () => {
  test.each([1, -1])("a limit's interval allows for those of sign %d that the search saw", async (sign) => {
    const objective = ([x], { random }) => ({ value: x, load: 0.01 * normal(random) + sign * 10 * (random() < 0.1) });
    const { constraints, warnings } = await optimize({ ...box(1), objective, constraints: ["load <= 50"], budget: 80 });
    expect(constraints[0].interval[0]).toBeLessThan(sign);
    expect(constraints[0].interval[1]).toBeGreaterThan(sign);
    expect(warnings.join()).toContain('"load <= 50" has rare large values');
  });

  test("a narrow ridge of the objective is not taken for noise", async () => {
    const objective = ([x], { random }) => 10 * (Math.abs(x - 0.7) < 0.012) + bowl([x]) + 0.01 * normal(random);
    const { interval, warnings } = await optimize({ ...box(1), ...design, objective, budget: 150 });
    expect(interval[1] - interval[0]).toBeLessThan(0.05);
    expect(warnings).toEqual([]);
  });
});

describe("the stop reason and the answer", () => {
  test.each(["white", "crn"])("a design with no Phase II gives its best point, under %s noise", async (noise) => {
    for (const budget of [40, 200]) {
      const { calls, objective } = spy((x, { random }) => bowl(x) + 1e-6 * normal(random));
      const { x, stopReason } = await optimize({ ...box(2), ...design, objective, noise, budget });
      expect(stopReason).toBe("budget");
      expect(bowl(x)).toBe(Math.min(...calls.map((call) => bowl(call.x))));
    }
  });

  test("under crn, a design does not call an output of 0 or 1 flat", async () => {
    const objective = (x, { random }) => Number(random() < 0.05 + 0.1 * bowl(x));
    for (let seed = 1; seed <= 10; seed++) {
      const { stopReason } = await optimize({ ...box(2), ...design, objective, noise: "crn", budget: 300, seed });
      expect(stopReason).toBe("budget");
    }
  });

  test("with every parameter fixed, every run is a replication", async () => {
    const objective = (_, __, call) => call;
    const result = await optimize({ parameters: { a: { value: 1 } }, objective: spy(objective).objective, budget: 8 });
    expect(result).toMatchObject({ evaluations: 8, value: 4.5, stopReason: "budget", candidates: [{ runs: 8 }] });
  });

  test.each(["white", "crn", "none"])(
    "an interruption in Phase I gives the best run, under %s noise",
    async (noise) => {
      const stop = new AbortController();
      const { calls, objective } = spy((x, _, call) => (call === 8 && stop.abort(), bowl(x)));
      const options = { phase1: "latin-hypercube", start: [-1, -1], budget: 200, signal: stop.signal };
      const { x, value, evaluations } = await optimize({ ...box(2), ...options, objective, noise });
      expect(value).toBe(Math.min(...calls.slice(0, evaluations).map((call) => bowl(call.x))));
      expect(bowl(x)).toBe(value);
      expect(x).not.toEqual([-1, -1]);
    },
  );

  test("a bound is named when it binds, and not when the answer is merely near it", async () => {
    const warningsOf = async (objective, upper) =>
      (
        await optimize({ objective, lower: [0], upper: [upper], start: [5], noise: "none", budget: 60 })
      ).warnings.join();
    expect(await warningsOf(([x]) => (x + 1) ** 2, 10)).toContain("is on its lower bound, 0");
    expect(await warningsOf(([x]) => -x, 10)).toContain("is on its upper bound, 10");
    expect(await warningsOf(([x]) => (x - 7) ** 2, 1e6)).not.toContain("bound");
  });
});

describe("prior runs", () => {
  const study = { parameters: { a: { min: -1, max: 1 } }, noise: "none", budget: 30 };
  const table = (text) => join(folderWith({ "prior.csv": text }), "prior.csv");

  test("a row that the model no longer gives is run first, and named with the unused column", async () => {
    const { calls, objective } = spy(({ a }) => bowl([a]));
    const { x, value, warnings } = await optimize({ ...study, objective, priorRuns: table("a,b,value\n-0.5,2,-7\n") });
    expect(calls[0].x).toEqual({ a: -0.5 });
    expect(x.a).toBeCloseTo(0.3, 3);
    expect(value).toBe(bowl([x.a]));
    expect(warnings.join()).toContain("the prior run gives -7, but the simulator now gives 0.64");
    expect(warnings.join()).toContain('does not use these columns of the prior runs: "b"');
  });

  test("no row of a table from another model becomes the answer, and a sound table costs one run", async () => {
    for (const shift of [-9, 0]) {
      const priorRuns = [-0.8, -0.4, 0, 0.25, 0.5, 0.75].map((a) => ({ x: { a }, value: bowl([a]) + shift }));
      const { calls, objective } = spy(({ a }) => bowl([a]));
      const { x, value, warnings } = await optimize({ ...study, objective, priorRuns });
      expect(value).toBe(bowl([x.a]));
      expect(calls.filter((call) => call.x.a === 0.25)).toHaveLength(1);
      expect(warnings).toEqual(shift ? [expect.stringContaining("The other 3 were left out")] : []);
    }
  });

  test("a table with no rows is named", async () => {
    const { warnings } = await optimize({ ...study, objective: ({ a }) => a * a, priorRuns: table("a,value\n") });
    expect(warnings.join()).toContain("prior.csv holds no prior runs");
  });

  test("equal runs without seeds are replications", async () => {
    const priorRuns = Array.from({ length: 100 }, (_, k) => ({ x: [0], value: Number(k < 10) }));
    let seen;
    const phase1 = function* ({ history }) {
      seen = history()[0].values;
      yield [{ x: [1], replications: [0] }];
    };
    await optimize({ ...box(1), objective: noisyBowl, priorRuns, phase1, phase2: "none", budget: 20 });
    expect(seen).toEqual(priorRuns.map(({ value }) => value));
  });
});
