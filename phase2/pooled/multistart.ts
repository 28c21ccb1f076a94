// Races basins against each other. The leader is searched until it settles, and only then do others get their turn,
// so a long valley keeps the whole budget.
import type { Limit } from "../../src/core/feasibility.js";
import type { Point, Step } from "../../src/core/protocol.js";
import { sample, type Region, type Search } from "../../src/core/search.js";
import { posteriorOf } from "../../src/core/statistics/posterior.js";
import type { ModelFitter } from "./local-model.js";
import { LocalSearch } from "./local-search.js";
import { Sampler } from "./sampler.js";
import { Starts } from "./starts.js";

/** A challenger is judged after every so many rounds, at the least. */
const ROUNDS_PER_CHECK = 3;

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
  private readonly sampler: Sampler;
  private readonly starts: Starts;
  private readonly basins: LocalSearch[] = [];
  /** Losers that were too close to call. */
  private readonly rivals = new Set<LocalSearch>();
  private readonly retrials = new Map<LocalSearch, number>();
  private readonly minima: Point[] = [];
  /** Challengers that only found the leader's basin again. */
  private merges = 0;

  constructor(
    private readonly search: Search,
    private readonly region: Region,
    private readonly rules: Rules,
  ) {
    this.sampler = new Sampler(search);
    this.starts = new Starts(search, rules.limits);
    this.leader = this.open(region);
  }

  /** It also ends when all is settled, if `isDone` says so. */
  *run(isDone: () => boolean): Step {
    const { search } = this;
    // The start is the luckiest of Phase I's samples. Repeating it undoes that, and shows the noise.
    if (search.noise === "white" && search.batch === 1) yield* sample(search, [this.region.centre], 3);
    while (search.remaining() > 0) {
      const challenger = this.nextChallenger();
      if (challenger) yield* this.contest(challenger);
      else if (this.leader.isConverged || (this.isSettled(this.leader) && isDone())) return;
      else yield* this.leader.advance();
      const { answer, level } = this.leader;
      if (Number.isFinite(level)) search.recommend(answer, level);
    }
  }

  private get explored(): number {
    return this.basins.reduce((total, basin) => total + (basin === this.leader ? 0 : basin.runs), 0);
  }

  private get choiceAxes(): number[] {
    const { discrete, axes } = this.search.domain;
    return discrete.length < axes.length ? discrete.filter((i) => axes[i].kind === "choice") : [];
  }

  private open(region: Region, held?: readonly number[]): LocalSearch {
    const basin = new LocalSearch(this.search, this.sampler, this.rules.makeFitter(), region, held);
    this.basins.push(basin);
    return basin;
  }

  private isSettled({ expectedGain, noise, isConverged, rounds }: LocalSearch): boolean {
    return isConverged || (rounds >= 2 && expectedGain < Math.max(1.5 * noise, 1e-5 * this.starts.spread));
  }

  private nextChallenger(): LocalSearch | undefined {
    const { search, leader, minima } = this;
    // A leader that won by luck is found out as its level rises. Each basin is tried again once as the
    // leader's runs double.
    const overtaking = this.basins.find(
      (basin) =>
        search.noise === "white" &&
        basin.violation <= leader.violation &&
        leader.level - basin.level > 2 * Math.hypot(leader.error, basin.error) &&
        leader.runs > 2 * (this.retrials.get(basin) ?? 0),
    );
    if (overtaking) {
      this.retrials.set(overtaking, leader.runs);
      this.rivals.add(overtaking);
      return overtaking;
    }
    // A late winner could not be refined, unless the leader has no use for the runs either.
    const isLate = search.remaining() < search.budget / 4 && !leader.isConverged;
    if (!this.isSettled(leader) || isLate || this.explored >= this.rules.allowance) return undefined;
    const rival = [...this.rivals].find(({ runs, isConverged }) => runs < leader.runs / 2 && !isConverged);
    if (rival) return rival;
    const radius = 0.08 * Math.sqrt(search.dimension);
    const otherChoice = this.starts.nextChoice(leader, this.choiceAxes);
    if (otherChoice) return this.open({ centre: otherChoice, radius }, this.choiceAxes);
    // Each start that ends in the leader's basin makes another basin less likely.
    const patience = 3 + 2 * Math.log(search.budget / (100 * search.dimension)) + 2 * minima.length;
    const centre = this.merges < Math.max(1, patience) && this.starts.next(leader, this.basins, minima);
    return centre ? this.open({ centre, radius }) : undefined;
  }

  /** Advances a challenger until it is clear how it stands. */
  private *contest(challenger: LocalSearch): Step {
    const { search, leader } = this;
    const isNew = !this.rivals.delete(challenger);
    while (search.remaining() > 0) {
      yield* challenger.advance();
      const canMerge = this.choiceAxes.every((i) => challenger.centre[i] === leader.centre[i]);
      if (
        canMerge &&
        challenger.ellipsoid.squaredNormOf(leader.centre) < 1 &&
        leader.ellipsoid.squaredNormOf(challenger.centre) < 4
      ) {
        this.merges++;
        return;
      }
      // Under CRN a comparison costs runs, so it waits for the next check.
      const isCheckDue = challenger.rounds % ROUNDS_PER_CHECK === 0 || challenger.isConverged;
      if (!isCheckDue && (challenger.rounds < ROUNDS_PER_CHECK || search.noise === "crn")) continue;
      const { gap, error } = yield* this.compare(challenger);
      const hasWon = gap < -1.5 * error;
      if (hasWon) (this.leader = challenger).release();
      if (isCheckDue && canMerge && this.rules.areValuesFair && (yield* this.shareBasin(leader, challenger))) {
        this.merges++;
        return;
      }
      const isHopeless = gap - 2 * challenger.expectedGain > 2.5 * error;
      if (!hasWon && !isHopeless && !this.isSettled(challenger) && this.explored < 1.3 * this.rules.allowance) continue;

      const loser = hasWon ? leader : challenger;
      if (Math.abs(gap) < 2.5 * error) this.rivals.add(loser);
      if (isNew && canMerge && this.leader.ellipsoid.squaredNormOf(loser.centre) > 1) this.minima.push(loser.centre);
      return;
    }
  }

  /** Whether no ridge lies between the two. The point tried is off the middle, where a third minimum may well be. */
  private *shareBasin(one: LocalSearch, other: LocalSearch): Step<boolean> {
    const { search } = this;
    const between = search.domain.snap(one.centre.map((value, i) => value + 0.62 * (other.centre[i] - value)));
    if (search.noise === "crn") {
      const sites = yield* sample(search, [one.centre, other.centre, between], 3);
      const { means } = posteriorOf(sites, "crn", sites[0]);
      return sites.every(({ count }) => count > 0) && means[2] <= Math.max(means[0], means[1]);
    }
    const [site] = yield* sample(search, [between], 2);
    const slack = Math.max(one.noise, other.noise) / Math.sqrt(site.count);
    return site.count > 0 && site.mean <= Math.max(one.level, other.level) + slack;
  }

  /** How far the challenger is above the leader. */
  private *compare(challenger: LocalSearch): Step<{ gap: number; error: number }> {
    const { leader, search } = this;
    // Nearness to the limits comes first. An infeasible challenger may go on for as long as it is making its way.
    if (challenger.violation !== leader.violation) {
      const gap = challenger.violation < leader.violation ? -Infinity : Math.max(0, challenger.level - leader.level);
      return { gap, error: 0 };
    }
    if (search.noise !== "crn" || !this.rules.areValuesFair)
      return { gap: challenger.level - leader.level, error: Math.hypot(challenger.error, leader.error) };
    const sites = yield* sample(search, [leader.centre, challenger.centre], Math.ceil(3 + challenger.runs / 30));
    if (sites.some(({ count }) => count < 2)) return { gap: 0, error: Infinity };
    const { means, errors, counts } = posteriorOf(sites, "crn", sites[0]);
    // Widened, since it rests on few pairs.
    return { gap: means[1] - means[0], error: errors[1] * (1 + 4 / counts[1]) };
  }
}
