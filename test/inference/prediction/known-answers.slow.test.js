// Forecasts against closed forms, and against what then happened.
import { expect, test } from "vitest";
import { sequence } from "../../../dist/src/core/numerics/vectors.js";
import { normalQuantile } from "../../../dist/src/core/statistics/distributions.js";
import { Random } from "../../../dist/src/core/statistics/random.js";
import { mean } from "../../../dist/src/core/statistics/summaries.js";
import { predict } from "../../../dist/src/index.js";
import { normal, spy } from "../../support.js";
import { coverageOf, exactPosterior, OBSERVED_WEEKS, outbreaks } from "../../../bench/problems/outbreaks.js";

/** Within four standard errors for 1,000 runs: 0.03 deviations for the mean, and 0.085 for each end. */
function expectNormal({ mean: found, interval }, centre, deviation) {
  expect(Math.abs(found - centre) / deviation).toBeLessThan(0.15);
  [-1.96, 1.96].forEach((z, end) => expect(Math.abs((interval[end] - centre) / deviation - z)).toBeLessThan(0.35));
}

test("a line with normal priors has the forecast and the effect of the closed form", async () => {
  const [times, y] = [
    [-2, -1, 0, 1, 2],
    [-3.4, -0.6, 1.3, 2.5, 5.4],
  ];
  const t = [...times, 6];
  const { calls, objective } = spy(({ level, slope, cut }) => ({
    t,
    y: t.map((time) => level + (1 - cut) * slope * time),
  }));
  const { scenarios, differences, posterior } = await predict({
    parameters: {
      level: { min: -10, max: 10, prior: { normal: [0, 1] } },
      slope: { min: -10, max: 10, prior: { normal: [1, 0.5] } },
      cut: { value: 0 },
    },
    objective,
    observed: { data: { t: times, y }, by: "t", match: { y: { column: "y", standardError: 1 } } },
    ...{ noise: "none", budget: 150, posterior: { draws: 1000 } },
    predict: { runs: 1000, scenarios: { half: { cut: 0.5 } } },
  });
  // The times sum to 0, so the two are independent, with precisions of 1 + 5 and 4 + 10.
  const [level, slope] = [5.2 / 6, (4 + 20.7) / 14];
  expectNormal(scenarios.baseline.y[5], level + 6 * slope, Math.sqrt(1 / 6 + 36 / 14 + 1));
  expectNormal(differences.half.y[5], -3 * slope, 3 / Math.sqrt(14));
  expect(posterior.draws).toHaveLength(1000);
  expect(calls.length).toBeLessThanOrEqual(2150);
});

const STEPS = 10;
const t = sequence(STEPS + 4, (step) => step + 1);

/** A random walk from 0 with steps of variance 1. `brake` takes a share off the drift once the data has ended. */
function walk({ drift, brake }, { random }) {
  let place = 0;
  return { t, y: t.map((step) => (place += drift * (step > STEPS ? 1 - brake : 1) + normal(random))) };
}

const data = { t: t.slice(0, STEPS), y: [0.2, 1.9, 1.5, 3.1, 2.7, 4.4, 6.0, 5.6, 7.3, 8.0] };
const walkOptions = {
  parameters: { drift: { min: -5, max: 5 }, brake: { value: 0 } },
  objective: walk,
  budget: 100,
  predict: { runs: 4000, scenarios: { stop: { brake: 1 } } },
};

test("a random walk with an unknown drift goes on from its last value, and counts its data once", async () => {
  // With a flat prior the drift is normal, with a mean of 8 / 10 and a variance of 1 / 10.
  const drifts = sequence(4000, (k) => 0.8 + normalQuantile((k + 0.5) / 4000) / Math.sqrt(STEPS));
  const draws = Random.from(1)
    .shuffled(drifts)
    .map((drift) => ({ drift, brake: 0 }));
  const { scenarios, differences, explained, warnings } = await predict({
    ...walkOptions,
    observed: { data, by: "t" },
    posterior: exactPosterior(draws, { isStochastic: true }),
  });
  for (const ahead of [1, 4]) {
    const [place, variance] = [STEPS + ahead - 1, ahead + ahead ** 2 / STEPS];
    expectNormal(scenarios.baseline.y[place], 8 + 0.8 * ahead, Math.sqrt(variance));
    expectNormal(scenarios.stop.y[place], 8, Math.sqrt(ahead));
    expectNormal(differences.stop.y[place], -0.8 * ahead, ahead / Math.sqrt(STEPS));
    expect(explained.y[place]).toBeCloseTo(1 - variance / (STEPS + ahead + (STEPS + ahead) ** 2 / STEPS), 1);
  }
  expect(scenarios.stop.y.slice(0, STEPS).map(({ interval }) => interval)).toEqual(
    data.y.map((value) => [value, value]),
  );
  expect(warnings).toEqual([]);
});

const known = exactPosterior([{ drift: 0.5, brake: 0 }], { isStochastic: true });
const withErrors = { data, by: "t", match: { y: { column: "y", standardError: 1.5 } } };

test("a random walk that is observed with errors has the Kalman filter's forecast", async () => {
  const { scenarios } = await predict({ ...walkOptions, observed: withErrors, posterior: known });
  let [centre, variance] = [0, 0];
  for (const value of data.y) {
    const gain = (variance + 1) / (variance + 1 + 1.5 ** 2);
    [centre, variance] = [centre + 0.5 + gain * (value - centre - 0.5), (1 - gain) * (variance + 1)];
  }
  for (const ahead of [1, 4])
    expectNormal(scenarios.baseline.y[STEPS + ahead - 1], centre + 0.5 * ahead, Math.sqrt(variance + ahead + 1.5 ** 2));
});

test("with scatter: independent the data is no course to follow", async () => {
  const observed = { ...withErrors, scatter: "independent" };
  const { scenarios, explained } = await predict({ ...walkOptions, observed, posterior: known });
  expectNormal(scenarios.baseline.y[STEPS], 0.5 * 11, Math.sqrt(11 + 1.5 ** 2));
  expect(explained).toBeUndefined();
});

test("a walk that is matched as a running total goes on from its last value too", async () => {
  const observed = { data, by: "t", match: { y: { column: "y", cumulative: true } } };
  const { scenarios } = await predict({ ...walkOptions, observed, posterior: known });
  expectNormal(scenarios.baseline.y[STEPS + 3], 10, 2);
  expect(scenarios.baseline.y[STEPS - 1].interval).toEqual([expect.closeTo(8), expect.closeTo(8)]);
});

test("a scenario that adds to a count keeps its exact difference", async () => {
  const objective = (x, run) => {
    const { y } = walk({ ...x, brake: 0 }, run);
    return { t, y, beds: Math.round(y.at(-1) ** 2) + 5 * x.brake };
  };
  const predicting = { ...walkOptions.predict, runs: 400 };
  const { differences } = await predict({
    ...walkOptions,
    objective,
    observed: withErrors,
    posterior: known,
    predict: predicting,
  });
  expect(differences.stop.beds.interval).toEqual([5, 5]);
});

test("a scenario whose runs have nothing to do with the observed course keeps them as they are", async () => {
  const objective = ({ drift, brake }, run) => {
    // A brake of 1 puts the random numbers out of step from the start, and any other only scales the walk.
    if (brake === 1) walk({ drift, brake }, run);
    const y = walk({ drift, brake: 0 }, run).y.map((value) => value * (brake === 0.5 ? 0.5 : 1));
    return { t, y };
  };
  const scenarios = { other: { brake: 1 }, half: { brake: 0.5 } };
  const options = { ...walkOptions, objective, posterior: known, predict: { runs: 1000, scenarios } };
  const found = await predict({ ...options, observed: { data, by: "t" } });
  expect(found.rewrites).toEqual({
    other: { from: { at: 1 }, leavesCourse: true },
    half: { from: { at: 1 }, leavesCourse: false },
  });
  expectNormal(found.scenarios.other.y[STEPS + 3], 7, Math.sqrt(STEPS + 4));
  expect(found.scenarios.half.y[STEPS - 1].mean).toBeCloseTo(4, 1);
});

test("a scenario that shares the first observations goes on from them, however soon it forgets them", async () => {
  const objective = ({ drift, brake }, run) => {
    const { y } = walk({ drift, brake: 0 }, run);
    const after = (step) => (step === 2 ? y[1] + normal(run.random) : 100 * normal(run.random));
    return { t, y: y.map((value, step) => (brake === 1 && step >= 2 ? after(step) : value)) };
  };
  const options = { ...walkOptions, objective, posterior: known, observed: { data, by: "t" } };
  const found = await predict({ ...options, predict: { runs: 1000, scenarios: { late: { brake: 1 } } } });
  expect(found.rewrites).toEqual({ late: { from: { at: 3 }, leavesCourse: false } });
  const { interval } = found.scenarios.late.y[2];
  // One step from the observed value. Runs that ignored it would spread √3 times as widely.
  expect(Math.abs((interval[0] + interval[1]) / 2 - data.y[1])).toBeLessThan(0.35);
  expect(Math.abs((interval[1] - interval[0]) / 3.92 - 1)).toBeLessThan(0.2);
});

test("too few runs, and data that no run is like, are warned of", async () => {
  const options = { ...walkOptions, observed: { data, by: "t" }, posterior: known };
  expect((await predict({ ...options, predict: { runs: 20 } })).warnings).toEqual([
    expect.stringMatching(/do not follow on/),
  ]);
  const posterior = exactPosterior([{ drift: -2, brake: 0 }], { isStochastic: true });
  expect((await predict({ ...options, posterior, predict: {} })).warnings).toEqual([
    expect.stringMatching(/extrapolated/),
  ]);
});

test("four-week forecasts of an outbreak cover what followed, and a measure leaves the past alone", async () => {
  const truth = { beta: 0.3, first: 10 };
  const found = await outbreaks(100, truth);
  expect(mean(coverageOf(found))).toBeGreaterThan(0.91);
  expect(mean(coverageOf(found))).toBeLessThan(0.98);
  expect(mean(found.map(({ prediction }) => prediction.explained.cases[OBSERVED_WEEKS]))).toBeGreaterThan(0.7);

  const [{ prediction }] = await outbreaks(1, truth, { predict: { scenarios: { lockdown: { cut: 1 } } } });
  for (const { interval } of prediction.differences.lockdown.cases.slice(0, OBSERVED_WEEKS))
    expect(interval).toEqual([0, 0]);
  expect(prediction.scenarios.lockdown.cases.at(-1).interval[0]).toBe(0);
  expect(prediction.totalDifferences.lockdown.cases.chanceBelowZero).toBeGreaterThan(0.95);
});
