// Step 1. Phase I samples the whole domain, to find the regions that deserve a local search.
import type { GlobalMethod } from "../../core/search.js";
import type { StopReason } from "../../problem/result.js";
import type { Plan } from "../../run/task.js";
import { exploreWhileFlat, isFlat, onNewSeeds } from "./exploration.js";
import { runMethod, type SearchState } from "./state.js";

/** The share of a design that shows whether its one seed tells points apart. */
const TRIAL_SHARE = 0.25;

/** Under CRN a design has one seed. If it takes all the runs, a first part tries that seed, and the rest may use others. */
function withSeedTrial(state: SearchState, design: GlobalMethod): GlobalMethod {
  return function* (search) {
    yield* design({ ...search, budget: Math.ceil(TRIAL_SHARE * search.budget) });
    const budget = search.remaining();
    if (budget <= 0) return;
    if (isFlat(state)) yield onNewSeeds(state, search.domain.scatter(budget, search.random.uniform));
    else yield* design({ ...search, budget });
  };
}

/** What it finds is in the archive. It has converged only if its method ended with runs to spare. */
export function* phase1(state: SearchState): Plan<StopReason> {
  const { epoch, grouping, reserved } = state;
  const { global, local, settings } = state.setup;
  if (!global) return "budget";
  const searchRuns = epoch.remaining() - reserved.confirmation - reserved.choice;
  // A later epoch gives Phase I only what it lacks of its share of the whole.
  const done = grouping.groupsIn(epoch.earlier.filter(({ phase }) => phase === "phase1").length);
  const share = local ? Math.floor(global.runs(searchRuns + grouping.groupsIn(epoch.earlier.length))) : Infinity;
  const wanted = settings.phase1.budget ? grouping.groupsIn(settings.phase1.budget) : share;
  const runs = Math.min(wanted - done, searchRuns - (local?.setupRuns ?? 0));
  const reserve = epoch.remaining() - runs;
  const isOnOneSeed = !local && settings.noise === "crn" && settings.phase1.method === "latin-hypercube";
  const method = isOnOneSeed ? withSeedTrial(state, global.run) : global.run;
  const isCut = runs <= done / 2 || (yield* runMethod(state, "phase1", reserve, method)) === "budget";
  if (isFlat(state)) yield* exploreWhileFlat(state, "phase1");
  return isCut || epoch.remaining() - reserve < Math.ceil(settings.batch / grouping.size) ? "budget" : "converged";
}
