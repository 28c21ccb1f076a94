// Step 4. The choice picks the answer. Without noise it is the best run; with noise, fresh runs rank the finalists.
import { Site } from "../../core/archive.js";
import { feasibleFirst, isFeasible, type Limit } from "../../core/feasibility.js";
import { distinct, sortedBy } from "../../core/numerics/vectors.js";
import type { Point } from "../../core/protocol.js";
import { isSameBasin, sample } from "../../core/search.js";
import { rank } from "../../core/statistics/ranking.js";
import { selectBestSite } from "../../core/statistics/selection.js";
import { quantile } from "../../core/statistics/summaries.js";
import { complete } from "../../run/stage.js";
import type { Plan } from "../../run/task.js";
import { freshStage } from "../confirmation/comparison.js";
import { distinctOptima, equalFitMargin, isBarrier, isNegligible } from "../confirmation/optima.js";
import { RESTORATION_STEPS, restoreExactly } from "../confirmation/restoration.js";
import {
  BEATEN,
  looksBetter,
  MOST_FINALISTS,
  nearestSites,
  optimumAt,
  rivalsOf,
  type Rival,
} from "../confirmation/rivals.js";
import { forkSearch, stageOf, type SearchState } from "./state.js";

export interface Choice {
  readonly chosen: Site;
  /** The other finalists. */
  readonly others: readonly Rival[];
}

const INITIAL_REPLICATIONS = 4;
const WANTED_CERTAINTY = 0.99;
/** Without noise, the choice takes at most this share of the search's runs. */
const MOST_EXACT_SHARE = 0.08;
/** The fewest runs around the answer from which its value and noise are judged. */
const LEAST_RUNS_AROUND = 12;

/** The runs that the search should leave for the choice, judged by the runs so far around its answer, x. */
export function runsToChoose(state: SearchState, x: Point, searchRuns: number): number {
  const { incumbent, reserved, setup } = state;
  const { limits } = setup.problem;
  if (setup.settings.noise === "none") {
    const optima = incumbent.nominated.filter((other) => !isSameBasin(other, x)).length;
    const wanted = 2 * Math.min(optima, MOST_FINALISTS - 1) + (limits.length > 0 ? RESTORATION_STEPS : 0);
    return Math.min(wanted, Math.floor(MOST_EXACT_SHARE * searchRuns));
  }
  const around = nearestSites(state, x, Math.max(LEAST_RUNS_AROUND, reserved.confirmation));
  const runs = around.flatMap((site) => site.successes());
  const answer = new Site(x, runs);
  const isBroken = (limit: Limit) => limit.assess([answer], false)[0].chance < 1 - BEATEN;
  if (limits.some(isBroken)) return reserved.choice;
  // These runs lie off the minimum, so a lowest run among them is bound to look better than they do.
  const live = rivalsOf(state, answer).filter(
    ({ role, runs, isBeaten }) =>
      !isBeaten && (role !== "lowest" || (!around.includes(runs) && looksBetter(state, { role, runs }, answer))),
  );
  return Math.min(reserved.choice, 2 * live.length * reserved.confirmation);
}

/** Takes the finalists likeliest first. Unless they `areOptima`, only the best of them is kept. */
export function* choose(state: SearchState, points: readonly Point[], areOptima = false): Plan<Choice> {
  const { archive, epoch, reserved } = state;
  const { domain, limits } = state.setup.problem;
  const search = forkSearch(state, 0);
  const finalists = distinct(points, (x) => String(domain.snap(x)));
  if (search.noise === "none") return yield* chooseExactly(state, finalists, areOptima);

  const runs = Math.min(reserved.choice, epoch.remaining() - reserved.confirmation);
  const affordable = finalists.slice(0, Math.floor(runs / (2 * INITIAL_REPLICATIONS)));
  const stage = freshStage("choice", search, epoch, epoch.remaining() - runs);
  const sites = affordable.map((x) => stage.archive.at(x));
  const rules = { initialReplications: INITIAL_REPLICATIONS, target: WANTED_CERTAINTY, limits };
  if (sites.length > 1) yield* complete(selectBestSite(stage, sites, rules), stage);
  const { sites: ranked, certainties } = rank(sites, search.noise, limits);
  const others =
    ranked.length > 0
      ? ranked.map((runs, j): Rival => ({ role: "optimum", x: runs.x, runs, isBeaten: certainties[j] >= BEATEN }))
      : finalists.map((x) => optimumAt(state, x, finalists[0]));
  return { chosen: ranked.at(0) ?? archive.at(finalists[0]), others: areOptima ? others.slice(1) : [] };
}

/** Every run is exact, so the best feasible one of the whole study wins, and among equals the start. */
function* chooseExactly(state: SearchState, finalists: readonly Point[], areOptima: boolean): Plan<Choice> {
  const { archive, incumbent, reserved, setup } = state;
  const { domain, limits } = setup.problem;
  const stage = { ...forkSearch(state, reserved.confirmation), ...stageOf(state, "choice", reserved.confirmation) };
  const run = (points: readonly Point[]) => complete(sample(stage, points), stage);
  const best = () => {
    const first = [setup.start && archive.find(domain.snap(setup.start)), archive.at(finalists[0])];
    return rank([...new Set([...first.filter((site) => site !== undefined), ...archive.sites])], "none", limits)
      .sites[0];
  };
  const nominated = incumbent.nominated
    .filter((x) => !isSameBasin(x, finalists[0]))
    .map((x) => optimumAt(state, x, finalists[0]));
  const optima = [
    ...(areOptima ? finalists : []),
    ...sortedBy(nominated, ({ runs }) => runs.mean).map(({ x }) => x),
  ].slice(0, MOST_FINALISTS);
  yield* run([finalists[0], ...optima]);
  const inside = best();
  if (limits.length > 0 && isFeasible(inside, limits)) {
    // Every cheaper run breaks a limit. The one that breaks them least is the likeliest to lead to a gain.
    const cheaper = archive.successful().filter(({ mean }) => mean < inside.mean);
    const outside = feasibleFirst(cheaper, limits).at(0);
    if (outside) yield* restoreExactly(state, stage, outside, inside);
  }

  const leader = best();
  const margin = equalFitMargin(state, leader);
  const ofOptima = optima.map((x) => optimumAt(state, x, finalists[0]).runs);
  const standIns = rank(ofOptima, "none", limits).sites;
  const rivals = standIns.map((runs): Rival => {
    const isBeaten = !isFeasible(runs, limits) || runs.mean > leader.mean + margin;
    return { role: "optimum", x: runs.x, runs, isBeaten };
  });
  const heights = new Map<Rival, number>();
  const kept = yield* distinctOptima(domain, leader.x, rivals, function* (x, optimum) {
    yield* run([x]);
    const site = archive.at(x);
    if (isBarrier(state, site)) return true;
    heights.set(optimum, site.mean - leader.mean);
    return site.mean > optimum.runs.mean;
  });
  const means = archive.successful().map(({ mean }) => mean);
  const usualHeight = quantile(means, 0.75) - leader.mean;
  const isEqual = (optimum: Rival) =>
    isFeasible(optimum.runs, limits) &&
    isNegligible(state, optimum.runs.mean - leader.mean, heights.get(optimum) ?? usualHeight);
  return {
    chosen: best(),
    others: kept.map((optimum) => ({ ...optimum, isBeaten: optimum.isBeaten && !isEqual(optimum) })),
  };
}
