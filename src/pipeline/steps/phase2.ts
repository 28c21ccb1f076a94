// Step 3. Phase II runs a local search from each region, and races them if there are several.
import type { Point } from "../../core/protocol.js";
import { sample, type Region } from "../../core/search.js";
import { complete, StepRunner } from "../../run/stage.js";
import type { Plan } from "../../run/task.js";
import { runsToChoose } from "./choice.js";
import { ELIMINATION_SHARE, race, type Racer } from "./race.js";
import { extraConfirmation } from "../confirmation/rare-values.js";
import { MOST_FINALISTS, runsAtStart } from "../confirmation/rivals.js";
import { forkSearch, stageOf, type Ending, type SearchState } from "./state.js";

/** The most runs that Phase II may have. */
export function phase2Runs({ setup, grouping, epoch, reserved }: SearchState): number {
  const cap = grouping.groupsIn(setup.settings.phase2.budget ?? Infinity);
  return Math.min(cap, epoch.remaining() - reserved.confirmation);
}

/** The share of Phase II's runs that is left when it judges how many the choice will need. */
const REVIEW_SHARE = 0.2;

export interface Finalists {
  /** Likeliest first. */
  readonly points: readonly Point[];
  /** Whether each is the answer of a local search. With no region to search, they are the best points so far. */
  readonly areOptima: boolean;
}

export function* phase2(
  state: SearchState,
  regions: readonly Region[],
): Plan<{ finalists: Finalists; ending: Ending }> {
  const { incumbent, epoch, reserved } = state;
  const { local, settings, problem, start } = state.setup;
  if (!local || regions.length === 0) {
    const points = [incumbent.current!, ...incumbent.bestSites().slice(0, MOST_FINALISTS)].map(({ x }) => x);
    return { finalists: { points, areOptima: false }, ending: local && "budget" };
  }

  const available = phase2Runs(state);
  // Without noise the answer must itself have been run, and a model's last minimum has not.
  const forAnswer = Number(settings.noise === "none" && available > local.setupRuns + 3);
  const forChoice = forAnswer + (regions.length > 1 ? reserved.choice : 0);
  let reserve = Math.max(epoch.remaining() - available, reserved.confirmation + forChoice);
  const stage = {
    ...stageOf(state, "phase2", reserve),
    get reserve() {
      return reserve;
    },
  };
  const remaining = () => epoch.remaining() - reserve;
  const runs = remaining();
  const budget = Math.floor(runs * (regions.length > 1 ? 1 - ELIMINATION_SHARE / 2 : 1));

  // Runs are held back for the choice only if, late in the search, its answer has rivals. Otherwise the search has them.
  const finish = function* (search: Racer): Plan {
    yield* search.runner.advance(remaining() - REVIEW_SHARE * runs);
    if (search.runner.state !== "running") return;
    if (start && runsAtStart(state) > 1)
      yield* complete(sample({ ...sampling, batch: 1 }, [problem.domain.snap(start)], runsAtStart(state)), stage);
    const wanted =
      reserved.confirmation + extraConfirmation(state, search.x) + forAnswer + runsToChoose(state, search.x, runs);
    reserve = Math.max(reserve, Math.min(wanted, epoch.remaining()));
    yield* search.runner.advance();
  };

  // The incumbent follows one search, until another has a lower estimate.
  let followed: Racer | undefined;
  const searches = regions.map((region) => {
    const recommend = (x: Point, estimate: number, worth?: number) => {
      search.x = x;
      if (followed && followed !== search && !(estimate < incumbent.current!.estimate)) return;
      followed = search;
      incumbent.recommend(x, estimate, worth);
    };
    const runner = new StepRunner(
      local.run({ ...forkSearch(state, reserve), budget, remaining, recommend }, region),
      stage,
    );
    const search: Racer = { runner, x: region.centre };
    return search;
  });
  const sampling = forkSearch(state, reserve);
  const ranked = yield* race(searches, sampling, stage, problem.limits, finish);
  return {
    finalists: { points: ranked.map(({ x }) => x), areOptima: true },
    ending: ranked[0].runner.state === "finished" && epoch.remaining() > reserve ? "converged" : "budget",
  };
}
