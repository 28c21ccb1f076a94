// The share of the true front's volume that a study's designs miss, and whether their intervals hold the true means.
import { readFileSync } from "node:fs";
import * as designs from "../problems/design-fronts.js";
import { problems, scaleOf, shortfallOn, studyOf, truthOf, volumeOf } from "../problems/fronts.js";
import { problems as peerProblems } from "../problems/peer-fronts.js";
import { stream } from "../problems/random.js";
import { average, clip, figure, geometricMean, median } from "../support.js";

const peersOf = (name) => JSON.parse(readFileSync(new URL(`../peers/${name}.json`, import.meta.url), "utf8"));
const [PEERS, DESIGN_FRONTS] = ["fronts", "design-fronts"].map(peersOf);
/** On the peers' problems, each objective's noise as a share of the front's span. */
const DEVIATION = 0.05;

const shareOf = (flags, none) => (flags.length > 0 ? average(flags.map(Number)) : none);
const missedBy = (studies) => median(studies.map(({ gap }) => gap));
const meanOf = (studies, key) => `${Math.round(100 * average(studies.map((study) => study[key])))}%`;
const everyStudy = (results) => results.flatMap(({ studies }) => studies);
const common = { seeds: 9, method: "front", clipped: (gap) => clip(gap, 1e-3, 1) };

export const fronts = {
  ...common,
  cases: ({ isHeldOut }) =>
    (isHeldOut ? [] : peerProblems).map((problem) => ({
      label: problem.name,
      problem,
      budget: 30 * problem.lower.length,
      peer: Math.min(...Object.values(PEERS[problem.name])),
    })),
  async study({ findFront }, { problem: { lower, upper, mean, best, worst, volume }, budget }, seed) {
    const names = best.map((_, i) => `f${i + 1}`);
    const byName = (valueOf) => Object.fromEntries(names.map((name, i) => [name, valueOf(i)]));
    const objective = (x, run) => {
      const [means, random] = [mean(x), stream(run.seed)];
      return byName((i) => means[i] + DEVIATION * (worst[i] - best[i]) * random.normal());
    };
    const objectives = byName((i) => ({ minimize: names[i] }));
    const { front } = await findFront({ lower, upper, objective, objectives, budget, seed });
    const scaled = front.map(({ x }) => mean(x).map((value, i) => (value - best[i]) / (worst[i] - best[i])));
    const holds = front.flatMap(({ x, intervals }) =>
      mean(x).map((truth, i) => intervals[names[i]][0] <= truth && truth <= intervals[names[i]][1]),
    );
    return { gap: 1 - volumeOf(scaled, 1.1) / volume, covered: shareOf(holds, 1) };
  },
  shares: { covered: ({ covered }) => covered },
  columns: ["volume missed", "by the best peer", "covered"],
  cells: ({ peer }, studies) => [missedBy(studies), peer, meanOf(studies, "covered")],
  summary(results) {
    const score = geometricMean(results.map(({ studies, peer }) => Math.max(0.01, missedBy(studies) / peer)));
    return `score ${figure(score)} (target 0.7); coverage ${meanOf(everyStudy(results), "covered")} (target 90%)`;
  },
};

const shortfalls = new Map();

export const exactFronts = {
  ...common,
  cases: ({ isHeldOut }) =>
    Object.entries(isHeldOut ? {} : problems).map(([name, problem]) => ({
      label: name,
      problem: { ...problem, name },
      budget: problem.budget,
    })),
  async study({ findFront }, { label, problem }, seed) {
    const { front } = await findFront({ ...studyOf(problem), seed });
    const holds = front.flatMap(({ x, intervals, basis }) => {
      const means = problem.mean(x);
      return Object.entries(intervals)
        .filter(([name]) => means && basis[name] !== "exact")
        .map(([name, [low, high]]) => low <= means[name] && means[name] <= high);
    });
    if (!shortfalls.has(label)) shortfalls.set(label, shortfallOn(problem));
    return {
      gap: shortfalls.get(label)(front.map(({ x }) => x)),
      covered: shareOf(holds, 1),
      infeasible: shareOf(
        front.map(({ x }) => !truthOf(problem, x)),
        0,
      ),
    };
  },
  shares: { covered: ({ covered }) => covered, infeasible: ({ infeasible }) => infeasible },
  columns: ["volume missed", "covered", "infeasible", "seconds"],
  cells: (_, studies) => [
    missedBy(studies),
    meanOf(studies, "covered"),
    meanOf(studies, "infeasible"),
    median(studies.map(({ seconds }) => seconds)),
  ],
  summary: (results) =>
    `volume missed ${figure(geometricMean(results.map(({ studies }) => missedBy(studies))))}; ` +
    `coverage ${meanOf(everyStudy(results), "covered")}; infeasible ${meanOf(everyStudy(results), "infeasible")}`,
};

export const designFronts = {
  ...exactFronts,
  cases: ({ isHeldOut }) =>
    (isHeldOut ? [] : designs.problems).flatMap((problem) =>
      [10, 30].map((runs) => ({ label: `${problem.name}@${runs}`, problem, budget: runs * problem.lower.length })),
    ),
  async study({ findFront }, { problem, budget }, seed) {
    const { front } = await findFront({ ...designs.studyOf(problem), budget, seed });
    const truths = front.map(({ x }) => designs.truthOf(problem, x));
    const scale = scaleOf(DESIGN_FRONTS[problem.name]);
    const volume = (points) => volumeOf(points.map(scale), 1.1);
    const reached = truths.filter(({ isFeasible }) => isFeasible).map(({ values }) => values);
    const holds = front.flatMap(({ intervals, basis }, j) =>
      Object.entries(intervals).flatMap(([name, [low, high]], i) =>
        basis[name] === "exact" ? [] : low - 1e-9 <= truths[j].values[i] && truths[j].values[i] <= high + 1e-9,
      ),
    );
    return {
      gap: 1 - volume(reached) / volume(DESIGN_FRONTS[problem.name]),
      covered: shareOf(holds, 1),
      infeasible:
        1 -
        shareOf(
          truths.map(({ isFeasible }) => isFeasible),
          1,
        ),
    };
  },
};
