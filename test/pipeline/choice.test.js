// The answer is checked against the start, the points seen and other optima, whichever method found it.
import { describe, expect, test } from "vitest";
import { optimize } from "stillpoint";
import { overSeeds } from "../../bench/support.js";
import { bowl, box, noisyBowl, normal, spy } from "../support.js";

const unit = (x) => x.map((value) => (value + 1) / 2);
const once = (points) => points.map((x) => ({ x, replications: [0] }));

/** A method that runs these points of the unit cube, and then names `answer` and the other `optima`. */
const claiming = (answer, { points = [], optima = [] } = {}) => ({
  phase1: "none",
  *phase2({ nominate }) {
    if (points.length > 0) yield once(points);
    optima.forEach((x) => nominate(x));
    return answer;
  },
});

/** A method that spends every run around `answer`. */
const insisting = (answer) => ({
  phase1: "none",
  *phase2({ recommend, random }) {
    recommend(answer);
    for (;;) yield once([answer.map((part) => part + 0.02 * (random() - 0.5))]);
  },
});

const closeTo = (x) => x.map((value) => expect.closeTo(value, 9));

describe.each(["white", "crn", "none"])("with noise: %s", (noise) => {
  const study = (options) =>
    optimize({ ...box(2), objective: noise === "none" ? bowl : noisyBowl, noise, budget: 200, ...options });

  test.each([
    ["stops early", claiming([0.1, 0.9]), 200],
    ["spends every run", insisting([0.1, 0.9]), 200],
    ["has 20 runs a parameter", insisting([0.1, 0.9]), 40],
  ])("the start is returned when a method that %s ends worse", async (_, method, budget) => {
    const result = await study({ start: [0.4, 0.2], budget, ...method });
    expect(result.x).toEqual(closeTo([0.4, 0.2]));
    expect(result.value).toBeCloseTo(0.02, 1);
    expect(result.warnings).toEqual([expect.stringMatching(/the answer is the start/)]);
  });

  test("a point that was seen displaces a far worse answer", async () => {
    const result = await study(claiming([0.1, 0.9], { points: [[0.9, 0.1], unit([0.3, 0.3]), [0.2, 0.2]] }));
    expect(result.x).toEqual(closeTo([0.3, 0.3]));
    expect(result.candidates).toHaveLength(1);
  });

  test("a start that is clearly worse costs a short study no further run", async () => {
    const { calls, objective } = spy(noise === "none" ? bowl : noisyBowl);
    const result = await study({ objective, start: [-0.9, -0.9], budget: 100, ...insisting(unit([0.3, 0.3])) });
    expect(calls.filter(({ x }) => x[0] < 0)).toHaveLength(1);
    expect(result.warnings).toEqual([]);
    if (noise !== "none") expect(result.candidates[0].runs).toBe(8);
  });

  const wells = (tilt) => (x, run) =>
    4 * (x[0] ** 2 - 0.25) ** 2 + x[1] ** 2 + tilt * x[0] + (noise === "none" ? 0 : 0.01 * normal(run.random));
  const [left, right] = [unit([-0.5, 0]), unit([0.5, 0])];

  test("equal optima are all reported, each once", async () => {
    const optima = [right, unit([0.501, 0]), unit([-0.499, 0])];
    const { candidates, warnings } = await study({ objective: wells(0), budget: 600, ...claiming(left, { optima }) });
    expect(candidates.map(({ x }) => Math.sign(x[0])).sort()).toEqual([-1, 1]);
    expect(warnings).toEqual([expect.stringMatching(/cannot separate the answer from another optimum, at \(.*0\.5/)]);
  });

  test("a better optimum wins, and the worse one is listed without a warning", async () => {
    const result = await study({ objective: wells(-0.1), budget: 600, ...claiming(left, { optima: [right] }) });
    expect(result.candidates.map(({ x }) => x)).toEqual([closeTo([0.5, 0]), closeTo([-0.5, 0])]);
    expect(result.warnings).toEqual([]);
  });

  test("a point on the slope of the answer's basin is no other optimum", async () => {
    const result = await study({ budget: 600, ...claiming(unit([0.3, 0.3]), { optima: [unit([0.3, -0.2])] }) });
    expect(result.candidates).toHaveLength(1);
  });
});

test("a seen point that wins a few pairs of fresh runs, by half the value on average, displaces the answer", async () => {
  const objective = (x, { random }) => 1 + (x[0] > 0 ? 0 : 0.1 - Math.log(1 - random()));
  const method = {
    phase1: "none",
    *phase2(search) {
      yield once([[0.9, 0.5]]);
      yield* insisting([0.1, 0.5]).phase2(search);
    },
  };
  const study = (seed) => optimize({ ...box(2), objective, noise: "crn", budget: 160, seed, ...method });
  const results = await overSeeds(40, study);
  expect(results.filter(({ x }) => x[0] > 0).length).toBeGreaterThanOrEqual(32);
});

test("the luckiest of many runs does not displace a true optimum, and the interval stays honest", async () => {
  const results = await overSeeds(200, (seed) =>
    optimize({
      ...box(2),
      objective: (x, { random }) => bowl(x) + normal(random),
      start: [-0.7, -0.7],
      budget: 200,
      seed,
      ...claiming(unit([0.3, 0.3]), {
        points: Array.from({ length: 100 }, (_, k) => [(k % 10) / 9, Math.floor(k / 10) / 9]),
      }),
    }),
  );
  expect(results.filter(({ x }) => bowl(x) > 1e-9).length).toBeLessThanOrEqual(4);
  expect(results.filter(({ x, interval }) => interval[0] <= bowl(x) && bowl(x) <= interval[1]).length).toBeGreaterThan(
    182,
  );
});

test("where the simulator shows no noise, the best run wins by any margin", async () => {
  const method = claiming(unit([0.3001, 0.3]), { points: [unit([0.3, 0.3]), [0.1, 0.1]] });
  const { x } = await optimize({ ...box(2), objective: bowl, budget: 100, ...method });
  expect(x).toEqual(closeTo([0.3, 0.3]));
});

test("two fits that the data cannot separate are both reported", async () => {
  // The sign of b shows only through a term that is far smaller than the data's scatter.
  const y = [1.1, 1.9, 3.2, 3.9, 5.1, 5.8];
  const study = (tilt) =>
    optimize({
      parameters: { b: { min: -2, max: 2 } },
      objective: ({ b }) => ({ y: y.map((_, k) => b * b * (k + 1) + tilt * (b - 1) * (-1) ** k) }),
      observed: { data: { y }, match: { y: "y" } },
      noise: "none",
      budget: 60,
      ...claiming([0.749], { optima: [[0.251]] }),
    });
  const [close, far] = [await study(0.01), await study(0.5)];
  expect(close.candidates[1].value).toBeGreaterThan(1.1 * close.value);
  expect(close.warnings).toContainEqual(
    expect.stringMatching(/data cannot separate .* another fit, at \(b = -0\.996\)/),
  );
  expect(far.warnings.join()).not.toMatch(/cannot separate/);
});

test("under CRN, an output that follows the seed alone is flat", async () => {
  const result = await optimize({ ...box(2), objective: (_, { random }) => random(), noise: "crn", budget: 100 });
  expect(result.stopReason).toBe("flat");
});
