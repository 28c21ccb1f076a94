// The gap on smooth noisy problems, beside that of the best peer where the peers were measured.
import { readFileSync } from "node:fs";
import { problems as heldOut } from "../problems/held-out/smooth.js";
import { problems as ofManyParameters } from "../problems/large.js";
import * as sets from "../problems/smooth.js";
import { clip, count, figure, geometricMean, median, percent } from "../support.js";

const peersIn = (file) => JSON.parse(readFileSync(new URL(`../peers/${file}`, import.meta.url), "utf8"));
const PEERS = { ...peersIn("smooth.json"), ...peersIn("large.json") };
/** Where no peer gives a scale, these limits keep the logarithm of a gap finite. */
const GAP_LIMITS = [1e-6, 1e6];

/** A peer that did better on a tenth of the budget is credited with that. */
function bestPeer(name, budget) {
  const peers = [budget, budget / 10].flatMap((runs) => Object.entries(PEERS[`${name}@${runs}`] ?? {}));
  return peers.map(([name, gap]) => ({ name, gap })).sort((a, b) => a.gap - b.gap)[0];
}

async function study({ optimize }, { problem: { problem, mean, optimum }, budget }, seed) {
  const isInside = (x) => x.every((value, i) => value >= problem.lower[i] && value <= problem.upper[i]);
  let hasStrayed = false;
  const objective = (x, run) => {
    // An error thrown from here would only count as a failed run.
    if (!isInside(x)) hasStrayed = true;
    return problem.objective(x, run);
  };
  const { x, interval } = await optimize({ ...problem, objective, budget, seed });
  if (hasStrayed || !isInside(x)) throw new Error("a point outside the box");
  const truth = mean(x);
  return { gap: truth - optimum, isCovered: interval[0] <= truth && truth <= interval[1] };
}

const clipped = (gap, { peer }) => (peer ? clip(gap / peer.gap, 0.01, 100) : clip(gap, ...GAP_LIMITS));
const medianGap = (studies) => median(studies.map(({ gap }) => gap));

function summary(results, target) {
  const values = results.map((result) => clipped(medianGap(result.studies), result));
  const score = figure(geometricMean(values));
  const all = results.flatMap(({ studies }) => studies);
  const coverage = `coverage ${percent(all, ({ isCovered }) => isCovered)}`;
  if (!results[0].peer) return `geometric mean of the median gap ${score}; ${coverage}`;
  const [won, lost] = [count(values, (ratio) => ratio < 1), count(values, (ratio) => ratio > 3)];
  return `score ${score} (target ${target}); ahead in ${won} of ${results.length}; ${lost} over 3 times; ${coverage}`;
}

const board = ({ tunedOn, setAside, runsPerParameter, target }) => ({
  seeds: 9,
  method: "search",
  cases: ({ isHeldOut }) =>
    (isHeldOut ? setAside : tunedOn).flatMap((problem) =>
      runsPerParameter.map((runs) => {
        const budget = runs * problem.problem.lower.length;
        return { label: `${problem.name}@${budget}`, problem, budget, peer: bestPeer(problem.name, budget) };
      }),
    ),
  study,
  clipped,
  shares: { covered: ({ isCovered }) => isCovered },
  columns: ["median gap", "best peer", "its gap", "ratio"],
  cells: ({ peer }, studies) => [medianGap(studies), peer?.name, peer?.gap, peer && medianGap(studies) / peer.gap],
  summary: (results) => summary(results, target),
});

export const short = board({
  tunedOn: sets.standard,
  setAside: heldOut,
  runsPerParameter: [20],
  target: 0.7,
});

export const long = board({
  tunedOn: sets.standard,
  setAside: heldOut,
  runsPerParameter: [100, 1000],
  target: 0.18,
});

export const second = board({
  tunedOn: sets.second,
  setAside: [],
  runsPerParameter: [100, 1000],
});

export const large = {
  ...board({ tunedOn: ofManyParameters, setAside: [], runsPerParameter: [100], target: 1 }),
  seeds: 3,
};
