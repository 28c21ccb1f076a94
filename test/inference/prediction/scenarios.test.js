// Predictions from draws that are given, of deterministic models.
import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { latestPrediction } from "../../../dist/src/inference/prediction/files.js";
import { describeDifference, describePrediction } from "../../../dist/src/report/posterior/prediction-wording.js";
import { sequence } from "../../../dist/src/core/numerics/vectors.js";
import { optimize, predict } from "../../../dist/src/index.js";
import { folderWith, spy } from "../../support.js";
import { exactPosterior } from "../../../bench/problems/outbreaks.js";

const t = [0, 1, 2, 3, 4];
const line = ({ slope, lift, rise }) => ({ t, y: t.map((time) => slope * time + lift), rise });
const options = {
  parameters: { slope: { min: 0, max: 10 }, lift: { value: 0 } },
  derived: { rise: "4 * slope + lift" },
  objective: line,
  observed: { data: { t: [0, 1, 2], y: [0, 2, 4] }, by: "t", match: { y: { column: "y", standardError: 0.5 } } },
  noise: "none",
  budget: 100,
  posterior: exactPosterior(sequence(41, (k) => ({ slope: 1 + k / 20, lift: 0, rise: 4 + k / 5 }))),
  predict: { runs: 41, scenarios: { up: { lift: 3 } } },
};
const fixed = (more) => exactPosterior([{ slope: 2, lift: 0 }], more);
const deviationOf = ({ interval: [low, high] }) => (high - low) / 3.92;

test("derived values follow a scenario, and differences have no observation errors", async () => {
  const { scenarios, differences, totalDifferences, series, evaluations, warnings } = await predict(options);
  expect(scenarios.baseline.rise).toEqual({
    ...{ mean: expect.closeTo(8), median: expect.closeTo(8) },
    ...{ interval: [expect.closeTo(4.2), expect.closeTo(11.8)], quartiles: [expect.closeTo(6), expect.closeTo(10)] },
  });
  for (const difference of [differences.up.rise, ...differences.up.y])
    expect(difference).toMatchObject({
      interval: [expect.closeTo(3), expect.closeTo(3)],
      chanceBelowZero: 0,
      chanceAboveZero: 1,
    });
  expect(totalDifferences.up.y.mean).toBeCloseTo(15);
  expect(series).toEqual({
    y: {
      labels: t.map((at) => ({ at })),
      observed: [0, 2, 4, null, null],
      observedSum: 6,
      isCumulative: false,
      hasErrors: true,
    },
  });
  expect([evaluations, warnings]).toEqual([82, []]);
});

test("a time that was not observed takes the standard error of the nearest that was", async () => {
  const data = { t: [1, 2], y: [2, 4], error: [0.1, 2] };
  const observed = { data, by: "t", match: { y: { column: "y", standardError: "error" } } };
  const { scenarios } = await predict({ ...options, observed, posterior: fixed(), predict: { runs: 1000 } });
  [0.1, 0.1, 2, 2, 2].forEach((error, k) => expect(deviationOf(scenarios.baseline.y[k]) / error).toBeCloseTo(1, 0.6));
});

test("each run takes its own draw of a fitted scatter", async () => {
  const observed = { data: options.observed.data, by: "t" };
  const posterior = fixed({ errors: { y: { draws: [0, 0, 0, 10] } } });
  const [first] = (await predict({ ...options, observed, posterior, predict: { runs: 400 } })).scenarios.baseline.y;
  expect(first.quartiles).toEqual([0, 0]);
  // The 97.5% point of this mixture is the 90% point of its wide quarter.
  expect(first.interval[1] / 12.8).toBeCloseTo(1, 0);
});

test("a running total goes on from the last one observed, and its errors add up as the data's do", async () => {
  const days = sequence(13, (day) => day + 1);
  const { scenarios, differences, totals, series } = await predict({
    ...options,
    objective: ({ slope, lift }) => ({ t: days, y: days.map((day) => (slope + lift) * day) }),
    observed: {
      data: { t: [2, 4], y: [5, 12] },
      by: "t",
      match: { y: { column: "y", standardError: 1, cumulative: true } },
    },
    posterior: fixed(),
    predict: { runs: 600, scenarios: { up: { lift: 1 } } },
  });
  // Day 12 is four of the data's increments after day 4, each with a variance of 1.
  expect(scenarios.baseline.y[11].mean).toBeCloseTo(12 + 2 * 8, 0);
  expect(deviationOf(scenarios.baseline.y[11]) / 2).toBeCloseTo(1, 0.6);
  expect(scenarios.up.y[11].mean).toBeCloseTo(12 + 4 + 3 * 8, 0);
  expect(differences.up.y[11].interval).toEqual([12, 12]);
  expect(totals.baseline.y).toEqual(scenarios.baseline.y[12]);
  expect(series.y.observed.slice(0, 5)).toEqual([null, 5, null, 12, null]);
});

test("values are lined up by date and group, in whatever order and at whatever length a run gives them", async () => {
  const { series, scenarios, differences } = await predict({
    ...options,
    objective({ lift }, { seed }) {
      const rows = sequence(2 + lift, (week) =>
        ["north", "south"].map((region, k) => ({ week, region, y: 10 * week + k })),
      ).flat();
      if (seed % 2) rows.reverse();
      return Object.fromEntries(
        ["week", "region", "y", "hidden"].map((name) => [name, rows.map((row) => row[name] ?? -row.y)]),
      );
    },
    observed: {
      data: { date: ["2024-01-08", "2024-01-08"], region: ["north", "south"], y: [0, 1] },
      ...{
        by: { date: "week", region: "region" },
        origin: "2024-01-08",
        unit: "week",
        match: { y: { column: "y", standardError: 1 } },
      },
    },
    predict: { runs: 10, scenarios: { longer: { lift: 1 } } },
  });
  const placeOf = (date) =>
    series.hidden.labels.findIndex((label) => label.date === date && label.group.region === "south");
  expect(scenarios.baseline.hidden[placeOf("2024-01-15")].interval).toEqual([-11, -11]);
  expect(scenarios.longer.hidden[placeOf("2024-01-22")].interval).toEqual([-21, -21]);
  expect(differences.longer.hidden[placeOf("2024-01-22")].mean).toBeNaN();
});

test("a run that fails in one scenario is left out of that pair alone", async () => {
  const objective = (x) =>
    x.lift === 3 && x.slope > 2 ? { ...line(x), y: [NaN] } : x.lift === 5 ? undefined : line(x);
  const scenarios = { up: { lift: 3 }, broken: { lift: 5 } };
  const result = await predict({ ...options, objective, predict: { runs: 41, scenarios } });
  expect(result.runs).toEqual({ baseline: 41, up: 21, broken: 0 });
  expect(result.scenarios.baseline.rise.mean).toBeCloseTo(8);
  expect(result.differences.up.rise.mean).toBeCloseTo(3);
  expect(result.totalDifferences.broken.y.mean).toBeNaN();
  expect(result.warnings).toEqual([
    expect.stringMatching(/^20 of 41 runs of up failed/),
    expect.stringMatching(/^41 of 41/),
  ]);
  await expect(predict({ ...options, objective: () => ({}) })).rejects.toThrow(/no output "y"/);
});

test("a journal keeps the runs through an interruption, more runs, another scenario and other workers", async () => {
  const journal = join(folderWith(), "fit.jsonl");
  const noisy = (x, { random }) => ({ ...line(x), luck: random() });
  const controller = new AbortController();
  const { calls, objective } = spy((x, run, count) => (count === 30 && controller.abort(), noisy(x, run)));
  const interrupted = predict({ ...options, objective, journal, signal: controller.signal });
  await expect(interrupted).rejects.toThrow(/stopped before/);
  await predict({ ...options, objective, journal, workers: 3 });
  const more = { runs: 50, scenarios: { "=down": { lift: -1 }, up: { lift: 3 } } };
  const resumed = await predict({ ...options, objective, journal, predict: more });
  expect(calls.length).toBeLessThanOrEqual(151);
  expect(resumed).toEqual(await predict({ ...options, objective: noisy, predict: more }));
  expect(resumed.differences.up.luck.interval).toEqual([0, 0]);

  calls.length = 0;
  const fewer = await predict({ ...options, objective, journal, predict: { ...more, runs: 10 } });
  expect([calls.length, fewer.evaluations]).toEqual([0, 30]);
  expect(readFileSync(`${journal}.prediction.csv`, "utf8")).toMatch(/\n'=down,difference,y,4,,-1,/);
  expect(latestPrediction(journal, options.posterior).runs).toEqual(fewer.runs);
  expect(latestPrediction(journal, fixed())).toBeUndefined();
});

test("a study that starts afresh does not inherit the runs of an earlier prediction", async () => {
  const journal = join(folderWith(), "fit.jsonl");
  const study = { ...options, posterior: undefined, budget: 30, journal };
  await optimize(study);
  await predict({ ...options, journal });
  rmSync(journal);
  const objective = (x) => line({ ...x, lift: 2 * x.lift });
  await optimize({ ...study, objective });
  expect((await predict({ ...options, objective, journal })).differences.up.y[0].mean).toBeCloseTo(6);
});

test("a failed run is tried again with its seed", async () => {
  const seen = new Set();
  const objective = (x, { seed }) => (seen.size < seen.add(`${seed} ${x.lift}`).size ? undefined : line(x));
  const result = await predict({ ...options, objective, retries: 1, predict: { ...options.predict, runs: 20 } });
  expect(result).toMatchObject({ runs: { baseline: 20, up: 20 }, evaluations: 80, failures: 40 });
});

test("many runs that fail again when retried do not stop a prediction, and are not made a third time", async () => {
  const { calls, objective } = spy((x) => (x.lift === 3 ? undefined : line(x)));
  const journal = join(folderWith(), "fit.jsonl");
  const study = { ...options, objective, journal, retries: 1, predict: { ...options.predict, runs: 120 } };
  const first = await predict(study);
  expect(first.runs).toEqual({ baseline: 120, up: 0 });
  expect(await predict(study)).toEqual(first);
  expect(calls).toHaveLength(360);
});

test.each([
  ["from the start", 0, 20, /No run of the baseline succeeded/],
  ["part of the way", 30, 100, /kept failing.*no licence/],
])("the runs lost to a simulator that broke %s are made again", async (_, working, runs, message) => {
  const study = { ...options, predict: { ...options.predict, runs } };
  const journal = join(folderWith(), "fit.jsonl");
  const broken = spy((x, __, count) => (count > working ? Promise.reject(new Error("no licence")) : line(x)));
  await expect(predict({ ...study, journal, objective: broken.objective })).rejects.toThrow(message);
  const { calls, objective } = spy(line);
  expect(await predict({ ...study, journal, objective })).toEqual(await predict(study));
  await predict({ ...study, journal, objective });
  expect(calls).toHaveLength(2 * runs - working);
});

test("a scenario that ends sooner or later changes the total by the times that it lacks or adds", async () => {
  const objective = ({ slope, lift }) => {
    const times = sequence(5 + lift, (time) => time);
    return { t: times, y: times.map((time) => slope * time) };
  };
  const scenarios = { longer: { lift: 1 }, shorter: { lift: -2 } };
  const result = await predict({ ...options, objective, posterior: fixed(), predict: { runs: 4, scenarios } });
  expect(result.totalDifferences.longer.y.interval).toEqual([10, 10]);
  expect(result.totalDifferences.shorter.y.interval).toEqual([-14, -14]);
  expect(result.warnings).toEqual([
    expect.stringMatching(/^longer and the baseline give y at different times/),
    expect.stringMatching(/^shorter and the baseline/),
  ]);
  expect(describePrediction(result)).toContainEqual(expect.stringMatching(/sum of y over all its values falls by 14,/));
});

test("the summary gives a scenario's own forecast, and then its difference", async () => {
  const result = await predict({ ...options, posterior: fixed() });
  expect(describePrediction(result).filter((text) => !text.includes("sum of y"))).toEqual([
    "baseline, the mean of 41 runs:",
    "  rise is 8",
    "up (lift = 3), the mean of 41 runs:",
    "  rise is 11",
    "up, against the baseline, on average:",
    "  rise rises by 3, from 8; it is higher in every run",
    expect.stringMatching(/^up changes times that were already observed, from time 0 on/),
    "A sum is what was observed (6 for y) plus the forecast of the other values.",
  ]);
});

test("a total is the data, shifted by a scenario's gap, plus the forecast of the rest", async () => {
  const totalsOf = async (data) => {
    const observed = { ...options.observed, data };
    const predicting = { runs: 400, scenarios: { up: { lift: 3 } } };
    return (await predict({ ...options, observed, posterior: fixed(), predict: predicting })).totals;
  };
  // The replicates at time 4 count once, by their mean.
  const whole = await totalsOf({ t: [...t, 4], y: [1, 2, 5, 6, 8, 10] });
  expect([whole.baseline.y.interval, whole.up.y.interval]).toEqual([
    [23, 23],
    [38, 38],
  ]);
  const { baseline } = await totalsOf({ t: [0, 1, 2, 3], y: [10, 20, 30, 40] });
  expect(baseline.y.mean).toBeCloseTo(100 + 8, 0);
  expect(deviationOf(baseline.y) / 0.5).toBeCloseTo(1, 0.6);
});

test("a total has the forecast in place of a value whose weight is 0", async () => {
  const data = { t, y: [0, 2, 4, 6, 1], w: [1, 1, 1, 1, 0] };
  const observed = { data, by: "t", match: { y: { column: "y", weight: "w", loss: "poisson" } } };
  const { totals, series } = await predict({ ...options, observed, posterior: fixed(), predict: { runs: 400 } });
  expect([series.y.observedSum, totals.baseline.y.mean]).toEqual([12, expect.closeTo(12 + 8, 0)]);
});

test("a scenario takes no more from a total than was observed", async () => {
  const objective = ({ lift }) => ({ t: [0, 1, 2], y: t.slice(0, 3).map(() => 10 - lift) });
  const { totals, rewrites } = await predict({
    ...options,
    objective,
    predict: { runs: 4, scenarios: { none: { lift: 10 } } },
  });
  expect(totals.none.y.interval).toEqual([0, 0]);
  expect(rewrites).toEqual({});
});

test("scenarios are compared with each other draw by draw, and many of them only in part", async () => {
  const journal = join(folderWith(), "fit.jsonl");
  const objective = ({ slope, lift }) => ({
    t,
    y: t.map((time) => slope * (time + (time > 2) * lift)),
    top: slope * lift,
  });
  const withLifts = (count) => {
    const scenarios = Object.fromEntries(sequence(count, (k) => [`by ${k + 1}`, { lift: k + 1 }]));
    return predict({ ...options, objective, journal, predict: { runs: 41, scenarios } });
  };
  const two = await withLifts(2);
  expect(two.comparisons).toMatchObject([
    {
      ...{ scenario: "by 1", against: "by 2" },
      differences: { top: { interval: [expect.closeTo(-2.95), expect.closeTo(-1.05)], chanceBelowZero: 1 } },
      totalDifferences: { y: { mean: expect.closeTo(-4) } },
    },
  ]);
  expect(two.rewrites).toEqual({});
  expect(describePrediction(two).join("\n")).toMatch(
    /by 1, against by 2, on average:\n.*\n  top falls by 2 .*, from 4;/,
  );
  expect(readFileSync(`${journal}.prediction.csv`, "utf8")).toMatch(/\nby 1,total comparison,y,,,-[34].*,by 2\r?\n/);
  expect(describePrediction(await withLifts(5))).toContainEqual(expect.stringMatching(/^These are 4 of the 10 comp/));
  expect((await withLifts(21)).comparisons).toHaveLength(20 + 19);
});

test("a change whose interval spans 0 is not a fall by a negative amount", () => {
  const difference = { mean: -3, interval: [-6, 7], chanceBelowZero: 0.9, chanceAboveZero: 0.1 };
  expect(describeDifference(difference, { mean: 9 })).toContain(
    "falls by 3 (95% interval: a fall of 6 to a rise of 7)",
  );
});

test("a total that only one run has is unknown", async () => {
  const objective = ({ slope }) => ({ t: [...t, 4 + slope], y: [...t, 4 + slope].map((time) => slope * time) });
  const { totals, scenarios, warnings } = await predict({ ...options, objective, predict: { runs: 41 } });
  expect(totals.baseline.y.mean).toBeNaN();
  expect(scenarios.baseline.y[4].mean).toBeCloseTo(8, 0);
  expect(warnings).toEqual([expect.stringMatching(/Some runs lack values of y/)]);
});

test("a distrusted posterior, and a scenario that does nothing, are warned of", async () => {
  const verdict = { isTrusted: false, needsBudget: true, explainsData: true };
  const objective = ({ slope }) => line({ slope, lift: 0, rise: 0 });
  const { warnings } = await predict({ ...options, objective, posterior: fixed({ verdict }) });
  expect(warnings).toEqual([
    expect.stringMatching(/should not be trusted. Raise the study's budget/),
    "up changed no output in any run. Check that the simulator uses lift.",
  ]);
});

test.each([
  [
    { predict: { scenarios: { up: { lfit: 1 } } } },
    /predict.scenarios.up.lfit: no such parameter. Did you mean "lift"/,
  ],
  [
    { predict: { scenarios: { up: { rise: 1 } } } },
    /derived value. Set the parameters that it follows from: slope, lift/,
  ],
  [{ predict: { scenarios: { up: { lift: "30%" } } } }, /must be a number, but is "30%"/],
  [{ predict: { scenarios: { baseline: { lift: 1 } } } }, /another name/],
  [{ predict: { run: 10 } }, /Did you mean "runs"/],
  [{ posterior: undefined }, /Add posterior: \{\}/],
  [{ posterior: exactPosterior([{ lift: 0 }]) }, /its draws have no slope/],
  [{ posterior: exactPosterior([{ slope: 1, lift: 1 }]) }, /made with lift = 1, which is now 0/],
])("%j is refused before any run", async (change, message) => {
  const { calls, objective } = spy(line);
  await expect(predict({ ...options, objective, ...change })).rejects.toThrow(message);
  expect(calls).toEqual([]);
});
