// Decides which local search runs next. The leader is searched until it settles, and only then do challengers from
// other starts get their turn, so a long valley keeps the whole budget.
import type { Limit } from "../../../src/core/feasibility.js";
import type { Point, Step } from "../../../src/core/protocol.js";
import type { Region, Search } from "../../../src/core/search.js";
import { compare, haveMet, shareBasin } from "./comparison.js";
import type { ModelFitter } from "../models/local-model.js";
import { LocalSearch } from "../local-search.js";
import type { RunLog } from "../sampler.js";
import { Starts } from "./starts.js";
import { TUNING } from "../tuning.js";

/** A challenger is judged after every so many rounds, at the least. */
const ROUNDS_PER_CHECK = 3;
/** In standard errors: a gap below this is too close to call. */
const CLEAR_GAP = 2.5;
/** The last share of the budget, in which a new leader could no longer be refined. */
const LATE_SHARE = 0.25;
/** A challenger under way may overdraw the allowance by this factor. */
const OVERDRAFT = 1.3;
/** Without noise, a search has settled once it expects to gain less than this share of the spread of Phase I. */
const SETTLED_SHARE = 1e-5;

export interface Rules {
  readonly makeFitter: () => ModelFitter;
  /** The runs that may go to other basins than the leader's. */
  readonly allowance: number;
  readonly limits: readonly Limit[];
  /** Whether the mean of the runs' values is the objective. If not, only models can compare two points. */
  readonly areValuesFair: boolean;
}

export class Multistart {
  leader: LocalSearch;
  private readonly starts: Starts;
  private readonly searches: LocalSearch[] = [];
  /** Losers that were too close to call. */
  private readonly rivals = new Set<LocalSearch>();
  private readonly minima: Point[] = [];
  /** Challengers that only found the leader's basin again. */
  private merges = 0;
  private readonly firstRemaining: number;

  constructor(
    private readonly log: RunLog,
    region: Region,
    private readonly rules: Rules,
  ) {
    this.firstRemaining = log.search.remaining();
    this.starts = new Starts(log.search, rules.limits);
    this.leader = this.open(region);
  }

  /** One round of the leader, or one challenge. It gives false when there is nothing left to do. */
  *advance(isSettledEnough: boolean): Step<boolean> {
    const challenger = this.nextChallenger();
    if (challenger) yield* this.challenge(challenger);
    else if (this.leader.state.isConverged || (isSettledEnough && this.isSettled(this.leader))) return false;
    else yield* this.leader.advance();
    const { answer, estimate } = this.leader.state;
    if (Number.isFinite(estimate.level)) this.search.recommend(answer, estimate.level);
    return true;
  }

  /** The noise is wilder than the searches took it to be, so the leader's region is as wide again as `first`. */
  widen(first: Region): void {
    this.rivals.clear();
    this.leader.widen(first, this.rules.makeFitter());
  }

  private get search(): Search {
    return this.log.search;
  }

  /** The runs that have not gone to the leader, comparisons included. */
  private get explored(): number {
    return this.firstRemaining - this.search.remaining() - this.leader.runs;
  }

  private get isLate(): boolean {
    return this.search.remaining() < LATE_SHARE * this.search.budget && !this.leader.state.isConverged;
  }

  /** Under CRN, a plateau may lead only by the luck of Phase I's one seed, and it has no use for more runs. */
  private get isStranded(): boolean {
    const { isConverged, isOnPlateau = false } = this.leader.state;
    return isConverged && isOnPlateau && this.search.noise === "crn" && this.rules.allowance > 0;
  }

  private get allowance(): number {
    return this.isStranded ? Infinity : this.rules.allowance;
  }

  private get choiceAxes(): readonly number[] {
    const { discrete, choices, axes } = this.search.domain;
    return discrete.length < axes.length ? choices : [];
  }

  private open(region: Region, held?: readonly number[]): LocalSearch {
    const opened = new LocalSearch(this.log, this.rules.makeFitter(), region, held);
    this.searches.push(opened);
    return opened;
  }

  private isSettled({ state: { estimate, isConverged }, rounds }: LocalSearch): boolean {
    const negligible = Math.max(TUNING.settledNoise * estimate.noise, SETTLED_SHARE * this.starts.spread);
    return isConverged || (rounds >= 2 && estimate.expectedGain < negligible);
  }

  private nextChallenger(): LocalSearch | undefined {
    const { search, leader, minima } = this;
    if (!this.isSettled(leader) || this.isLate || this.explored >= this.allowance) return undefined;
    const rival = [...this.rivals].find(({ runs, state }) => runs < leader.runs / 2 && !state.isConverged);
    if (rival) return rival;
    const radius = TUNING.challengerRadius * Math.sqrt(search.dimension);
    const otherChoice = this.starts.nextChoice(leader, this.choiceAxes);
    if (otherChoice) return this.open({ centre: otherChoice, radius }, this.choiceAxes);
    // Equation (12): each start that ends in the leader's basin makes another basin less likely.
    const patience = 3 + 2 * Math.log(search.budget / (100 * search.dimension)) + 2 * minima.length;
    const likely = this.merges < Math.max(1, patience) ? this.starts.next(leader, this.searches, minima) : undefined;
    const centre = likely ?? (this.isStranded && search.domain.scatter(1, search.random.uniform)[0]);
    return centre ? this.open({ centre, radius }) : undefined;
  }

  /** Advances a challenger until it is clear how it stands. */
  private *challenge(challenger: LocalSearch): Step {
    const { search, leader, rules } = this;
    const isNew = !this.rivals.delete(challenger);
    while (search.remaining() > 0) {
      yield* challenger.advance();
      const canMerge = this.choiceAxes.every((i) => challenger.centre[i] === leader.centre[i]);
      if (canMerge && haveMet(leader, challenger)) return void this.merges++;
      // Under CRN a comparison costs runs, so it waits for the next check.
      const isCheckDue = challenger.rounds % ROUNDS_PER_CHECK === 0 || challenger.state.isConverged;
      if (!isCheckDue && (challenger.rounds < ROUNDS_PER_CHECK || search.noise === "crn")) continue;
      const { gap, error } = yield* compare(search, leader, challenger, rules.areValuesFair);
      const hasWon = gap < -(this.isLate ? CLEAR_GAP + 1 : TUNING.takeoverErrors) * error;
      if (hasWon) (this.leader = challenger).release();
      if (isCheckDue && canMerge && rules.areValuesFair && (yield* shareBasin(this.log, leader, challenger)))
        return void this.merges++;
      const isHopeless = gap - 2 * challenger.state.estimate.expectedGain > CLEAR_GAP * error;
      if (!hasWon && !isHopeless && !this.isSettled(challenger) && this.explored < OVERDRAFT * this.allowance) continue;

      const loser = hasWon ? leader : challenger;
      const isClose = Math.abs(gap) < CLEAR_GAP * error;
      const isDistinct = this.leader.state.ellipsoid.squaredNormOf(loser.centre) > 1;
      if (isClose) this.rivals.add(loser);
      if (isDistinct && (isClose || search.noise === "none")) search.nominate?.(loser.state.answer);
      if (isNew && canMerge && isDistinct) this.minima.push(loser.centre);
      return;
    }
  }
}
