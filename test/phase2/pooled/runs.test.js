// Which runs a local search asks for, and what it makes of their noise.
import { describe, expect, test } from "vitest";
import { chooseBlocks } from "../../../dist/phase2/pooled/design.js";
import { withIndependentSeeds } from "../../../dist/phase2/pooled/independent-seeds.js";
import { findJump, twoValuesOf } from "../../../dist/phase2/pooled/noise-kinds.js";
import { indexOfLeast, sequence, sum } from "../../../dist/src/core/numerics/vectors.js";
import { sample } from "../../../dist/src/core/search.js";
import { Random } from "../../../dist/src/core/statistics/random.js";
import { GaussianProcess } from "../../../dist/src/surrogate/dense/gaussian-process.js";
import { Ellipsoid } from "../../../dist/src/surrogate/index.js";
import { priorOf } from "../../../dist/src/surrogate/dense/kernel.js";
import { siteWith } from "../../core/support.js";
import { searchOf } from "./support.js";

describe.each([1, 2, 3, 4, 5])("the design of a round (seed %d)", (seed) => {
  const random = Random.from(seed);
  const ellipsoid = Ellipsoid.ball([0.5, 0.5], 0.3);
  const place = () => ellipsoid.locate(sequence(2, random.uniform));
  const datum = (point, sampleVariance) => ({
    ...{ source: { count: 1 }, point, value: 0 },
    ...{ height: 0, extraVariance: 0, sampleVariance, pooledShare: 0 },
  });
  const weights = Float64Array.from(priorOf(2, "white").means, Math.exp);
  const model = new GaussianProcess(
    ellipsoid,
    sequence(6, () => datum(place(), 0.1)),
    weights,
  );
  const baseline = model.predict(place());
  const targets = sequence(3, () => ({ value: model.predict(place()), from: baseline, weight: random.uniform() }));
  const candidates = sequence(12, () => ({
    prediction: model.predict(place()),
    ownVariance: 0.05 + random.uniform(),
    chance: 1,
  }));
  const choose = (order, from = candidates) =>
    chooseBlocks(model, targets, from, { count: 4, isFirstForced: false, seedShare: 0, ...order });

  /** The targets' weighted variance, by fitting afresh with these runs. */
  function varianceAfter(runs) {
    const added = runs.map(({ prediction, ownVariance }) => datum(prediction.point, ownVariance));
    const refitted = new GaussianProcess(ellipsoid, [...model.data, ...added], weights);
    const error = ({ point }) => refitted.differenceError(refitted.predict(point), refitted.predict(baseline.point));
    return sum(targets.map(({ value, weight }) => weight * error(value) ** 2));
  }

  test.each([false, true])("takes the runs that refitting finds best; first forced: %s", (isFirstForced) => {
    const best = isFirstForced ? [candidates[0]] : [];
    while (best.length < 4) {
      const left = candidates.filter((one) => !best.includes(one));
      best.push(left[indexOfLeast(left.map((one) => varianceAfter([...best, one])))]);
    }
    const indices = (runs) => runs.map((one) => candidates.indexOf(one));
    expect(choose({ isFirstForced }).map(indices)).toEqual([indices(best)]);
  });

  test("passes over a run that would fail", () => {
    const [[first]] = choose();
    const risky = candidates.map((one) => (one === first ? { ...one, chance: 0 } : one));
    expect(choose({}, risky)[0].map(({ chance }) => chance)).toEqual([1, 1, 1, 1]);
  });

  test("under CRN, takes no candidate twice and leaves none alone in its block", () => {
    const blocks = choose({ count: 9, seedShare: 1 });
    expect([blocks.flat().length, new Set(blocks.flat()).size]).toEqual([9, 9]);
    expect(Math.min(...blocks.map(({ length }) => length))).toBeGreaterThan(1);
  });
});

test("an output has two values only if all its runs, past and present, have", () => {
  expect(twoValuesOf([siteWith([10, 2]), siteWith([2])])).toEqual([2, 10]);
  expect(twoValuesOf([siteWith([0, 0])], [0, 1])).toEqual([0, 1]);
  for (const values of [[], [0, 0], [0, 1, 2]]) expect(twoValuesOf([siteWith(values)])).toBeUndefined();
  expect(twoValuesOf([siteWith([0, 2])], [0, 1])).toBeUndefined();
});

describe("a rare large value", () => {
  const ordinary = sequence(11, (k) => siteWith([0.01 * k], [0.45 + 0.01 * k]));
  const judge = (values, x = [0.505], others = ordinary) => {
    const sites = [...others, siteWith(values, x)];
    return findJump(sites, Ellipsoid.ball([0.5], 0.05), (at) => sites.find((site) => site.x === at));
  };

  test("is only suspected from one run", () => expect(judge([20])).toEqual({ suspect: [0.505] }));
  test("is shown by an ordinary repeat", () => expect(judge([20.05, 0.05]).jump).toBeCloseTo(20, 12));
  test("is a bad point if the repeat is high too", () => expect(judge([20, 20.1])).toEqual({}));
  test("is not suspected in ordinary noise", () => expect(judge([0.15])).toEqual({}));
  test("is not suspected far from the region", () => expect(judge([20], [0.99])).toEqual({}));
  test("is not suspected among too few runs", () => expect(judge([20], [0.505], ordinary.slice(0, 3))).toEqual({}));
});

describe("independent seeds", () => {
  /** Three points on the same two seeds, and the first on one more. A run's value is its seed. */
  function pairedSearch() {
    const search = searchOf({ noise: "crn" });
    const run = (x, replication) => search.archive.at(x).add({ ok: true, replication, value: replication });
    for (const x of [[0.1], [0.2], [0.3]]) for (const replication of [0, 1]) run(x, replication);
    run([0.1], 7);
    return search;
  }
  function seedsAskedBy(step) {
    const seeds = [];
    for (let next = step.next(); !next.done;) {
      seeds.push(...next.value.flatMap(({ replications }) => replications));
      next = step.next(
        next.value.map(({ replications }) =>
          replications.map((replication) => ({ ok: true, replication, value: replication })),
        ),
      );
    }
    return seeds;
  }

  test("one old run is kept for each seed, and no seed is used twice", () => {
    let inner, kept;
    const seedsHeld = () => inner.archive.sites.flatMap(({ values }) => values).sort((a, b) => a - b);
    const asked = seedsAskedBy(
      withIndependentSeeds(pairedSearch(), function* (search) {
        inner = search;
        kept = seedsHeld();
        yield* sample(search, [[0.1], [0.2], [0.9]], 4);
        yield* sample(search, [[0.2], [0.9]], 6);
      }),
    );
    expect(inner.noise).toBe("white");
    expect(kept).toEqual([0, 1, 7]);
    expect(new Set([...kept, ...asked]).size).toBe(4 + 6 + 6);
    expect(seedsHeld()).toEqual([...kept, ...asked]);
  });

  test("a search without CRN goes on as it is", () => {
    const search = searchOf({ noise: "white" });
    expect(seedsAskedBy(withIndependentSeeds(search, (same) => sample(same, [[0.1], [0.2]], 2)))).toEqual([0, 1, 0, 1]);
  });
});
