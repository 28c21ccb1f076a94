// Step 5. The confirmation estimates the answer's value, on seeds that played no part in finding or choosing it.
// Its runs are single ones, even where the search worked on groups, so it takes the driver's own epoch.
import { isNoiseFree, type Site } from "../../core/archive.js";
import type { Point } from "../../core/protocol.js";
import { roundUp, sample, type Sampling } from "../../core/search.js";
import { outcomeOf } from "../../run/schedule.js";
import { complete, type Stage } from "../../run/stage.js";
import type { EpochContext, Plan } from "../../run/task.js";
import { freshStage } from "./comparison.js";
import { forkSearch, type SearchState } from "./state.js";

/** Equal values that show a simulator to be noise-free at the answer, when the search has seen no noise either. */
const NOISE_FREE_RUNS = 5;

/** The answer is `chosen`, unless every run there fails. `confirmed` holds the fresh runs at the answer. */
export function* confirm(
  state: SearchState,
  epoch: EpochContext,
  chosen: Site,
): Plan<{ answer: Site; confirmed: Site }> {
  const { archive, incumbent, confirmationRuns: runs } = state;
  if (state.setup.settings.noise === "none") return { answer: chosen, confirmed: chosen };
  const stage = confirmationStage(state, epoch, runs);
  let answer = chosen;
  // A model's minimum may never have been run, and may lie just inside a region that fails.
  if (chosen.count === 0 && archive.sites.some(({ failures }) => failures > 0)) {
    const trial = yield* replicateAt(stage, chosen.x, Math.min(runs >> 1, Math.max(2, stage.batch)));
    if (trial.count === 0 && trial.failures > 0) answer = incumbent.bestSites()[0];
  }
  return { answer, confirmed: yield* estimate(state, stage, answer.x, runs) };
}

/** Adds all the runs that are left to an earlier epoch's confirmation of x. */
export function* extendConfirmation(state: SearchState, epoch: EpochContext, x: Point): Plan<Site> {
  const runs = epoch.remaining();
  const stage = confirmationStage(state, epoch, runs);
  for (const run of epoch.earlier) {
    if (run.phase === "estimate" && String(run.point) === String(x))
      stage.archive.at(x).add(outcomeOf(run, -run.seed, state.setup.sign));
  }
  return yield* estimate(state, stage, x, runs);
}

function confirmationStage(state: SearchState, epoch: EpochContext, runs: number): Stage & Sampling {
  const sampling = { ...forkSearch(state, 0), batch: state.setup.settings.batch };
  return freshStage("estimate", sampling, epoch, Math.max(0, epoch.remaining() - runs));
}

function* estimate({ archive, setup }: SearchState, stage: Stage & Sampling, x: Point, runs: number): Plan<Site> {
  if (setup.problem.limits.length === 0 && isNoiseFree(archive.sites)) {
    const site = yield* replicateAt(stage, x, roundUp(NOISE_FREE_RUNS, stage.batch));
    if (site.count >= NOISE_FREE_RUNS - 1 && isNoiseFree([site])) return site;
  }
  return yield* replicateAt(stage, x, runs);
}

function* replicateAt(stage: Stage & Sampling, x: Point, runs: number): Plan<Site> {
  yield* complete(sample(stage, [x], runs), stage);
  return stage.archive.at(x);
}
