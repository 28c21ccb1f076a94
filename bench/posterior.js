// The posterior: against exact ones, by simulation-based calibration, and its own time.
// Usage: node bench/posterior.js [exact] [coverage] [speed] [--datasets N] [--from SEED] [--budget RUNS]
import { parseArgs } from "node:util";
import { optimize, predict } from "stillpoint";
import { Random } from "../dist/src/core/statistics/random.js";
import { exactProblems, gapBetween, gridMarginals, measured, seir } from "./posterior-problems.js";
import { count, median, overSeeds, tableHeader, tableRow } from "./support.js";

const text = (fallback) => ({ type: "string", default: fallback });
const { values, positionals } = parseArgs({
  options: { datasets: text("200"), from: text("1001"), budget: text("1000") },
  allowPositionals: true,
});
const [datasets, from, budget] = [values.datasets, values.from, values.budget].map(Number);
const EXACT_SEEDS = 3;

async function exact() {
  tableHeader(["Problem", "Median gap", "Largest gap", "Asked for budget", "Not trusted"]);
  for (const [name, { study, logDensity }] of Object.entries(exactProblems)) {
    const marginals = Object.entries(gridMarginals(study.parameters, logDensity));
    const results = await overSeeds(EXACT_SEEDS, (seed) => optimize({ ...study, budget, seed, posterior: {} }), from);
    const gapOf = ({ draws }) =>
      Math.max(
        ...marginals.map(([key, cdf]) =>
          gapBetween(
            draws.map((draw) => draw[key]),
            cdf,
          ),
        ),
      );
    const [gaps, verdicts] = [
      results.map(({ posterior }) => gapOf(posterior)),
      results.map(({ posterior }) => posterior.verdict),
    ];
    tableRow([
      name,
      median(gaps),
      Math.max(...gaps),
      count(verdicts, (one) => one.needsBudget),
      count(verdicts, (one) => !one.isTrusted),
    ]);
  }
}

/** Each data set comes of parameters drawn from the prior, so exact 95% intervals would hold them 95% of the time. */
async function coverage() {
  const { parameters, observedWeeks } = seir;
  const studyOf = async (seed) => {
    const random = Random.from("seir", seed);
    const truth = seir.drawPrior(random);
    const { week, cases } = seir.simulate(truth, random);
    const { posterior, scenarios } = await predict({
      parameters,
      objective: (x, run) => seir.simulate(x, new Random(run.random)),
      observed: { data: { week: week.slice(0, observedWeeks), cases: cases.slice(0, observedWeeks) }, by: "week" },
      ...{ budget, seed, posterior: {} },
    });
    const holds = ({ interval: [low, high] }, value) => low <= value && value <= high;
    const covered = [
      ...Object.entries(truth).map(([name, value]) => [name, holds(posterior.summary[name], value)]),
      ...week
        .slice(observedWeeks)
        .map((k) => [`Cases ${k - observedWeeks + 1} weeks ahead`, holds(scenarios.baseline.cases[k], cases[k])]),
    ];
    const { isTrusted, needsBudget, explainsData } = posterior.verdict;
    return {
      ...Object.fromEntries(covered),
      "Not trusted": !isTrusted,
      "Asked for budget": needsBudget,
      "Data not explained": !explainsData,
    };
  };
  const studies = await overSeeds(datasets, studyOf, from);
  tableHeader(["", `Of ${datasets} data sets`]);
  for (const key of Object.keys(studies[0])) tableRow([key, count(studies, (one) => one[key])]);
}

/** Each output is a smooth blend of all the parameters. With noise, it also wanders from one output to the next. */
async function speed() {
  tableHeader(["Simulator", "Parameters", "Outputs", "Runs", "Seconds", "Surrogate's error", "Trusted"]);
  for (const [dimension, outputs, runs] of [
    [10, 100, 1000],
    [20, 100, 1000],
    [5, 500, 1000],
  ]) {
    const names = Array.from({ length: dimension }, (_, i) => `p${i}`);
    const parameters = Object.fromEntries(names.map((name) => [name, { min: -1, max: 1 }]));
    const meansOf = (x) =>
      Array.from(
        { length: outputs },
        (_, t) =>
          1 +
          Math.exp(
            names.reduce((total, name, i) => total + (x[name] * Math.cos((Math.PI * i * t) / outputs)) / (i + 1), 0),
          ),
      );
    const noisy = (x, random, memory) => {
      let error = 0;
      return meansOf(x).map((mean) => mean + (error = memory * error + 0.1 * random.normal()));
    };
    const truth = Object.fromEntries(names.map((name, i) => [name, 0.5 * Math.sin(i + 1)]));
    const studies = {
      exact: {
        objective: (x) => ({ y: meansOf(x) }),
        observed: measured(noisy(truth, Random.from("data"), 0), 0.1),
        noise: "none",
      },
      stochastic: {
        objective: (x, run) => ({ y: noisy(x, new Random(run.random), 0.7) }),
        observed: { data: { y: noisy(truth, Random.from("data"), 0.7) } },
      },
    };
    for (const [kind, study] of Object.entries(studies)) {
      const before = process.cpuUsage();
      const { posterior } = await optimize({ ...study, parameters, budget: runs, seed: from, posterior: {} });
      const { user, system } = process.cpuUsage(before);
      const { surrogateError, isTrusted } = posterior.verdict;
      tableRow([kind, dimension, outputs, runs, (user + system) / 1e6, surrogateError, isTrusted ? "yes" : "no"]);
    }
  }
}

const measures = { exact, coverage, speed };
for (const name of positionals.length > 0 ? positionals : Object.keys(measures)) {
  if (!Object.hasOwn(measures, name))
    throw new Error(`There is no measure ${name}. Choose from ${Object.keys(measures).join(", ")}.`);
  await measures[name]();
}
