// The thesis's methods, each against what is known of it. bench/papers.js has the full-size versions.
import { describe, expect, test } from "vitest";
import { optimize } from "stillpoint";
import * as functions from "stillpoint/testfunctions";
import { chebyquadRuns, directProblems } from "../bench/deterministic-problems.js";
import { directCount } from "../bench/papers/deterministic.js";
import { average, median, overSeeds } from "../bench/support.js";
import { balance, consistentSubset, withoutTomekLinks } from "../dist/phase1/balance.js";
import { builtInClassifiers } from "../dist/phase1/classifiers.js";
import { gMean, vote } from "../dist/phase1/ensemble.js";
import { Site } from "../dist/src/core/archive.js";
import { grid, latinHypercube } from "../dist/src/core/space/designs.js";
import { Random } from "../dist/src/core/statistics/random.js";
import { standardDeviation } from "../dist/src/core/statistics/summaries.js";
import { findRegions } from "../dist/transition/regions.js";
import { bowl, box, normal, spy } from "./support.js";

const gaps = (seeds, { problem, mean, optimum }, options) =>
  overSeeds(seeds, async (seed) => mean((await optimize({ ...problem, seed, ...options })).x) - optimum);

describe("without noise", () => {
  test.each(directProblems)("DIRECT takes $count evaluations on $name", (problem) => {
    expect(directCount(problem)).toBe(problem.count);
  });

  test.each(chebyquadRuns)(
    "UOBYQA is near Powell's count on Chebyquad, n=$dimension",
    async ({ options, count, optimum }) => {
      const { value, evaluations, interval, stopReason } = await optimize(options);
      expect(value).toBeCloseTo(optimum, 12);
      expect(evaluations).toBeLessThanOrEqual(1.5 * count);
      expect([interval, stopReason]).toEqual([[value, value], "converged"]);
    },
  );
});

test.each(["normal", "t"])(
  "Noisy DIRECT with the %s posterior meets Table 3, replicating only near the optimum",
  async (posterior) => {
    const problem = functions.goldsteinPrice();
    const options = { budget: 3000, phase1: { method: "direct", posterior }, phase2: "none" };
    expect(average(await gaps(6, problem, options))).toBeLessThan(0.5);

    const { calls, objective } = spy(problem.problem.objective);
    await optimize({ ...problem.problem, ...options, objective });
    const counts = new Map();
    for (const { x } of calls) counts.set(problem.mean(x), (counts.get(problem.mean(x)) ?? 0) + 1);
    expect(median([...counts].filter(([value]) => value > 100).map(([, count]) => count))).toBe(3);
    expect(Math.max(...counts.values())).toBeGreaterThan(50);
  },
);

describe("Phase II", () => {
  const alone = { ...box(2, -10, 10), phase1: "none", start: [-1, 1.2] };

  test("VNSP meets Table 7's target, ahead of fixed samples", async () => {
    const gap = async (phase2) =>
      average(await gaps(5, functions.perturbedRosenbrock(), { ...alone, budget: 10_000, phase2 }));
    const [variable, ...fixed] = [
      await gap("vnsp"),
      await gap({ method: "uobyqa", replications: 10 }),
      await gap({ method: "uobyqa", replications: 100 }),
    ];
    expect(variable).toBeLessThan(Math.min(1e-3, ...fixed));
  });

  test("VNSP's sample never grows under additive noise", async () => {
    const { calls, objective } = spy(functions.rosenbrock({ deviation: 5 }).problem.objective);
    const { x } = await optimize({ ...alone, objective, noise: "crn", budget: 5000, confirmation: 10, phase2: "vnsp" });
    expect(new Set(calls.map(({ seed }) => seed)).size).toBe(3 + 10);
    expect(x).toEqual([expect.closeTo(1, 3), expect.closeTo(1, 3)]);
  });

  test("Noisy UOBYQA meets rows of Tables 10 and 11", async () => {
    const options = { phase1: "none", phase2: "noisy-uobyqa" };
    // The thesis starts Table 10 with a radius of 2.
    const phase2 = { method: "noisy-uobyqa", initialRadius: 0.1 };
    for (const [variance, published] of Object.entries({ 0.001: 0.14, 0.01: 0.28, 0.1: 0.44, 1: 0.61 })) {
      const problem = functions.rosenbrock({ deviation: Math.sqrt(variance) });
      expect(average(await gaps(30, problem, { ...alone, phase2, start: [-1.2, 1], budget: 200 }))).toBeLessThan(
        published,
      );
    }
    expect(average(await gaps(8, functions.pricing({ customers: 43_000 }), { ...options, budget: 200 }))).toBeLessThan(
      0.25,
    );
  });

  test("Noisy UOBYQA stops once the edge cannot be told from the centre", async () => {
    const phase2 = { method: "noisy-uobyqa", maxReplications: 10 };
    const objective = (x, { random }) => bowl(x) + 0.01 * normal(random);
    const { stopReason, evaluations } = await optimize({
      ...box(2),
      objective,
      budget: 100_000,
      phase1: "none",
      phase2,
    });
    expect(stopReason).toBe("converged");
    expect(evaluations).toBeLessThan(2000);
  });

  test.each([
    ["uobyqa", "none"],
    ["vnsp", "crn"],
    ["noisy-uobyqa", "white"],
  ])("%s finds an optimum on a bound from inside", async (phase2, noise) => {
    const tilted = ([a, b, c]) => (a - 2) ** 2 + (b - a / 2) ** 2 + c;
    const { calls, objective } = spy((x, { random }) => tilted(x) + (noise === "none" ? 0 : 1e-3 * normal(random)));
    const { x } = await optimize({ ...box(3), objective, noise, budget: 1500, phase1: "none", phase2 });
    expect(x).toEqual([1, expect.closeTo(0.5, 1), -1]);
    expect(calls.every((call) => call.x.every((value) => Math.abs(value) <= 1))).toBe(true);
  });
});

test("Appendix A's examples end within 5e-3", async () => {
  const budget = 10_000;
  expect(
    average(await gaps(2, functions.perturbedRosenbrock(), { budget, phase1: "classification", phase2: "vnsp" })),
  ).toBeLessThan(5e-3);
  expect(
    average(
      await gaps(8, functions.goldsteinPrice({ deviation: 0.1 }), { budget, phase1: "direct", phase2: "noisy-uobyqa" }),
    ),
  ).toBeLessThan(5e-3);
});

describe("classification", () => {
  const random = Random.from("classification");
  const inDisc = ([a, b]) => Math.hypot(a - 0.3, b - 0.6) < 0.2;
  const labelled = (points, rule) => points.map((x) => ({ x, positive: rule(x) }));

  test("balancing drops far negatives and Tomek links, and doubles the positives", () => {
    const line = labelled([[0], [0.1], [0.12], [0.3], [0.31]], ([a]) => a <= 0.1);
    expect(withoutTomekLinks(line).map(({ x }) => x[0])).toEqual([0, 0.1, 0.3, 0.31]);
    const examples = labelled(grid(2, 400), inDisc);
    const positives = examples.filter(({ positive }) => positive).length;
    expect(consistentSubset(examples, random).length).toBeLessThan(400);
    expect(balance(examples, random, 1000).filter(({ positive }) => positive)).toHaveLength(2 * positives);
    expect(gMean([true, true, false, false], [true, false, false, false])).toBeCloseTo(Math.SQRT1_2, 12);
  });

  test.each(Object.keys(builtInClassifiers))("%s passes the test and learns a level set", (name) => {
    const rule = name === "linear-svm" ? ([a, b]) => a + b < 0.5 : inDisc;
    const queries = latinHypercube(2, 500, random.uniform);
    const shares = vote([builtInClassifiers[name]], labelled(grid(2, 400), rule), queries, random);
    expect(gMean(queries.map(rule), shares.map(Boolean))).toBeGreaterThan(0.85);
  });

  test("a user's sampler and classifiers are used, and one that fails the test has no vote", async () => {
    const { calls, objective } = spy(bowl);
    const knowing = (points, labels, queries) => queries.map((x) => bowl(x.map((u) => 2 * u - 1)) < 0.15);
    const contrary = (...given) => knowing(...given).map((answer) => !answer);
    const phase1 = {
      method: "classification",
      trainingSampler: grid,
      trainingPoints: 100,
      classifiers: [knowing, contrary, contrary],
    };
    await optimize({ ...box(2), objective, noise: "none", budget: 200, phase1, phase2: "none" });
    expect(new Set(calls.slice(1, 101).map(({ x }) => x[0])).size).toBe(10);
    expect(calls.length).toBeGreaterThan(150);
    expect(calls.slice(101).every(({ x }) => bowl(x) < 0.15)).toBe(true);
  });
});

test.each(["local-regression", "r-squared"])(
  "the %s transition gives a rough region a smaller radius than a smooth one",
  (method) => {
    const random = Random.from(method);
    const landscape = ([a, b]) =>
      a < 0.5 ? 20 * ((a - 0.2) ** 2 + (b - 0.5) ** 2) : 1.01 - Math.exp(-150 * ((a - 0.8) ** 2 + (b - 0.5) ** 2));
    const sites = latinHypercube(2, 1500, random.uniform).map((x) => {
      const site = new Site(x);
      site.add({ ok: true, replication: 0, value: landscape(x) + 0.005 * random.normal() });
      return site;
    });
    sites.sort((a, b) => a.mean - b.mean);
    const [smooth, rough] = findRegions(sites, method, { maxStarts: 2 }).sort((a, b) => a.centre[0] - b.centre[0]);
    expect([smooth.centre[0], rough.centre[0]]).toEqual([expect.closeTo(0.2, 1), expect.closeTo(0.8, 1)]);
    expect(smooth.radius).toBeGreaterThan(1.5 * rough.radius);
    expect(new Set(findRegions(sites, method, { radius: "shared" }).map(({ radius }) => radius)).size).toBe(1);
  },
);

describe("test functions", () => {
  const solved = Object.values(functions)
    .map((make) => make())
    .filter(({ mean }) => mean);

  test.each([...solved, functions.pricing({ dimension: 10 })])(
    "$name has its stated mean and optimum",
    ({ problem, mean, optimum, minimizer }) => {
      const { uniform } = Random.from("functions");
      const x = problem.lower.map((low, i) => low + 0.4 * (problem.upper[i] - low));
      const values = Array.from({ length: 4000 }, () => problem.objective(x, { random: uniform }));
      expect(Math.abs(average(values) - mean(x))).toBeLessThan((4 * standardDeviation(values)) / Math.sqrt(4000));
      expect(mean(minimizer)).toBeCloseTo(optimum, 8);
      for (const step of [-1e-3, 1e-3])
        minimizer.forEach((value, i) => expect(mean(minimizer.with(i, value + step))).toBeGreaterThan(optimum));
    },
  );

  test("published values", () => {
    expect(functions.perturbedRosenbrock().optimum).toBeCloseTo(0.46318, 5);
    expect(functions.pricing().optimum).toBeCloseTo(-23.2346, 4);
    expect(functions.pricing({ dimension: 10 }).optimum).toBeCloseTo(-68.2868, 4);
    const layout = [0.39, 0.47, 0.43, 0.75, 0.71, 0.35, 0.75, 0.8, 0.73, 0.6];
    const run = (options) => functions.ambulance(options).problem.objective(layout, { random: Random.from(1).uniform });
    expect(Math.abs(run({ hours: 200_000 }) - 0.3284)).toBeLessThan(0.0015);
    expect(run({ response: "longest" })).toBeGreaterThan(3 * run({}));
  });
});
