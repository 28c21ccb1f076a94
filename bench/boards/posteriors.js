// Posteriors: against published reference draws, against exact densities, and by simulation-based calibration.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Random } from "../../dist/src/core/statistics/random.js";
import { exactProblems, gapBetween, gridMarginals, seir } from "../problems/posteriors.js";
import { stream } from "../problems/random.js";
import { tasks } from "../problems/sbibm.js";
import { average, clip, count, figure, median, percent } from "../support.js";
import { accuracy } from "./two-sample.js";

const BUDGET = 1000;
const gapsOf = (studies) => studies.map(({ gap }) => gap);
const isTrusted = (study) => study.isTrusted;

/** The gap is a classifier's accuracy in telling our draws from exact ones. The seeds take the data sets in turn. */
export const posteriors = {
  seeds: 10,
  cases: ({ isHeldOut, data }) =>
    (isHeldOut ? [] : tasks.filter(({ cases }) => cases ?? data)).map((problem) => ({
      label: problem.name,
      problem,
      budget: BUDGET,
      sets: problem.cases ?? JSON.parse(readFileSync(join(data, "sbibm", `${problem.name}.json`), "utf8")),
    })),
  async study({ optimize }, { problem: { parameters, simulate }, sets, budget }, seed) {
    const { observed, reference } = sets.at((seed - 1) % sets.length);
    const { posterior } = await optimize({
      parameters,
      objective: (x, run) => ({ y: simulate(x, stream(run.seed)) }),
      observed: { data: { y: observed } },
      posterior: { draws: reference.length },
      budget,
      seed,
    });
    const points = posterior.draws.map((draw) => Object.keys(parameters).map((name) => draw[name]));
    return { gap: accuracy(reference, points), isTrusted: posterior.verdict.isTrusted };
  },
  clipped: (gap) => Math.min(gap, 1),
  shares: { trusted: isTrusted },
  columns: ["mean accuracy", "worst", "trusted"],
  cells: (_, studies) => [average(gapsOf(studies)), Math.max(...gapsOf(studies)), percent(studies, isTrusted)],
  summary: (results) =>
    results
      .map(({ problem, studies }) => `${problem.name} ${figure(average(gapsOf(studies)))} (target ${problem.target})`)
      .join(", "),
};

const marginals = new Map();

/** The gap is the largest difference between a parameter's distribution function and the exact one. */
export const exactPosteriors = {
  seeds: 3,
  cases: ({ isHeldOut }) =>
    Object.entries(isHeldOut ? {} : exactProblems).map(([name, problem]) => ({
      label: name,
      problem: { ...problem, name },
      budget: BUDGET,
    })),
  async study({ optimize }, { label, problem: { study, logDensity }, budget }, seed) {
    const { draws, verdict } = (await optimize({ ...study, budget, seed, posterior: {} })).posterior;
    if (!marginals.has(label)) marginals.set(label, Object.entries(gridMarginals(study.parameters, logDensity)));
    const valuesOf = (name) => draws.map((draw) => draw[name]);
    const gap = Math.max(...marginals.get(label).map(([name, cdf]) => gapBetween(valuesOf(name), cdf)));
    return { gap, isTrusted: verdict.isTrusted, needsBudget: verdict.needsBudget };
  },
  clipped: (gap) => clip(gap, 0.01, 1),
  shares: { trusted: isTrusted },
  columns: ["median gap", "largest gap", "asked for budget", "trusted"],
  cells: (_, studies) => [
    median(gapsOf(studies)),
    Math.max(...gapsOf(studies)),
    percent(studies, ({ needsBudget }) => needsBudget),
    percent(studies, isTrusted),
  ],
  summary: (results) =>
    `the median gap is under 0.12 in ${count(results, ({ studies }) => median(gapsOf(studies)) < 0.12)} of ${results.length} cases`,
};

const FORECAST_WEEKS = [1, 2, 3, 4];
const ahead = (weeks) => `week +${weeks}`;
const QUANTITIES = [...Object.keys(seir.parameters), ...FORECAST_WEEKS.map(ahead)];
/** The runs of a prediction, which come on top of the posterior's. */
const PREDICTION_RUNS = 1000;

/**
 * Each data set comes of parameters drawn from the prior, so exact 95% intervals would hold them 95% of the time. The
 * gap is the parameters' mean interval score, on the log scale.
 */
export const epidemics = {
  seeds: 200,
  cases: ({ isHeldOut }) =>
    isHeldOut ? [] : [{ label: "seir", problem: { name: "seir" }, budget: BUDGET + PREDICTION_RUNS }],
  async study({ predict }, _, seed) {
    const { parameters, observedWeeks } = seir;
    const random = Random.from("seir", seed);
    const truth = seir.drawPrior(random);
    const { week, cases } = seir.simulate(truth, random);
    const { posterior, scenarios } = await predict({
      parameters,
      objective: (x, run) => seir.simulate(x, new Random(run.random)),
      observed: { data: { week: week.slice(0, observedWeeks), cases: cases.slice(0, observedWeeks) }, by: "week" },
      posterior: {},
      budget: BUDGET,
      seed,
    });
    const holds = ({ interval: [low, high] }, value) => low <= value && value <= high;
    const scores = Object.entries(truth).map(([name, value]) => {
      const [low, high] = posterior.summary[name].interval.map((end) => Math.log(end / value));
      return high - low + 40 * Math.max(0, low, -high);
    });
    const covered = [
      ...Object.entries(truth).map(([name, value]) => holds(posterior.summary[name], value)),
      ...week.slice(observedWeeks).map((k) => holds(scenarios.baseline.cases[k], cases[k])),
    ];
    return { gap: average(scores), covered, isTrusted: posterior.verdict.isTrusted };
  },
  clipped: (gap) => Math.min(gap, 100),
  shares: { covered: ({ covered }) => average(covered?.map(Number) ?? [0]), trusted: isTrusted },
  columns: [...QUANTITIES, "trusted"],
  cells: (_, studies) => [
    ...QUANTITIES.map((_, k) => `${figure((100 * count(studies, ({ covered }) => covered[k])) / studies.length)}%`),
    percent(studies, isTrusted),
  ],
  summary: ([{ studies }]) =>
    `coverage ${percent(
      studies.flatMap(({ covered }) => covered),
      Boolean,
    )} (target 91% to 98%)`,
};
