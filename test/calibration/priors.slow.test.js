import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { Random } from "../../dist/src/core/statistics/random.js";
import { folderWith } from "../support.js";
import {
  declared,
  gridPosterior,
  linearPosterior,
  near,
  normalPrior,
  squares,
  sumOnly,
} from "../inference/exact-posteriors.js";
import { fitLine, line, real, TIMES } from "./support.js";

test.each([
  [{ lognormal: [0, 0.7] }, [0, 10], (a) => -((Math.log(a) / 0.7) ** 2) / 2 - Math.log(a), Math.exp(-0.49)],
  [{ triangular: [0, 1, 3] }, [-1, 4], (a) => Math.log(Math.max(0, Math.min(a, (3 - a) / 2))), 1],
  [{ gamma: [3, 0.2] }, [0, 5], (a) => 2 * Math.log(a) - a / 0.2, 0.4],
  [{ beta: [0.5, 3] }, [0, 1], (a) => 2 * Math.log(1 - a) - Math.log(a) / 2, 0],
])("the skew of %j reaches both intervals of a sum", async (prior, [min, max], logPrior, mode) => {
  const parameters = { a: { min, max, prior }, b: real(-9, 4) };
  const result = await fitLine(declared(0.4), { parameters, objective: sumOnly });
  const exact = gridPosterior(parameters, (x) => logPrior(x.a) - squares(sumOnly, x) / 0.32);
  expect(result.x.a).toEqual(near(mode, 0.01));
  for (const name of ["a", "b"]) {
    const [low, high] = exact[name];
    expect(result.uncertainty[name].interval).toEqual([low, high].map((end) => near(end, 0.04 * (high - low))));
  }
  expect(result.warnings.join()).not.toMatch(/cannot determine|settled|disagree/);
});

test("a journal outlives changes of prior, and holds the plain loss", async () => {
  const journal = join(folderWith({}), "fit.jsonl");
  const fit = (prior, budget) =>
    fitLine(declared(0.4), { parameters: { a: { min: -5, max: 5, prior }, b: real(0, 5) }, journal, budget });
  await fit({ uniform: [0, 0.8] }, 60);
  expect((await fit({ normal: [0.5, 0.3] }, 120)).x.a).toBeCloseTo(linearPosterior(line, 0.4, [0.5, 0.3]).a.mean, 4);
  expect((await fit({ uniform: [2, 3] }, 180)).x.a).toBeCloseTo(2, 6);
  expect((await fit(undefined, 240)).x.a).toBeCloseTo(linearPosterior(line, 0.4).a.mean, 4);
  const records = readFileSync(journal, "utf8").trim().split("\n").map(JSON.parse);
  expect(records.find(({ strategy }) => strategy).strategy.priors).toEqual({ a: { uniform: [0, 0.8] } });
  const runs = records.filter(({ type }) => type === "run");
  expect(runs.length).toBeGreaterThan(60);
  for (const run of runs) expect(run.value).toBeCloseTo(squares(line, run.parameters) / 0.16, 6);
});

const noisy = (model, deviation) => (x, run) => {
  const random = Random.from(run.seed, "noise");
  return { y: model(x).y.map((y) => y + deviation * random.normal()) };
};

test.each(["white", "crn"])("a sum is separated under %s noise", async (noise) => {
  const parameters = { a: normalPrior([0.5, 0.3]), b: real(-5, 5) };
  const result = await fitLine(declared(0.3), { parameters, objective: noisy(sumOnly, 0.3), noise, budget: 400 });
  const exact = linearPosterior(sumOnly, Math.hypot(0.3, 0.3), [0.5, 0.3]);
  for (const name of ["a", "b"]) {
    const { mean, deviation } = exact[name];
    expect(result.x[name]).toEqual(near(mean, 0.2 * deviation));
    expect(result.uncertainty[name].standardError).toEqual(near(deviation, 0.05 * deviation));
  }
  expect(result.warnings).toEqual([]);
});

test("runs that vary far more than the stated errors widen the intervals, with a warning", async () => {
  const parameters = { a: normalPrior([0.5, 0.1]), b: real(0, 5) };
  const result = await fitLine(declared(0.05), { parameters, objective: noisy(line, 1), noise: "white", budget: 400 });
  const [low, high] = result.uncertainty.a.interval;
  const { mean, deviation } = linearPosterior(line, 1, [0.5, 0.1]).a;
  expect([low < mean - 2 * deviation, high > mean + 2 * deviation]).toEqual([true, true]);
  expect(result.warnings).toEqual([expect.stringContaining("too little weight")]);
});

// The data shows a and b only as a product. Each truth is drawn from the priors.
test.each(["stated", "unknown"])(
  "intervals cover the truth when the errors are %s",
  async (errors) => {
    const objective = ({ a, b, k }) => ({ y: TIMES.map((t) => a * b * Math.exp(-k * t)) });
    const parameters = {
      a: { min: 0, max: 10, prior: { lognormal: [0.7, 0.3] } },
      b: { min: 0, max: 15, prior: { gamma: [20, 0.25] } },
      k: { min: 0, max: 1, prior: { normal: [0.3, 0.03] } },
    };
    const counts = { a: 0, b: 0, k: 0, warned: 0 };
    for (let seed = 1; seed <= 200; seed++) {
      const random = Random.from(seed, "truth");
      const truth = {
        a: Math.exp(0.7 + 0.3 * random.normal()),
        b: 0.25 * random.gamma(20),
        k: 0.3 + 0.03 * random.normal(),
      };
      const y = objective(truth).y.map((mean) => mean + 0.5 * random.normal());
      const observed = errors === "stated" ? declared(0.5, y) : { data: { y } };
      const { uncertainty, warnings } = await fitLine(observed, { parameters, objective, seed });
      for (const [name, { interval }] of Object.entries(uncertainty))
        counts[name] += Number(interval[0] <= truth[name] && truth[name] <= interval[1]);
      counts.warned += Number(warnings.length > 0);
    }
    // Three binomial standard deviations about 190.
    for (const name of ["a", "b", "k"]) expect(counts[name]).toEqual(near(190, 9));
    expect(counts.warned).toBeLessThan(10);
  },
  120_000,
);
