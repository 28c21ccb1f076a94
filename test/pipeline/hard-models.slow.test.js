// Rough, skewed and loosely bounded models, on which a search for smooth ones goes wrong.
import { beforeAll, describe, expect, test } from "vitest";
import { optimize } from "stillpoint";
import { sum } from "../../dist/src/core/numerics/vectors.js";
import { limits } from "../../bench/boards/limits.js";
import { operations } from "../../bench/boards/operations.js";
import { stream } from "../../bench/problems/random.js";
import { standard } from "../../bench/problems/smooth.js";
import { problems } from "../../bench/problems/operations.js";
import { median, overSeeds } from "../../bench/support.js";
import { bowl, box, normal, spy } from "../support.js";

/** The share of the way from the start to the best known design that is left; Infinity if the limit is missed. */
async function sharesLeft(name, noise, seeds) {
  const problem = problems.find((one) => one.name === name);
  const study = (seed) => operations.study({ optimize }, { problem, noise, budget: problem.budget }, seed);
  return (await overSeeds(seeds, study)).map(({ gap }) => gap);
}

describe.each(["crn", "white"])("with %s noise", (noise) => {
  test.each(["assortment-10", "breakdowns-2", "defects-2"])("%s ends no worse than its start", async (name) =>
    expect(Math.max(...(await sharesLeft(name, noise, 2)))).toBeLessThanOrEqual(1),
  );

  describe("capacity-3, with a limit on an output that is 0 or 1,", () => {
    let worst;
    beforeAll(async () => void (worst = Math.max(...(await sharesLeft("capacity-3", noise, 3)))));

    test("ends feasible, and better than its start", () => expect(worst).toBeLessThan(1));

    // A known miss: the answer keeps well inside the limit. Over 28 studies it left 5% to 22%.
    test("known miss: ends within 30% of its optimum, not 15%", () => expect(worst).toBeLessThan(0.3));
  });
});

describe("project-13, whose cost is 1/x at the lower bounds,", () => {
  test("works as written under CRN", async () =>
    expect(median(await sharesLeft("project-13", "crn", 7))).toBeLessThan(0.15));

  test("with white noise, its region does not shrink about a lucky run", async () =>
    expect(median(await sharesLeft("project-13", "white", 7))).toBeLessThan(0.2));
});

// The limit binds, so the first five means are 0.6 and the rest 1.
test("tasks-10 with a limit on its first five tasks ends near its optimum of 21.3", async () => {
  const { lower, upper, start } = problems.find(({ name }) => name === "tasks-10");
  const objective = (means, { random }) => {
    const times = means.map((mean) => -mean * Math.log(1 - random()));
    return { cost: sum(times) + sum(means.map((mean) => 1 / mean)), first: sum(times.slice(0, 5)) };
  };
  const options = { objective, lower, upper, start, constraints: ["first <= 3"], noise: "crn", budget: 1000 };
  const results = await overSeeds(3, (seed) => optimize({ ...options, seed }));
  expect(median(results.map(({ x }) => sum(x.map((mean) => mean + 1 / mean))))).toBeLessThan(26);
  expect(median(results.map(({ x }) => sum(x.slice(0, 5))))).toBeLessThan(3.1);
});

describe("five limits on chances, which level off beyond the limit,", () => {
  const chanceAt = (x) => 0.6 / (1 + (x / 0.4) ** 3);
  const names = ["a", "b", "c", "d", "e"];
  const objective = (x, { random }) => ({
    cost: sum(x),
    ...Object.fromEntries(names.map((name, i) => [name, Number(random() < chanceAt(x[i]))])),
  });
  const constraints = names.map((name) => `${name} <= 0.2`);
  const options = { ...box(5, 0, 1), start: [1, 1, 1, 1, 1], objective, constraints, noise: "crn", budget: 1000 };
  let answers;
  beforeAll(async () => void (answers = await overSeeds(7, async (seed) => (await optimize({ ...options, seed })).x)));

  test("are met", () => expect(median(answers.map((x) => chanceAt(Math.min(...x))))).toBeLessThan(0.2));

  // The margins by which the answer keeps inside the limits cost 0.4 to 0.8.
  test("known miss: leave a sum below 3.8, not near 2.52", () => expect(median(answers.map(sum))).toBeLessThan(3.8));
});

describe("shelf-2 under CRN, where Phase I's one seed may favour a plateau,", () => {
  const { simulate, ...problem } = problems.find(({ name }) => name === "shelf-2");
  const { lower, upper, start, budget } = problem;
  const objective = (x, { seed }) => simulate(x, stream(seed));
  let results;
  beforeAll(async () => {
    results = await overSeeds(
      16,
      (seed) => optimize({ objective, lower, upper, start, budget, noise: "crn", seed }),
      27,
    );
  });

  test("spends its budget, and leaves its start", () => {
    expect(results.map(({ evaluations }) => evaluations)).toEqual(Array(16).fill(budget));
    expect(Math.max(...results.map(({ x }) => Math.abs(x[1] - 100)))).toBeLessThan(10);
  });

  // About one study in eight does.
  test("known miss: at most 6 of 16 studies stay on the shelf below the peak, not none", () =>
    expect(results.filter(({ x }) => Math.abs(x[0] - 100) > 20).length).toBeLessThanOrEqual(6));
});

// Nearly all of its box gives exactly 0, and the start gives −145.
test("mine-3-loose with white noise does not stop on its plateau", async () => {
  const { simulate, lower, upper, start, budget } = problems.find(({ name }) => name === "mine-3-loose");
  const objective = (x, { seed }) => simulate(x, stream(seed));
  const results = await overSeeds(5, (seed) => optimize({ objective, lower, upper, start, budget, seed }), 701);
  expect(results.map(({ evaluations }) => evaluations)).toEqual(Array(5).fill(budget));
});

// Of 160 studies, 19% did. The bound is three standard errors above that.
test("known miss: under 38% of the studies of mine-3 end worse than their start, not none", async () => {
  const shares = [];
  for (const name of ["mine-3", "mine-3-loose"])
    for (const noise of ["crn", "white"]) shares.push(...(await sharesLeft(name, noise, 10)));
  expect(shares.filter((share) => share > 1).length / shares.length).toBeLessThan(0.38);
  expect(median(shares)).toBeLessThan(1);
});

test("a start in a well too narrow to find again is not given up", async () => {
  const start = [0.71, -0.53];
  const mean = (x) => (Math.hypot(x[0] - start[0], x[1] - start[1]) < 1e-6 ? -0.1 : bowl(x));
  const objective = (x, { random }) => mean(x) + 0.02 * normal(random);
  const results = await overSeeds(5, (seed) => optimize({ ...box(2), objective, start, budget: 200, seed }));
  expect(results.map(({ x }) => mean(x))).toEqual(Array(5).fill(-0.1));
});

test("sizing-5, convex and without noise, ends feasible and within 1% of 225 in 500 runs", async () => {
  const sizing = limits.cases({ isHeldOut: false }).find(({ label }) => label === "sizing-5@none");
  const studies = await overSeeds(5, (seed) => limits.study({ optimize }, { ...sizing, budget: 500 }, seed));
  expect(Math.max(...studies.map(({ gap }) => gap))).toBeLessThan(0.01);
});

describe("an objective that is 0 or 1, in 300 runs", () => {
  const objective = (x, { random }) => Number(random() < 0.05 + 0.1 * bowl(x));
  const studies = (noise) => overSeeds(10, (seed) => optimize({ ...box(2), objective, noise, budget: 300, seed }));

  // A point at random has a mean of 0.85 for the bowl, and the box's centre 0.18.
  test("is not flat under CRN, and ends near the optimum", async () => {
    const results = await studies("crn");
    expect(results.map(({ stopReason }) => stopReason)).not.toContain("flat");
    expect(median(results.map(({ x }) => bowl(x)))).toBeLessThan(0.18);
  });
});

// The mean is (x − 0.8)² + 2x², which is least at 0.267. Without the rare cost it would be least at 0.8.
describe("with a rare cost", () => {
  let answers;
  beforeAll(async () => {
    const objective = ([x], { random }) => (x - 0.8) ** 2 + 0.02 * normal(random) + 20 * (random() < 0.1 * x * x);
    const results = await overSeeds(100, (seed) => optimize({ ...box(1, 0, 1), objective, budget: 300, seed }));
    answers = results.map(({ x }) => x[0]);
  });

  test("it is part of the mean", () => expect(Math.abs(median(answers) - 0.267)).toBeLessThan(0.1));

  // 13 did. The bound is three standard errors above that.
  test("known miss: at most 23 of 100 studies overlook it, not 10", () =>
    expect(answers.filter((x) => x > 0.55).length).toBeLessThanOrEqual(23));
});

test("on Branin with noise, more runs give a better answer", async () => {
  const { problem, mean, optimum } = standard.find(({ name }) => name === "branin");
  const gapAfter = async (budget) =>
    median(await overSeeds(31, async (seed) => mean((await optimize({ ...problem, budget, seed })).x) - optimum));
  const [short, long] = [await gapAfter(200), await gapAfter(2000)];
  expect(long).toBeLessThan(short);
});

// Without batches the median gap is 0.04. Its second basin lies 27 higher, and about one study in 15 stays there.
test("known miss: goldstein-price in batches of 8 ends within 0.4 of its optimum, not 0.04", async () => {
  const { problem, mean, optimum } = standard.find(({ name }) => name === "goldstein-price");
  const results = await overSeeds(20, (seed) => optimize({ ...problem, budget: 200, batch: 8, seed }));
  const gaps = results.map(({ x }) => mean(x) - optimum);
  expect(gaps.filter((gap) => gap > 3).length).toBeLessThanOrEqual(5);
  expect(median(gaps)).toBeLessThan(0.4);
});

describe("a good start", () => {
  const squaredDistance = (x, to) => sum(x.map((part, i) => (part - to[i]) ** 2));

  test("keeps a short budget near it, and ends feasible", async () => {
    const middle = Array.from({ length: 21 }, (_, i) => 0.4 * Math.sin(3 * i + 1));
    const start = middle.map((part, i) => part + 0.14 * Math.cos(5 * i));
    const leak = (x) => 1 - Math.exp(-squaredDistance(x, middle) / 0.4);
    const { calls, objective } = spy((x, { random }) => ({ cost: sum(x), leak: leak(x) + 0.005 * normal(random) }));
    const { x } = await optimize({ ...box(21), objective, constraints: ["leak <= 0.2"], start, budget: 300, seed: 1 });
    // A random point of the box lies about 2.9 away.
    expect(calls.slice(0, 70).filter((call) => squaredDistance(call.x, start) > 2 ** 2).length).toBeLessThan(15);
    expect(leak(x)).toBeLessThan(0.205);
    expect(sum(x)).toBeLessThan(sum(middle) - 1);
  });

  test("does not keep a long budget from a deeper basin", async () => {
    const [start, deeper] = [
      [0.6, 0.6],
      [-0.5, -0.4],
    ];
    const mean = (x) => Math.min(squaredDistance(x, start), 8 * squaredDistance(x, deeper) - 0.3);
    const objective = (x, { random }) => mean(x) + 0.01 * normal(random);
    const results = await overSeeds(5, (seed) => optimize({ ...box(2), objective, start, budget: 300, seed }));
    expect(median(results.map(({ x }) => mean(x)))).toBeLessThan(-0.29);
  });
});
