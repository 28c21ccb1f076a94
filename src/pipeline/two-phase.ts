// One epoch of an optimization, in five steps: Phase I, the transition, Phase II, the choice and the confirmation.
import { showsNoise, type Archive } from "../core/archive.js";
import type { Finding } from "../core/messages/findings.js";
import type { Region } from "../core/search.js";
import type { StopReason } from "../problem/result.js";
import type { EpochContext, Plan } from "../run/task.js";
import { withoutRepeats } from "./methods/repeats.js";
import { withFormulaSearch } from "./methods/through-formulas.js";
import { choose, type Choice } from "./steps/choice.js";
import { confirm, extendConfirmation, type Confirmation } from "./confirmation/confirmation.js";
import { enumerablePoints, enumerate } from "./steps/enumeration.js";
import { exploreWhileFlat, findFirstSuccess, isFlat } from "./steps/exploration.js";
import type { Incumbent } from "./steps/incumbent.js";
import { phase1 } from "./steps/phase1.js";
import { phase2 } from "./steps/phase2.js";
import { checkPriorRuns } from "./steps/prior-check.js";
import type { Rival } from "./confirmation/rivals.js";
import { initialState, type SearchState, type Setup } from "./steps/state.js";
import { transition } from "./steps/transition.js";

export interface Conclusion extends Confirmation {
  readonly stopReason: StopReason;
}

/** With fewer runs than so many confirmations take, an epoch could not both move the answer and confirm it. */
const LEAST_CONFIRMATIONS_TO_SEARCH = 1.5;

export class TwoPhaseSearch {
  readonly archive: Archive;
  readonly incumbent: Incumbent;
  /** What the transition handed to Phase II. */
  regions: readonly Region[] = [];
  /** Of prior runs that the simulator no longer gives. */
  priorFindings: readonly Finding[] = [];
  /** Until Phase I ends, the best run stands for the answer, unless an earlier epoch gave one. */
  hasAnswer = false;
  private readonly state: SearchState;
  private isEnumerated = false;

  constructor(
    setup: Setup,
    private readonly epoch: EpochContext,
  ) {
    this.state = initialState(setup, epoch);
    this.archive = this.state.archive;
    this.incumbent = this.state.incumbent;
  }

  *plan(): Plan<Conclusion> {
    const { state, epoch, archive, incumbent } = this;
    const { setup, grouping, previousAnswer, confirmationRuns } = state;
    const { noise } = setup.settings;
    this.hasAnswer = previousAnswer !== undefined && setup.dimension > 0;
    // With every parameter fixed there is nothing to search, so every run is a replication.
    const isShort = epoch.remaining() < LEAST_CONFIRMATIONS_TO_SEARCH * confirmationRuns;
    const settled = setup.dimension === 0 ? [] : isShort ? previousAnswer : undefined;
    if (settled && noise !== "none") {
      if (previousAnswer) incumbent.adopt(archive.at(settled));
      const confirmed = yield* extendConfirmation(state, epoch, settled);
      return { chosen: confirmed, others: [], confirmed, stopReason: "budget" };
    }

    const search = withoutRepeats(this.searchAndChoose(), setup.problem.domain, noise);
    const { stopReason, ...choice } = yield* grouping.expand(search);
    if (choice.chosen.count > 0) incumbent.adopt(choice.chosen);
    this.hasAnswer = true;
    const spendsAll =
      stopReason === "budget" && setup.settings.phase2.budget === undefined && setup.local !== undefined;
    const confirmation = yield* confirm(state, epoch, choice, { isEnumerated: this.isEnumerated, spendsAll });
    // An output that first varies in the confirmation is not flat. The search had too few runs to see it vary.
    const variedLate =
      showsNoise([confirmation.confirmed]) &&
      archive.successful().every(({ lowest, highest }, _, [first]) => lowest === first.mean && highest === lowest);
    return { ...confirmation, stopReason: stopReason === "flat" && variedLate ? "budget" : stopReason };
  }

  /** The first four steps, or an enumeration in their place. The stop reason is that of the last search that ran. */
  private *searchAndChoose(): Plan<Choice & Pick<Conclusion, "stopReason">> {
    this.priorFindings = yield* checkPriorRuns(this.state);
    const stream = yield* findFirstSuccess(this.state);
    const state = { ...this.state, stream, setup: withFormulaSearch(this.state) };
    const { archive, incumbent, previousAnswer, setup } = state;

    const points = enumerablePoints(state);
    if (points) {
      const { ranked, ending } = yield* enumerate(state, points);
      this.isEnumerated = true;
      // Designs are listed for their rank. They are not optima, so no tie among them is named.
      const others = ranked.slice(1).map((runs): Rival => ({ role: "lowest", x: runs.x, runs, isBeaten: true }));
      return { chosen: ranked[0], others, stopReason: ending };
    }
    if (setup.dimension === 0) return { ...(yield* choose(state, [[]])), stopReason: "converged" };

    if (previousAnswer) incumbent.adopt(archive.at(previousAnswer));
    let stopReason = yield* phase1(state);
    incumbent.settle();
    this.hasAnswer = true;
    let local = yield* this.searchLocally(state);
    stopReason = local.ending ?? stopReason;
    if (isFlat(state) && (setup.global ?? setup.local)) {
      stopReason = (yield* exploreWhileFlat(state, "phase2")) ?? stopReason;
      if (!isFlat(state)) {
        local = yield* this.searchLocally(state);
        stopReason = local.ending ?? stopReason;
      }
    }
    if (isFlat(state) && archive.successful().length > 1)
      return { ...(yield* choose(state, [incumbent.bestSites()[0].x])), stopReason: "flat" };
    return { ...(yield* choose(state, local.finalists.points, local.finalists.areOptima)), stopReason };
  }

  private searchLocally(state: SearchState): ReturnType<typeof phase2> {
    const regions = transition(state);
    if (regions.length > 0) this.regions = regions;
    return phase2(state, regions);
  }
}
