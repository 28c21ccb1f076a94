// How often a study finds a feasible design near the optimum.
import { problems as heldOut } from "../problems/held-out/limits.js";
import { problems } from "../problems/limits.js";
import { stream } from "../problems/random.js";
import { clip, count, percent } from "../support.js";

/** Noise is 2% of the cost and of each limit. `near` is the share of the optimum that a solved study may exceed it by. */
const KINDS = [
  { noise: "none", deviation: 0, runsPerParameter: 50, near: 0.01, title: "without noise", target: 90 },
  { noise: "white", deviation: 0.02, runsPerParameter: 100, near: 0.05, title: "with noise", target: 85 },
];

async function study({ optimize }, { problem, kind: { noise, deviation, near }, budget }, seed) {
  const { lower, upper, integer, mean, optimum } = problem;
  const names = lower.map((_, i) => `x${i + 1}`);
  const meanAt = (x) => mean(names.map((name) => x[name]));
  const objective = (x, run) => {
    const [random, [cost, ...excesses]] = [stream(run.seed), meanAt(x)];
    return {
      cost: cost * (1 + deviation * random.normal()),
      ...Object.fromEntries(excesses.map((excess, i) => [`g${i}`, excess + deviation * random.normal()])),
    };
  };
  const type = integer ? { type: "integer" } : {};
  const parameters = Object.fromEntries(names.map((name, i) => [name, { min: lower[i], max: upper[i], ...type }]));
  const constraints = mean(upper)
    .slice(1)
    .map((_, i) => `g${i} <= 0`);
  const { x, feasible } = await optimize({ parameters, constraints, objective, noise, budget, seed });
  const [cost, ...excesses] = meanAt(x);
  const isFeasible = excesses.every((excess) => excess <= 0);
  const gap = isFeasible ? cost / optimum - 1 : Infinity;
  return { gap, isSolved: gap <= near, isMisled: feasible && !isFeasible };
}

const isSolved = (study) => study.isSolved;
const shown = (gap) => (gap === Infinity ? "infeasible" : (100 * gap).toFixed(1));

export const limits = {
  seeds: 10,
  method: "search",
  cases: ({ isHeldOut }) =>
    KINDS.flatMap((kind) =>
      (isHeldOut ? heldOut : problems).map((problem) => ({
        label: `${problem.name}@${kind.noise}`,
        problem,
        kind,
        budget: kind.runsPerParameter * problem.lower.length,
      })),
    ),
  study,
  clipped: (gap, { kind }) => clip(gap, kind.near / 10, 1),
  shares: { solved: isSolved, "wrongly called feasible": ({ isMisled }) => isMisled },
  columns: ["noise", "solved", "% over the optimum in each study"],
  cells: ({ kind }, studies) => [
    kind.noise,
    `${count(studies, isSolved)} of ${studies.length}`,
    studies
      .map(({ gap }) => gap)
      .sort((a, b) => a - b)
      .map(shown)
      .join(" "),
  ],
  summary: (results) =>
    KINDS.flatMap((kind) => {
      const all = results.filter((one) => one.kind === kind).flatMap(({ studies }) => studies);
      if (all.length === 0) return [];
      const solved = `solved ${percent(all, isSolved)} ${kind.title} (target ${kind.target}%)`;
      const misled = `wrongly called feasible ${percent(all, ({ isMisled }) => isMisled)} (target 5%)`;
      return kind.deviation > 0 ? [solved, misled] : [solved];
    }).join("; "),
};
