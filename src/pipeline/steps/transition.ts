// Step 2. The transition turns the runs so far into the regions from which Phase II starts. It makes no runs.
import { TUNING } from "../../../phase2/pooled/tuning.js";
import { findRegions } from "../../../transition/regions.js";
import type { Region } from "../../core/search.js";
import { phase2Runs } from "./phase2.js";
import { affordableStarts } from "./race.js";
import type { SearchState } from "./state.js";

/** Fewer runs than this say too little about a start to race it. */
const LEAST_RUNS_PER_START = 50;

/** The regions, likeliest first. There are none if there is no Phase II, or too few runs are left for it. */
export function transition(state: SearchState): Region[] {
  const { archive, incumbent, epoch, reserved, previousAnswer } = state;
  const { settings, start, global, local, dimension } = state.setup;
  if (!local || epoch.remaining() <= reserved.confirmation + local.setupRuns / 2) return [];

  // A start that the user or an earlier epoch supplies comes before those that the samples suggest.
  const given = previousAnswer ?? (global ? undefined : start);
  const favoured = given ? [archive.at(given)].filter(({ count }) => count > 0) : [];
  const sites = [...new Set([...favoured, ...incumbent.bestSites()])];
  if (!global && local.spansBoxAlone) return [{ centre: sites[0].x, radius: 0.5 }];
  // Such a method resizes its region at once, so measuring one would be wasted.
  if (local.isSelfStarting) return [{ centre: sites[0].x, radius: TUNING.firstRadius * Math.sqrt(dimension) }];

  const affordable = affordableStarts(phase2Runs(state), Math.max(LEAST_RUNS_PER_START, 3 * local.setupRuns));
  const { method, maxStarts = global ? affordable : 1, ...options } = settings.transition;
  const automatic = settings.noise === "none" ? "r-squared" : "local-regression";
  return findRegions(sites, method === "auto" ? automatic : method, { ...options, maxStarts });
}
