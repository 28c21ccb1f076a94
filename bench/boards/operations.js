// How much of the way from a user's start to the best known design a study leaves untravelled.
import { problems as heldOut } from "../problems/held-out/operations.js";
import { problems } from "../problems/operations.js";
import { stream } from "../problems/random.js";
import { clip, count, median, percent } from "../support.js";

const JUDGING_RUNS = 4000;
/** Two standard errors of a chance of 0.05 over the judging runs. */
const TOLERATED_EXCESS = 0.007;
const NEAR = 0.15;
const WORSE = 1.05;

/** The mean cost and excess, on common seeds that no study uses. */
function sampleMeans(simulate, x) {
  let [cost, excess] = [0, 0];
  for (let i = 0; i < JUDGING_RUNS; i++) {
    const [one, over = 0] = [simulate(x, stream(-1 - i))].flat();
    [cost, excess] = [cost + one / JUDGING_RUNS, excess + over / JUDGING_RUNS];
  }
  return [cost, excess];
}

/** The mean cost, exact where the problem has a `mean`, or Infinity where the limit is missed. */
function judge({ simulate, mean }, x) {
  const [cost, excess = 0] = mean ? [mean(x)].flat() : sampleMeans(simulate, x);
  return excess > TOLERATED_EXCESS ? Infinity : cost;
}

const costsAtStart = new Map();

async function study({ optimize }, { problem, noise, budget }, seed) {
  const { lower, upper, start, simulate, least } = problem;
  const isLimited = Array.isArray(simulate(start, stream(0)));
  const objective = (x, run) => {
    const answer = simulate([...x], stream(run.seed));
    return isLimited ? { cost: answer[0], excess: answer[1] } : answer;
  };
  const limit = isLimited ? { constraints: ["excess <= 0"] } : {};
  const { x } = await optimize({ objective, lower, upper, start, budget, noise, seed, ...limit });
  if (!costsAtStart.has(problem)) costsAtStart.set(problem, judge(problem, start));
  return { gap: (judge(problem, [...x]) - least) / (costsAtStart.get(problem) - least) };
}

const isWorse = ({ gap }) => gap > WORSE;
const gapsOf = (studies) => studies.map(({ gap }) => gap).sort((a, b) => a - b);
const shown = (gap) => (gap === Infinity ? "infeasible" : Math.round(100 * gap));

export const operations = {
  seeds: 7,
  method: "search",
  cases: ({ isHeldOut }) =>
    (isHeldOut ? heldOut : problems).flatMap((problem) =>
      ["crn", "white"].map((noise) => ({ label: `${problem.name}@${noise}`, problem, noise, budget: problem.budget })),
    ),
  study,
  clipped: (gap) => clip(gap, 0.02, 2),
  shares: { "worse than the start": isWorse },
  columns: ["noise", "median % left", "each study"],
  cells: ({ noise }, studies) => [noise, shown(median(gapsOf(studies))), gapsOf(studies).map(shown).join(" ")],
  summary(results) {
    const near = count(results, ({ studies }) => median(gapsOf(studies)) <= NEAR);
    const all = results.flatMap(({ studies }) => studies);
    return (
      `median within 15% in ${near} of ${results.length} cases (target: all but two); worse than the start or ` +
      `infeasible in ${count(all, isWorse)} of ${all.length} studies, ${percent(all, isWorse)} (target 3%)`
    );
  },
};
