// Step 4. The choice ranks the finalists, under noise on seeds that played no part in finding them.
import type { Site } from "../../core/archive.js";
import { distinct } from "../../core/numerics/vectors.js";
import type { Point } from "../../core/protocol.js";
import { rank } from "../../core/statistics/ranking.js";
import { selectBestSite } from "../../core/statistics/selection.js";
import { complete } from "../../run/stage.js";
import type { Plan } from "../../run/task.js";
import { freshStage, rankOnPairedRuns } from "./comparison.js";
import { forkSearch, stageOf, type SearchState } from "./state.js";

export const MOST_FINALISTS = 8;
const INITIAL_REPLICATIONS = 4;
const WANTED_CERTAINTY = 0.99;

/** The points that the search's finalists must beat. A self-starting method has already raced the previous answer. */
export function otherFinalists({ previousAnswer, setup }: SearchState): Point[] {
  return previousAnswer && !setup.local?.isSelfStarting ? [previousAnswer] : [];
}

/** Takes the finalists likeliest first. It gives those that it could compare, best first, with the runs that ranked them. */
export function* choose(state: SearchState, points: readonly Point[]): Plan<readonly Site[]> {
  const { archive, epoch, reserved } = state;
  const { domain, limits } = state.setup.problem;
  const search = forkSearch(state, 0);
  const finalists = distinct(points, (x) => String(domain.snap(x)));
  if (search.noise === "none")
    return yield* rankOnPairedRuns(finalists, 1, search, stageOf(state, "choice", reserved.confirmation), limits);

  const likeliest = finalists.map((x) => archive.at(x)).slice(0, 1);
  const runs = Math.min(reserved.choice, epoch.remaining() - reserved.confirmation);
  const affordable = finalists.slice(0, Math.floor(runs / (2 * INITIAL_REPLICATIONS)));
  if (affordable.length < 2) return likeliest;

  const stage = freshStage("choice", search, epoch, epoch.remaining() - runs);
  const sites = affordable.map((x) => stage.archive.at(x));
  const rules = { initialReplications: INITIAL_REPLICATIONS, target: WANTED_CERTAINTY, limits };
  yield* complete(selectBestSite(stage, sites, rules), stage);
  const ranked = rank(sites, search.noise, limits).sites;
  return ranked.length > 0 ? ranked : likeliest;
}
