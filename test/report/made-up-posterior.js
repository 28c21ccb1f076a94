// Journals with a posterior whose draws are known, so that what is shown of them can be checked.
import { withFindings } from "../../dist/src/core/messages/findings.js";
import { Random } from "../../dist/src/core/statistics/random.js";
import { summaryOf } from "../../dist/src/core/statistics/summaries.js";

export const SOUND = {
  ...{ isTrusted: true, needsBudget: false, explainsData: true, uninformed: [], atBounds: [], contradicted: [] },
  ...{ freshRuns: 40, surrogateError: 0.07, rHat: 1.004 },
};

/** `draw` is given a seeded generator and the draw's number. */
export function journalWith({ parameters, derived, draw, errors = {}, verdict = {}, count = 1000, ...rest }) {
  const random = Random.from("made up");
  const draws = Array.from({ length: count }, (_, k) => draw(random, k));
  const [summary, shares] = [{}, {}];
  for (const name of Object.keys(draws[0])) {
    const column = draws.map((one) => one[name]);
    const share = (choice) => [choice, column.filter((value) => value === choice).length / count];
    if (parameters[name]?.choices) shares[name] = Object.fromEntries(parameters[name].choices.map(share));
    else summary[name] = summaryOf(column);
  }
  const x = Object.fromEntries(Object.keys(parameters).map((name) => [name, draws[0][name]]));
  return {
    definition: { kind: "optimize", parameters, derived, noise: "none", seed: 1, observed: { loss: "poisson" } },
    strategy: {},
    epochs: [{ budget: 100, firstId: 1 }],
    notices: [],
    runs: [{ id: 1, seed: 1, phase: "posterior", parameters: x, value: 3 }],
    result: withFindings({
      ...{ x, candidates: [{ x }], evaluations: 100, failures: 0, stopReason: "budget", warnings: [], ...rest },
      posterior: { draws, summary, shares, errors, isStochastic: false, verdict: { ...SOUND, ...verdict } },
    }),
  };
}

/** Parameters of every kind. */
export const mixedJournal = (label = "gompertz", more = {}) =>
  journalWith({
    parameters: {
      beta: { min: 0.05, max: 3 },
      gamma: { min: 0.1, max: 1 },
      reporting: { min: 1e-4, max: 1, scale: "log" },
      stages: { min: 1, max: 8, type: "integer" },
      seeds: { min: 1, max: 5000, type: "integer", scale: "log" },
      law: { choices: ["linear", label, "never"] },
      size: { value: 763 },
    },
    derived: { R0: "beta / gamma", half: "size / 2" },
    draw(random, k) {
      const gamma = 0.45 + 0.03 * random.normal();
      const beta = gamma * (3.7 + 0.15 * random.normal());
      const [reporting, seeds] = [10 ** (-4 * random.uniform()), Math.ceil(8 * Math.exp(0.8 * random.normal()))];
      const [stages, law] = [2 + random.binomial(3, 0.4), k % 4 ? label : "linear"];
      return { beta, gamma, reporting, stages, seeds, law, size: 763, R0: beta / gamma, half: 381.5 };
    },
    verdict: { uninformed: ["reporting"] },
    ...more,
  });

/** Each parameter follows the one before, every third of them closely. */
export function chainJournal(dimension) {
  const names = Array.from({ length: dimension }, (_, i) => `rate_${i}`);
  return journalWith({
    parameters: Object.fromEntries(names.map((name) => [name, { min: -20, max: 20 }])),
    draw(random) {
      let value = 0;
      const next = (name, i) => [name, (value = (i % 3 === 1 ? 2 * value : 0) + random.normal())];
      return Object.fromEntries(names.map(next));
    },
  });
}

/** Weekly `output` in two regions, seen for 8 weeks of 12. The scenario lowers it by 3 for each week after those. */
export function weeklyPrediction(output = "cases", scenario = "closure", north = "north") {
  const labels = [north, "south"].flatMap((region) =>
    Array.from({ length: 12 }, (_, at) => {
      const date = new Date(Date.UTC(2024, 0, 7 + 7 * at)).toISOString().slice(0, 10);
      return { at, date, group: { region } };
    }),
  );
  const about = (median, reach) => ({
    ...{ mean: median, median, interval: [median - reach, median + reach] },
    quartiles: [median - reach / 3, median + reach / 3],
  });
  const change = (median, reach, chanceBelowZero, chanceAboveZero) => ({
    ...about(median, reach),
    ...{ chanceBelowZero, chanceAboveZero },
  });
  const level = ({ at, group }) => (group.region === "south" ? 20 : 40) + at * (16 - at);
  const cut = ({ at }) => 3 * Math.max(0, at - 7);
  const outputs = (effect, deaths) => ({
    [output]: labels.map((label) => about(level(label) - effect * cut(label), 8 + cut(label))),
    deaths: about(deaths, 10),
  });
  return {
    scenarios: { baseline: outputs(0, 30), [scenario]: outputs(1, 28) },
    differences: {
      [scenario]: {
        [output]: labels.map((label) => change(-cut(label), cut(label) / 3, Math.sign(cut(label)), 0)),
        deaths: change(-2, 5, 0.7, 0.2),
      },
    },
    totals: { baseline: { [output]: about(1820, 200) }, [scenario]: { [output]: about(1760, 200) } },
    totalDifferences: { [scenario]: { [output]: change(-60, 20, 1, 0) } },
    ...{ comparisons: [], rewrites: {} },
    series: {
      [output]: {
        ...{ labels, isCumulative: false, hasErrors: true },
        observed: labels.map((label) => (label.at < 8 ? level(label) + 5 * Math.sin(2 * label.at) : null)),
      },
    },
    changes: { baseline: {}, [scenario]: { cut: 0.3 } },
    explained: { [output]: labels.map(({ at }) => 0.6 * 0.3 ** Math.max(0, at - 8)), deaths: 0.2 },
    ...{ runs: { baseline: 400, [scenario]: 400 }, evaluations: 800, failures: 0, warnings: [], findings: [] },
  };
}
