// The journal of a front that is written down, with every kind of parameter and of basis.
import { withFindings } from "../../dist/src/core/messages/findings.js";
import { sequence } from "../../dist/src/core/numerics/vectors.js";

const NASTY = "<script>alert(1)</script>";

const PARAMETERS = {
  dose: { min: 0, max: 1 },
  rate: { min: 0.001, max: 10, scale: "log" },
  beds: { min: 1, max: 12, type: "integer" },
  rule: { choices: ["fifo", NASTY, "priority"] },
  spare: { choices: [true, false] },
};
const OBJECTIVES = {
  cases: { minimize: "cases" },
  cost: { minimize: "1000 * dose + 50 * beds" },
  served: { maximize: "served" },
  wait: { minimize: "wait" },
};

function designAt(k, count, names) {
  const t = 1 - k / Math.max(1, count - 1);
  const rule = PARAMETERS.rule.choices[Math.round(2 * t)];
  const x = { dose: t, rate: 0.01 * 100 ** t, beds: 1 + Math.round(9 * t), rule, spare: false };
  const means = {
    cases: 100 + 900 * (1 - t) ** 3,
    cost: 1000 * t + 50 * x.beds,
    served: 0.8 + 0.1 * Math.sin(7 * k),
    wait: 5 + Math.cos(3 * k),
  };
  const byName = (valueOf) => Object.fromEntries(names.map((name) => [name, valueOf(name)]));
  const basis = byName((name) => (name === "cost" ? "exact" : k % 3 === 1 ? "model" : "runs"));
  const error = { exact: 0, runs: 0.03, model: 0.08 };
  const intervals = byName((name) => [-1, 1].map((side) => means[name] * (1 + side * error[basis[name]])));
  return { x, values: byName((name) => means[name]), intervals, basis, runs: 6, feasibility: 0.97 };
}

/** Without `designs`, the study has not finished. */
export function frontJournal(objectiveCount, designs) {
  const names = Object.keys(OBJECTIVES).slice(0, objectiveCount);
  const objectives = Object.fromEntries(names.map((name) => [name, OBJECTIVES[name]]));
  const runs = sequence(60, (k) => {
    const { x, values } = designAt(k, 60, names);
    const outcome = k === 5 ? { error: NASTY } : { value: values.cases, outputs: values };
    return { id: k + 1, phase: "search", seed: k, parameters: x, ...outcome };
  });
  const front = sequence(designs ?? 0, (k) => designAt(k, designs, names));
  const tally = withFindings({ evaluations: 60, failures: 1, stopReason: "budget", warnings: [`Mind ${NASTY}`] });
  return {
    definition: { kind: "front", parameters: PARAMETERS, order: Object.keys(PARAMETERS), objectives },
    epochs: [{ budget: 100 }],
    notices: [],
    runs,
    result: designs === undefined ? undefined : { front, knee: designs > 0 ? designs >> 1 : undefined, ...tally },
  };
}
