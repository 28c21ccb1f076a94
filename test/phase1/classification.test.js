import { describe, expect, test } from "vitest";
import { optimize } from "stillpoint";
import { balance, consistentSubset, withoutTomekLinks } from "../../dist/phase1/balance.js";
import { builtInClassifiers } from "../../dist/phase1/classifiers.js";
import { gMean, vote } from "../../dist/phase1/ensemble.js";
import { grid, latinHypercube } from "../../dist/src/core/space/designs.js";
import { Random } from "../../dist/src/core/statistics/random.js";
import { bowl, box, spy } from "../support.js";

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
