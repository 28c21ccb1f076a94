// Step 3. Phase II runs a local search from each region, and races them if there are several.
import type { Point } from "../../core/protocol.js";
import type { Region } from "../../core/search.js";
import { StepRunner } from "../../run/stage.js";
import type { Plan } from "../../run/task.js";
import { MOST_FINALISTS } from "./choice.js";
import { ELIMINATION_SHARE, race, type LocalSearch } from "./race.js";
import { forkSearch, stageOf, type Ending, type SearchState } from "./state.js";

/** The most runs that Phase II may have. */
export function phase2Runs({ setup, grouping, epoch, reserved }: SearchState): number {
  const cap = grouping.groupsIn(setup.settings.phase2.budget ?? Infinity);
  return Math.min(cap, epoch.remaining() - reserved.confirmation);
}

/** The finalists come likeliest first. With no region to search, they are the best points so far. */
export function* phase2(state: SearchState, regions: readonly Region[]): Plan<{ finalists: Point[]; ending: Ending }> {
  const { incumbent, epoch, reserved, previousAnswer } = state;
  const { local, settings, problem } = state.setup;
  const bestPoints = (most: number) =>
    incumbent
      .bestSites()
      .slice(0, most)
      .map(({ x }) => x);
  if (!local || regions.length === 0)
    return { finalists: [incumbent.current!.x, ...bestPoints(MOST_FINALISTS)], ending: undefined };

  const available = phase2Runs(state);
  const needsChoice = regions.length > 1 || (previousAnswer !== undefined && !local.isSelfStarting);
  // Without noise the answer must itself have been run, and a model's last minimum has not.
  const forChoice =
    settings.noise === "none" ? Number(available > local.setupRuns + 3) : needsChoice ? reserved.choice : 0;
  const reserve = Math.max(epoch.remaining() - available, reserved.confirmation + forChoice);
  const stage = stageOf(state, "phase2", reserve);
  const budget = Math.floor((epoch.remaining() - reserve) * (regions.length > 1 ? 1 - ELIMINATION_SHARE / 2 : 1));

  // The incumbent follows one search, until another has a lower estimate.
  let followed: LocalSearch | undefined;
  const searches = regions.map((region) => {
    const recommend = (x: Point, estimate: number, worth?: number) => {
      search.x = x;
      if (followed && followed !== search && !(estimate < incumbent.current!.estimate)) return;
      followed = search;
      incumbent.recommend(x, estimate, worth);
    };
    const runner = new StepRunner(local.run({ ...forkSearch(state, reserve), budget, recommend }, region), stage);
    const search: LocalSearch = { runner, x: region.centre };
    return search;
  });
  const ranked = yield* race(searches, forkSearch(state, reserve), stage, problem.limits);
  return {
    // Without noise the lowest run is the best point, whichever search made it.
    finalists: [
      ...ranked.map(({ x }) => x),
      ...incumbent.nominated,
      ...(settings.noise === "none" ? bestPoints(1) : []),
    ],
    ending: ranked[0].runner.state === "finished" && epoch.remaining() > reserve ? "converged" : "budget",
  };
}
