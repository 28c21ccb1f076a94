// One epoch of an optimization, in five steps: Phase I, the transition, Phase II, the choice and the confirmation.
import type { Archive } from "../core/archive.js";
import type { Region } from "../core/search.js";
import type { EpochContext, Plan } from "../run/task.js";
import { withoutRepeats } from "./methods/repeats.js";
import { choose, type Choice } from "./steps/choice.js";
import { confirm, extendConfirmation, type Confirmation } from "./steps/confirmation.js";
import { enumerablePoints, enumerate } from "./steps/enumeration.js";
import { exploreWhileFlat, findFirstSuccess, isFlat } from "./steps/exploration.js";
import type { Incumbent } from "./steps/incumbent.js";
import { phase1 } from "./steps/phase1.js";
import { phase2, type Finalists } from "./steps/phase2.js";
import type { Rival } from "./steps/rivals.js";
import { initialState, type Ending, type SearchState, type Setup } from "./steps/state.js";
import { transition } from "./steps/transition.js";
import type { StopReason } from "./types.js";

export interface Finding extends Confirmation {
  readonly stopReason: StopReason;
}

/** With fewer runs than so many confirmations take, an epoch could not both move the answer and confirm it. */
const LEAST_CONFIRMATIONS_TO_SEARCH = 1.5;

export class TwoPhaseSearch {
  readonly archive: Archive;
  readonly incumbent: Incumbent;
  /** What the transition handed to Phase II. */
  regions: readonly Region[] = [];
  private readonly state: SearchState;
  private stopReason: StopReason = "converged";
  private isEnumerated = false;

  constructor(
    setup: Setup,
    private readonly epoch: EpochContext,
  ) {
    this.state = initialState(setup, epoch);
    this.archive = this.state.archive;
    this.incumbent = this.state.incumbent;
  }

  *plan(): Plan<Finding> {
    const { state, epoch, archive, incumbent } = this;
    const { setup, grouping, previousAnswer, confirmationRuns } = state;
    const { noise } = setup.settings;
    if (previousAnswer && noise !== "none" && epoch.remaining() < LEAST_CONFIRMATIONS_TO_SEARCH * confirmationRuns) {
      incumbent.adopt(archive.at(previousAnswer));
      const confirmed = yield* extendConfirmation(state, epoch, previousAnswer);
      return { chosen: confirmed, others: [], confirmed, stopReason: "budget" };
    }

    const choice = yield* grouping.expand(withoutRepeats(this.searchAndChoose(), setup.problem.domain, noise));
    if (choice.chosen.count > 0) incumbent.adopt(choice.chosen);
    const { stopReason, isEnumerated } = this;
    const spendsAll =
      stopReason === "budget" && setup.settings.phase2.budget === undefined && setup.local !== undefined;
    return { ...(yield* confirm(state, epoch, choice, { isEnumerated, spendsAll })), stopReason };
  }

  /** The first four steps, or an enumeration in their place. */
  private *searchAndChoose(): Plan<Choice> {
    const { stream, ending } = yield* findFirstSuccess(this.state);
    this.noteEnding(ending);
    const state = { ...this.state, stream };
    const { archive, incumbent, previousAnswer, setup } = state;

    const points = enumerablePoints(state);
    if (points) {
      const { ranked, ending } = yield* enumerate(state, points);
      this.noteEnding(ending);
      this.isEnumerated = true;
      // Designs are listed for their rank. They are not optima, so no tie among them is named.
      const others = ranked.slice(1).map((runs): Rival => ({ role: "lowest", x: runs.x, runs, isBeaten: true }));
      return { chosen: ranked[0], others };
    }
    if (setup.dimension === 0) return yield* choose(state, [[]]);

    incumbent.adopt(previousAnswer ? archive.at(previousAnswer) : incumbent.bestSites()[0]);
    this.noteEnding(yield* phase1(state));
    let finalists = yield* this.searchLocally(state);
    if (isFlat(state) && (setup.global ?? setup.local)) {
      this.noteEnding(yield* exploreWhileFlat(state, "phase2"));
      if (!isFlat(state)) finalists = yield* this.searchLocally(state);
    }
    if (isFlat(state) && archive.successful().length > 1) {
      this.noteEnding("flat");
      return yield* choose(state, [incumbent.bestSites()[0].x]);
    }
    return yield* choose(state, finalists.points, finalists.areOptima);
  }

  private *searchLocally(state: SearchState): Plan<Finalists> {
    const regions = transition(state);
    if (regions.length > 0) this.regions = regions;
    const { finalists, ending } = yield* phase2(state, regions);
    this.noteEnding(ending);
    return finalists;
  }

  /** The study's stop reason is that of the last step that gave one. */
  private noteEnding(ending: Ending): void {
    this.stopReason = ending ?? this.stopReason;
  }
}
