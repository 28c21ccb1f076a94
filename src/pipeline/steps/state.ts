// What the steps of an optimization share.
import type { Archive } from "../../core/archive.js";
import type { Point, Step } from "../../core/protocol.js";
import type { Search } from "../../core/search.js";
import type { PriorRun } from "../../problem/prior-runs.js";
import type { StopReason } from "../../problem/result.js";
import { archiveOf } from "../../run/archive.js";
import { complete, type Stage } from "../../run/stage.js";
import type { EpochContext, Plan } from "../../run/task.js";
import { choiceRuns, closingRuns, type Demands } from "../budget.js";
import type { GlobalPhase, LocalPhase } from "../methods/catalogue.js";
import { Grouping } from "../methods/grouping.js";
import { Incumbent } from "./incumbent.js";

/** All that is settled before the first run. */
export interface Setup extends Demands {
  readonly dimension: number;
  readonly sign: 1 | -1;
  /** The user's start. */
  readonly start?: Point;
  readonly priorRuns: readonly PriorRun[];
  /** The methods of Phase I and Phase II. */
  readonly global?: GlobalPhase;
  readonly local?: LocalPhase;
}

/** Steps add runs to the archive and recommend points to the incumbent. All else that they find, they return. */
export interface SearchState {
  readonly setup: Setup;
  readonly archive: Archive;
  readonly incumbent: Incumbent;
  readonly grouping: Grouping;
  /** Where the objective is a statistic of several runs, this counts groups of them, and so does `reserved`. */
  readonly epoch: EpochContext;
  /** What the search must leave for the last two steps. */
  readonly reserved: { readonly choice: number; readonly confirmation: number };
  /** The confirmation's share again, in single runs. */
  readonly confirmationRuns: number;
  /** The stream of seeds that Phase I and Phase II share. */
  readonly stream: string;
  /** The answer of the previous epoch, if it reached one. */
  readonly previousAnswer: Point | undefined;
}

/** Why a step ended, or nothing if that has no bearing on why the study does. */
export type Ending = StopReason | undefined;

/** Above every seed, so that a run without one pairs with no other. */
const FIRST_UNPAIRED = 2 ** 32;

export function initialState(setup: Setup, epoch: EpochContext): SearchState {
  const { settings, problem, criterion, priorRuns, sign } = setup;
  const grouping = new Grouping(criterion, epoch);
  // Without noise, the study's own run at a point replaces a prior one.
  const own = archiveOf(settings.noise === "none" && priorRuns.length > 0 ? epoch.earlier : []);
  const archive = archiveOf([...epoch.earlier, ...priorRuns.filter(({ point }) => !own.find(point))], sign, {
    // Numbering old runs by their negated seed keeps their CRN pairs, apart from the new replications.
    replicationOf: ({ seed = 0 }, index) => -(seed > 0 ? seed : FIRST_UNPAIRED + index),
    merge: (outcomes) => grouping.merge(outcomes),
  });
  const confirmationRuns = Math.min(epoch.remaining(), closingRuns(setup, settings.budget));
  const confirmation = Math.ceil(confirmationRuns / grouping.size);
  return {
    setup,
    archive,
    incumbent: new Incumbent(archive, settings.noise, problem.limits),
    grouping,
    epoch: grouping.epoch,
    reserved: { choice: choiceRuns(settings, grouping.epoch.remaining() - confirmation), confirmation },
    confirmationRuns,
    stream: "search",
    previousAnswer: epoch.earlier.findLast((run) => run.phase === "estimate" && run.value !== undefined)?.point,
  };
}

export function stageOf({ stream, archive, epoch }: SearchState, phase: string, reserve: number): Stage {
  return { phase, stream, archive, epoch, reserve };
}

/** What a method is given. Each call forks the epoch's generator, so the order of the calls decides the runs. */
export function forkSearch({ setup, archive, incumbent, grouping, epoch }: SearchState, reserve: number): Search {
  const { noise, batch } = setup.settings;
  return {
    noise,
    batch: Math.ceil(batch / grouping.size),
    archive,
    domain: setup.problem.domain,
    dimension: setup.dimension,
    random: epoch.random.fork(),
    budget: epoch.remaining() - reserve,
    remaining: () => epoch.remaining() - reserve,
    recommend: (x, estimate, worth) => incumbent.recommend(x, estimate, worth),
    nominate: (x) => incumbent.nominate(x),
    start: setup.start,
  };
}

/** Runs a method until it ends, or until only `reserve` runs are left. */
export function* runMethod(
  state: SearchState,
  phase: string,
  reserve: number,
  method: (search: Search) => Step<unknown>,
): Plan<Ending> {
  const runner = yield* complete(method(forkSearch(state, reserve)), stageOf(state, phase, reserve));
  return runner.state === "exhausted" ? "budget" : undefined;
}
