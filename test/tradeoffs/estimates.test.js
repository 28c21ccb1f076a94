// The intervals of chosen designs, on made-up evidence whose truth is known.
import { expect, test } from "vitest";
import { Site } from "../../dist/src/core/archive.js";
import { Random } from "../../dist/src/core/statistics/random.js";
import { checked } from "../../dist/src/tradeoffs/estimates.js";

const response = { diagnosis: {}, range: [-Infinity, Infinity] };

/** Thirty designs whose true means are 0. The model claims an error of 0.2, and the first `tested` get `runs` each. */
function checks({ actual, tested, runs, noise = 1, claimedNoise = noise }) {
  return Array.from({ length: 60 }, (_, seed) => {
    const random = Random.from("estimates", seed);
    const evidence = Array.from({ length: 30 }, (_, k) => {
      const fresh = new Site([k]);
      for (let run = 0; k < tested && run < runs; run++)
        fresh.add({ ok: true, replication: run, value: noise * random.normal(), outputs: {} });
      return { predicted: { mean: actual(random), error: 0.2 }, noise: claimedNoise ** 2, fresh, isKnown: false };
    });
    return checked(evidence, response);
  });
}

const shareOf = (items, holds) => items.filter(holds).length / items.length;
const coverageOf = (all) =>
  shareOf(
    all.flatMap(({ estimates }) => estimates),
    ({ interval: [low, high] }) => low <= 0 && 0 <= high,
  );

test("a model that is as good as it claims is believed", () => {
  const all = checks({ actual: (random) => 0.2 * random.normal(), tested: 10, runs: 2 });
  expect(coverageOf(all)).toBeGreaterThan(0.95);
  expect(shareOf(all, ({ isContradicted }) => isContradicted)).toBeLessThan(0.05);
  expect(shareOf(all, ({ estimates }) => estimates[0].restsOnRuns)).toBeLessThan(0.2);
});

test.each([
  ["flatters every design", { actual: () => -2 }],
  ["is ten times worse than it claims", { actual: (random) => 2 * random.normal() }],
  [
    "took the response's roughness for noise",
    { actual: (random) => 2 * random.normal(), noise: 0.05, claimedNoise: 2 },
  ],
])("a model that %s is found out, and the intervals still hold", (_, flaw) => {
  const all = checks({ tested: 10, runs: 2, ...flaw });
  expect(coverageOf(all)).toBeGreaterThan(0.92);
  expect(shareOf(all, ({ isContradicted }) => isContradicted)).toBeGreaterThan(0.8);
  expect(all.every(({ estimates }) => !estimates.at(-1).restsOnRuns)).toBe(true);
});

test("with many runs of its own, a design has the interval of their mean", () => {
  const [{ estimates }] = checks({ actual: (random) => 2 * random.normal(), tested: 30, runs: 100 });
  for (const { error, restsOnRuns } of estimates) {
    expect(restsOnRuns).toBe(true);
    expect(Math.abs(error / 0.1 - 1)).toBeLessThan(0.3);
  }
});
