// Step 1. Phase I samples the whole domain, to find the regions that deserve a local search.
import type { Plan } from "../../run/task.js";
import { exploreWhileFlat, isFlat } from "./exploration.js";
import { runMethod, type Ending, type SearchState } from "./state.js";

/** What it finds is in the archive. */
export function* phase1(state: SearchState): Plan<Ending> {
  const { epoch, grouping, reserved } = state;
  const { global, local, settings } = state.setup;
  if (!global) return undefined;
  const searchRuns = epoch.remaining() - reserved.confirmation - reserved.choice;
  // A later epoch gives Phase I only what it lacks of its share of the whole.
  const done = grouping.groupsIn(epoch.earlier.filter(({ phase }) => phase === "phase1").length);
  const share = local ? Math.floor(global.runs(searchRuns + grouping.groupsIn(epoch.earlier.length))) : Infinity;
  const wanted = settings.phase1.budget ? grouping.groupsIn(settings.phase1.budget) : share;
  const runs = Math.min(wanted - done, searchRuns - (local?.setupRuns ?? 0));
  const ending = runs > done / 2 ? yield* runMethod(state, "phase1", epoch.remaining() - runs, global.run) : undefined;
  return isFlat(state) ? ((yield* exploreWhileFlat(state, "phase1")) ?? ending) : ending;
}
