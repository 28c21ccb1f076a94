// One epoch of an optimization, in five steps: Phase I, the transition, Phase II, the choice and the confirmation.
import type { Archive, Site } from "../core/archive.js";
import type { Point } from "../core/protocol.js";
import type { Region } from "../core/search.js";
import type { EpochContext, Plan } from "../run/task.js";
import { withoutRepeats } from "./methods/repeats.js";
import { choose, otherFinalists } from "./steps/choice.js";
import { confirm, extendConfirmation } from "./steps/confirmation.js";
import { enumerablePoints, enumerate } from "./steps/enumeration.js";
import { exploreWhileFlat, findFirstSuccess, isFlat } from "./steps/exploration.js";
import type { Incumbent } from "./steps/incumbent.js";
import { phase1 } from "./steps/phase1.js";
import { phase2 } from "./steps/phase2.js";
import { initialState, type Ending, type SearchState, type Setup } from "./steps/state.js";
import { transition } from "./steps/transition.js";
import type { StopReason } from "./types.js";

export interface Finding {
  /** The finalists, best first. */
  readonly finalists: readonly Site[];
  /** The fresh runs at the first. */
  readonly confirmed: Site;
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
      return { finalists: [confirmed], confirmed, stopReason: "budget" };
    }

    const ranked = yield* grouping.expand(withoutRepeats(this.searchAndChoose(), setup.problem.domain, noise));
    const chosen = ranked.at(0) ?? incumbent.bestSites()[0];
    if (chosen.count > 0) incumbent.adopt(chosen);
    const { answer, confirmed } = yield* confirm(state, epoch, chosen);
    return { finalists: [answer, ...ranked.slice(1)], confirmed, stopReason: this.stopReason };
  }

  /** The first four steps, or an enumeration in their place. It gives the finalists, best first. */
  private *searchAndChoose(): Plan<readonly Site[]> {
    const { stream, ending } = yield* findFirstSuccess(this.state);
    this.noteEnding(ending);
    const state = { ...this.state, stream };
    const { archive, incumbent, previousAnswer, setup } = state;

    const points = enumerablePoints(state);
    if (points) {
      const { ranked, ending } = yield* enumerate(state, points);
      this.noteEnding(ending);
      return ranked;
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
    return yield* choose(state, [...finalists, ...otherFinalists(state)]);
  }

  private *searchLocally(state: SearchState): Plan<Point[]> {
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
