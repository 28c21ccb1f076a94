// Which runs a local search asks for, and what it makes of their noise.
import { describe, expect, test } from "vitest";
import { chooseBlocks } from "../../../dist/phase2/pooled/design.js";
import { RunLog } from "../../../dist/phase2/pooled/sampler.js";
import { indexOfLeast, sequence, sum } from "../../../dist/src/core/numerics/vectors.js";
import { Random } from "../../../dist/src/core/statistics/random.js";
import { GaussianProcess } from "../../../dist/src/surrogate/dense/gaussian-process.js";
import { Ellipsoid } from "../../../dist/src/surrogate/index.js";
import { priorOf } from "../../../dist/src/surrogate/dense/kernel.js";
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

describe("under CRN, the seeds of new runs", () => {
  /** After three points on the same two seeds, and the first on one more. */
  function seedsAfter(valueOf) {
    const search = searchOf({ noise: "crn" });
    const outcomeOf = (x, replication) => ({ ok: true, replication, value: valueOf(x, replication), outputs: {} });
    const run = (x, replication) => search.archive.at(x).add(outcomeOf(x, replication));
    for (const x of [[0.1], [0.2], [0.3]]) for (const replication of [0, 1]) run(x, replication);
    run([0.1], 7);
    const log = new RunLog(search);
    const { isWilder } = log.diagnose([]);
    const seedsHeld = () => log.search.archive.sites.flatMap(({ replications }) => replications);
    const kept = seedsHeld();
    const step = log.sample([[[0.1], [0.2], [0.9]]], 4);
    const requests = step.next().value;
    step.next(requests.map(({ x, replications }) => replications.map((replication) => outcomeOf(x, replication))));
    return { log, isWilder, kept, asked: requests.flatMap(({ replications }) => replications), held: seedsHeld() };
  }

  test("are shared within a block", () => {
    const { log, isWilder, asked } = seedsAfter(([x], replication) => x + replication);
    expect([isWilder, log.search.noise, asked.length, new Set(asked).size]).toEqual([false, "crn", 12, 4]);
  });

  test("all differ once the output is seen to be 0 or 1, and one old run is kept for each seed", () => {
    const { log, isWilder, kept, asked, held } = seedsAfter((_, replication) => replication % 2);
    expect([isWilder, log.search.noise, kept]).toEqual([true, "white", [0, 1, 7]]);
    expect(new Set([...kept, ...asked]).size).toBe(3 + 12);
    expect(held.toSorted()).toEqual([...kept, ...asked].toSorted());
  });
});
