// A discrete space that is small beside the budget is not searched: every point is run, and the best selected.
import type { Site } from "../../core/archive.js";
import { clamp } from "../../core/numerics/vectors.js";
import type { Point } from "../../core/protocol.js";
import { rank } from "../../core/statistics/ranking.js";
import { selectBestSite } from "../../core/statistics/selection.js";
import type { StopReason } from "../../problem/result.js";
import type { Plan } from "../../run/task.js";
import { isFlat } from "./exploration.js";
import { MOST_FINALISTS } from "../confirmation/rivals.js";
import { forkSearch, runMethod, type SearchState } from "./state.js";

const WANTED_CERTAINTY = 0.999;
/** With noise, each round ranks all the points. */
const MOST_RANKED = 2000;

/** All the points of the domain, if they are worth running in full. A user's own method is never passed over. */
export function enumerablePoints(state: SearchState): Point[] | undefined {
  const { settings, problem } = state.setup;
  const hasUserMethod = [settings.phase1, settings.phase2].some(({ method }) => typeof method === "function");
  if (problem.domain.isPlain || hasUserMethod) return undefined;
  const { domain, noise, archive, budget } = forkSearch(state, state.reserved.confirmation);
  return domain.enumerate(noise === "none" ? budget + archive.sites.length : Math.min(MOST_RANKED, budget / 4));
}

export function* enumerate(state: SearchState, points: readonly Point[]): Plan<{ ranked: Site[]; ending: StopReason }> {
  const { archive, epoch, reserved } = state;
  const { noise } = state.setup.settings;
  const { limits } = state.setup.problem;
  const ending = yield* runMethod(state, "enumeration", reserved.confirmation, (search) => {
    // In order, a region that fails would look like a simulator that has broken.
    const sites = search.random.shuffled(points).map((x) => archive.at(x));
    const initialReplications = clamp(Math.floor(search.budget / (3 * points.length)), 3, 10);
    return selectBestSite(search, sites, { initialReplications, target: WANTED_CERTAINTY, limits });
  });
  const ranked = rank(archive.sites, noise, limits).sites.slice(0, MOST_FINALISTS);
  if (isFlat(state) && points.length > 1) return { ranked, ending: "flat" };
  const isSpent = ending === "budget" || (epoch.remaining() <= reserved.confirmation && noise !== "none");
  return { ranked, ending: isSpent ? "budget" : "converged" };
}
