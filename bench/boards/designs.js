// Designs that are judged through formulas over their outputs: the share of the way from the first design that is left.
import { readFileSync } from "node:fs";
import { times } from "../problems/fit-problem.js";
import { problems as noisy } from "../problems/noisy-designs.js";
import { stream } from "../problems/random.js";
import { problems as exact } from "../problems/specifications.js";
import { problems as built } from "../problems/yields.js";
import { average, clip, count, geometricMean, median, percent } from "../support.js";

const PEERS = JSON.parse(readFileSync(new URL("../peers/specifications.json", import.meta.url), "utf8"));
/** A design within this share of the way is as good as the best known. */
const NEAR = 0.01;
const JUDGING_RUNS = 3000;
const JUDGING_BUILDS = 20_000;

/** The mean of the worst piece over so many runs, or Infinity where that of a limit is missed by more than `slack`. */
function judge({ simulate, pieces }, x, runs = 1, slack = 1e-6) {
  const all = times(runs, (k) => pieces(simulate([...x], stream(-1 - k))));
  const meanOf = (key) => average(all.map((one) => Math.max(...(one[key] ?? [0]))));
  return meanOf("excess") > slack ? Infinity : meanOf("values");
}

const optionsOf = ({ simulate, lower, upper, start, formula, constraints }) => ({
  ...{ lower, upper, start, formula, constraints },
  objective: (x, run) => simulate([...x], stream(run.seed)),
});

const gapsOf = (studies) => studies.map(({ gap }) => gap).sort((a, b) => a - b);
const shown = (gap) => (gap === Infinity ? "infeasible" : (100 * gap).toFixed(1));
const leftCells = (studies) => [shown(median(gapsOf(studies))), gapsOf(studies).map(shown).join(" ")];
const ratioOf = ({ peerGap }, studies) =>
  Math.min(100, Math.max(median(gapsOf(studies)), NEAR) / Math.max(peerGap, NEAR));

export const specifications = {
  seeds: 3,
  method: "formulas",
  cases: () =>
    PEERS.map(({ problem: name, budget, least, peers }) => {
      const problem = exact.find((one) => one.name === name);
      const [peer, value] = Object.entries(peers).sort((a, b) => a[1] - b[1])[0];
      const way = judge(problem, problem.start) - least;
      return { label: `${name}@${budget}`, problem, budget, least, way, peer, peerGap: (value - least) / way };
    }),
  async study({ optimize }, { problem, budget, least, way }, seed) {
    const { x } = await optimize({ ...optionsOf(problem), noise: "none", budget, seed });
    return { gap: (judge(problem, x) - least) / way };
  },
  clipped: (gap) => clip(gap, NEAR / 4, 1),
  columns: ["median % left", "each study", "best peer", "its % left", "ratio"],
  cells: (one, studies) => [...leftCells(studies), one.peer, shown(one.peerGap), ratioOf(one, studies)],
  summary(results) {
    const ratios = results.map((one) => ratioOf(one, one.studies));
    const lost = count(ratios, (ratio) => ratio > 3);
    return `score ${geometricMean(ratios).toFixed(2)} (target 0.6); ${lost} of ${ratios.length} over 3x (target 1)`;
  },
};

export const noisyDesigns = {
  seeds: 5,
  method: "formulas",
  cases: () => noisy.map((problem) => ({ label: problem.name, problem, budget: 40 * problem.start.length })),
  async study({ optimize }, { problem, budget }, seed) {
    const { x, interval } = await optimize({ ...optionsOf(problem), budget, seed });
    const [first, last] = [problem.start, x].map((at) => judge(problem, at, JUDGING_RUNS, 1e-3));
    return {
      gap: (last - problem.least) / (first - problem.least),
      covers: interval[0] <= last && last <= interval[1],
    };
  },
  clipped: (gap) => clip(gap, NEAR / 4, 2),
  shares: { covered: ({ covers }) => covers },
  columns: ["median % left", "each study"],
  cells: (_, studies) => leftCells(studies),
  summary(results) {
    const left = geometricMean(results.map(({ studies }) => clip(median(gapsOf(studies)), NEAR / 4, 2)));
    const all = results.flatMap(({ studies }) => studies);
    return `${shown(left)}% of the way left; coverage ${percent(all, ({ covers }) => covers)}`;
  },
};

export function trueYield({ simulate, margin, deviation }, x, builds = JUDGING_BUILDS) {
  const random = stream(-1);
  const build = () => x.map((value) => value * (1 + deviation * random.normal()));
  return average(times(builds, () => Number(margin(simulate(build())) >= 0)));
}

export function yieldStudy({ start, lower, upper, deviation, simulate, conditions }) {
  const byName = (at) => Object.fromEntries(start.map((_, i) => [`x${i + 1}`, at(i)]));
  return {
    parameters: byName((i) => ({ min: lower[i], max: upper[i], tolerance: { deviation: `${100 * deviation}%` } })),
    start: byName((i) => start[i]),
    objective: (x) => simulate(Object.values(x)),
    yield: conditions,
    noise: "none",
  };
}

export const yields = {
  seeds: 5,
  method: "formulas",
  cases: () => built.map((problem) => ({ label: problem.name, problem, budget: 30 * problem.start.length })),
  async study({ optimize }, { problem, budget }, seed) {
    const { x, interval } = await optimize({ ...yieldStudy(problem), budget, seed });
    const [first, last] = [problem.start, Object.values(x)].map((at) => trueYield(problem, at));
    // Half a point allows for the judge's own luck.
    const covers = interval[0] - 0.005 <= last && last <= interval[1] + 0.005;
    return { gap: (problem.best - last) / (problem.best - first), covers, width: interval[1] - interval[0] };
  },
  clipped: (gap) => clip(gap, NEAR, 2),
  shares: { covered: ({ covers }) => covers },
  columns: ["median % left", "each study", "median width of the interval, in points"],
  cells: (_, studies) => [...leftCells(studies), shown(median(studies.map(({ width }) => width)))],
  summary(results) {
    const left = Math.max(...results.map(({ studies }) => median(gapsOf(studies))));
    const all = results.flatMap(({ studies }) => studies);
    return `at most ${shown(left)}% of the way left (target 10); coverage ${percent(all, ({ covers }) => covers)} (target 80)`;
  },
};
