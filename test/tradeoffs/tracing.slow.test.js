// Fronts whose objectives and limits are formulas over several outputs, against closed forms and SciPy's fronts.
import { describe, expect, test } from "vitest";
import { findFront } from "stillpoint";
import { designFronts } from "../../bench/boards/fronts.js";
import { volumeOf } from "../../bench/problems/fronts.js";
import { average, overSeeds } from "../../bench/support.js";

const range = { min: -1, max: 2 };
/** The largest distances from (0, 0, 0) and from (1, 1, 1), in any one coordinate. On the front they add up to 1. */
const corners = {
  parameters: { a: range, b: range, c: range },
  objective: ({ a, b, c }) => ({ place: [a, b, c] }),
  objectives: { near: { minimize: "max(abs(place))" }, far: { maximize: "-max(abs(place - 1))" } },
  noise: "none",
  budget: 70,
};
const pointsOf = (front) => front.map(({ values }) => [values.near, -values.far]);
const missedBy = (front) => 1 - volumeOf(pointsOf(front), 1.1) / (1.1 ** 2 - 0.5);

describe("worst cases without noise", () => {
  test.each([{}, { noise: "white" }, { batch: 2 }])("reach the true front with %o", async (changes) => {
    const { front, evaluations } = await findFront({ ...corners, ...changes, seed: 1 });
    expect(evaluations).toBe(70);
    expect(missedBy(front)).toBeLessThan(0.1);
  });

  test("keep to a limit that names an objective", async () => {
    const { front } = await findFront({ ...corners, constraints: ["near <= 0.5"], seed: 1 });
    const nears = front.map(({ values }) => values.near);
    expect(Math.max(...nears)).toBeLessThanOrEqual(0.5);
    expect(Math.max(...nears)).toBeGreaterThan(0.47);
    expect(average(pointsOf(front).map(([near, far]) => near + far))).toBeLessThan(1.02);
  });

  test("find the right choice and whole number", async () => {
    const { front } = await findFront({
      ...corners,
      parameters: { a: range, b: range, n: { min: 0, max: 6, type: "integer" }, kind: { choices: ["p", "q", "r"] } },
      objective: ({ a, b, n, kind }) => ({ place: [a, b], toll: 0.1 * (n - 4) ** 2 + (kind === "q" ? 0 : 0.2) }),
      objectives: { near: { minimize: "max(abs(place)) + toll" }, far: { maximize: "-max(abs(place - 1))" } },
      budget: 160,
      seed: 1,
    });
    expect(missedBy(front)).toBeLessThan(0.1);
  });

  test.each([
    ["lists whose length varies", ({ a, b, c }) => ({ place: a > 0.5 ? [a, b, c, b] : [a, b, c] })],
    ["runs that fail", ({ a, b, c }) => ({ place: a - b > 0.3 ? NaN : [a, b, c] })],
  ])("go on through %s", async (_, objective) => {
    const { front, evaluations } = await findFront({ ...corners, objective, seed: 1 });
    expect(evaluations).toBe(70);
    expect(missedBy(front)).toBeLessThan(0.3);
  });

  test("say so if nothing meets a mask", async () => {
    const { front, findings } = await findFront({ ...corners, constraints: ["place >= 3"], seed: 1 });
    expect([front, findings.map(({ code }) => code)]).toEqual([[], ["infeasible"]]);
  });
});

test("a filter's front in decibels has most of the volume of SciPy's", async () => {
  const filter = designFronts.cases({}).find(({ label }) => label === "low-pass@30");
  const studies = await overSeeds(2, (seed) => designFronts.study({ findFront }, filter, seed));
  // A known miss: a study misses 0.1 to 0.4, by stopping short of the lowest echo. Without tracing it misses about 0.6.
  expect(average(studies.map(({ gap }) => gap))).toBeLessThan(0.3);
});

test("under tolerances, the intervals hold the means, and checked designs say what share of builds passes", async () => {
  const [deviation, limit] = [0.03, "max(place) <= 0.7"];
  const built = [];
  const { front, knee } = await findFront({
    parameters: { a: { ...range, tolerance: { deviation } }, b: { ...range, tolerance: { deviation } } },
    objective: ({ a, b }) => (built.push([a, b]), { place: [a, b] }),
    objectives: { near: { minimize: "sum(place ^ 2)" }, far: { minimize: "sum((place - 1) ^ 2)" } },
    constraints: [limit],
    noise: "none",
    budget: 120,
    seed: 1,
  });
  const meanOf = ({ a, b }, centre) => (a - centre) ** 2 + (b - centre) ** 2 + 2 * deviation ** 2;
  const holds = front.flatMap(({ x, intervals: { near, far } }) =>
    [near, far].map(([low, high], centre) => Number(low <= meanOf(x, centre) && meanOf(x, centre) <= high)),
  );
  expect(average(holds)).toBeGreaterThan(0.85);
  expect(average(front.map(({ x }) => Math.abs(x.a - x.b)))).toBeLessThan(0.1);

  // The last 18 runs are two builds of each of 9 designs.
  const shares = front.flatMap(({ passing }) => passing?.[limit] ?? []);
  expect(shares).toHaveLength(9);
  expect(average(shares.map(({ value }) => value))).toBeCloseTo(
    average(built.slice(-18).map((place) => Number(Math.max(...place) <= 0.7))),
  );
  expect(front[knee].passing[limit]).toEqual({ value: 1, interval: [expect.closeTo(Math.sqrt(0.025)), 1] });
});
