// One epoch of an optimization: Phase I, the transition, Phase II, then the choice and estimate of the answer.
import { findRegions } from "../../transition/regions.js";
import type { Archive, Site } from "../core/archive.js";
import { StudyError } from "../core/messages/errors.js";
import { feasibleFirst } from "../core/feasibility.js";
import type { Point, Step } from "../core/protocol.js";
import { rank } from "../core/statistics/ranking.js";
import { sample, type Region, type Search } from "../core/search.js";
import { median } from "../core/statistics/summaries.js";
import { distinct, sequence, sortedBy } from "../core/numerics/vectors.js";
import { outcomeOf } from "../run/schedule.js";
import type { Ledger, Plan } from "../run/task.js";
import { complete, Track, type Lane } from "../run/track.js";
import { choose, Confirmation } from "./confirmation.js";
import { enumerable, enumerate } from "./enumeration.js";
import { exploreWhileFlat, footholds, isFlat } from "./exploration.js";
import { Grouping } from "./grouping.js";
import type { GlobalPhase, LocalPhase } from "./methods.js";
import { archiveOf, type PriorRun } from "../problem/prior-runs.js";
import { affordableStarts, HEATS_SHARE, race, type Contender } from "./race.js";
import { withoutRepeats } from "./repeats.js";
import { choiceRuns, closingRuns, type Demands } from "./shares.js";
import type { StopReason } from "./types.js";

export interface Recipe extends Demands {
  readonly dimension: number;
  readonly sign: 1 | -1;
  readonly start?: Point;
  readonly priorRuns: readonly PriorRun[];
  readonly global?: GlobalPhase;
  readonly local?: LocalPhase;
}

export interface Finding {
  /** The finalists, best first. */
  readonly finalists: readonly Site[];
  /** The fresh runs at the first. */
  readonly confirmed: Site;
  readonly stopReason: StopReason;
}

const MOST_FINALISTS = 8;

export class TwoPhaseSearch {
  readonly archive: Archive;
  regions: readonly Region[] = [];
  nextRunWorth: number | undefined;
  private readonly grouping: Grouping;
  /** It counts groups of runs where the objective is a statistic of several, and so do the shares below. */
  private readonly ledger: Ledger;
  private readonly closingRuns: number;
  private leader: { x: Point; estimate: number } | undefined;
  private stream = "search";
  private stopReason: StopReason = "converged";
  private readonly estimateRuns: number;
  private readonly choiceRuns: number;
  /** The answer of the previous epoch, if it reached one. */
  private readonly holder: Point | undefined;

  constructor(
    private readonly recipe: Recipe,
    private readonly runLedger: Ledger,
  ) {
    this.grouping = new Grouping(recipe.criterion, runLedger);
    const ledger = (this.ledger = this.grouping.ledger);
    this.closingRuns = Math.min(runLedger.remaining(), closingRuns(recipe, recipe.settings.budget));
    this.estimateRuns = Math.ceil(this.closingRuns / this.grouping.size);
    this.choiceRuns = choiceRuns(recipe.settings, ledger.remaining() - this.estimateRuns);
    this.archive = archiveOf(ledger.earlier, recipe.priorRuns, recipe.sign, this.grouping);
    this.holder = ledger.earlier.findLast((run) => run.phase === "estimate" && run.value !== undefined)?.point;
  }

  /** The answer so far. */
  get standing(): { x: Point; estimate: number } | undefined {
    const site = this.leader ? undefined : this.bestFirst().at(0);
    return site ? { x: site.x, estimate: site.mean } : this.leader;
  }

  *plan(): Plan<Finding> {
    const { runLedger, holder, recipe } = this;
    const { noise } = recipe.settings;
    if (holder && noise !== "none" && runLedger.remaining() < 1.5 * this.closingRuns)
      return yield* this.reconfirm(holder);
    const ranked = yield* this.grouping.expand(withoutRepeats(this.findWinner(), recipe.problem.domain, noise));
    const chosen = ranked.at(0) ?? this.bestFirst()[0];
    if (chosen.count > 0) this.leader = { x: chosen.x, estimate: chosen.mean };
    const confirmation = noise === "none" ? undefined : this.confirmation(this.closingRuns);
    const winner = !confirmation || (yield* confirmation.works(chosen)) ? chosen : this.bestFirst()[0];
    const confirmed = confirmation ? yield* confirmation.estimate(winner.x) : winner;
    return { finalists: [winner, ...ranked.slice(1)], confirmed, stopReason: this.stopReason };
  }

  /** A few more runs could not both move the answer and confirm it, so they add to its confirmation. */
  private *reconfirm(x: Point): Plan<Finding> {
    const { runLedger } = this;
    const earlier = runLedger.earlier.filter(({ phase, point }) => phase === "estimate" && String(point) === String(x));
    this.leader = { x, estimate: this.archive.at(x).mean };
    const outcomes = earlier.map((run) => outcomeOf(run, -run.seed, this.recipe.sign));
    const confirmed = yield* this.confirmation(runLedger.remaining()).estimate(x, outcomes);
    return { finalists: [confirmed], confirmed, stopReason: "budget" };
  }

  private confirmation(runs: number): Confirmation {
    const { settings, problem } = this.recipe;
    return new Confirmation(
      { ...this.searchOf(0), batch: settings.batch },
      this.runLedger,
      runs,
      problem.limits.length > 0,
    );
  }

  private *findWinner(): Plan<readonly Site[]> {
    const { ledger, archive } = this;
    const { settings, problem } = this.recipe;
    const { domain, limits } = problem;
    yield* this.findFoothold();
    const isOwnMethod = [settings.phase1, settings.phase2].some(({ method }) => typeof method === "function");
    const points = domain.isPlain || isOwnMethod ? undefined : enumerable(this.searchOf(this.estimateRuns));
    if (points) {
      yield* this.run("enumeration", this.estimateRuns, (search) => enumerate(search, points, limits));
      if (this.ledger.remaining() <= this.estimateRuns && settings.noise !== "none") this.stopReason = "budget";
      if (this.isFlat() && points.length > 1) this.stopReason = "flat";
      return rank(archive.sites, settings.noise, limits).sites.slice(0, MOST_FINALISTS);
    }
    const finalists = distinct(yield* this.findFinalists(), (x) => String(domain.snap(x)));
    const search = this.searchOf(0);
    const runs = Math.min(
      settings.noise === "none" ? Infinity : this.choiceRuns,
      ledger.remaining() - this.estimateRuns,
    );
    return yield* choose(finalists, runs, search, ledger, limits);
  }

  /** Under limits, even a constant objective leaves something to search for. */
  private isFlat(): boolean {
    return this.recipe.problem.limits.length === 0 && isFlat(this.archive);
  }

  private *findFinalists(): Plan<Point[]> {
    const { archive, recipe } = this;
    if (recipe.dimension === 0) return [[]];
    this.leader = this.holder ? { x: this.holder, estimate: archive.at(this.holder).mean } : this.standing;

    yield* this.searchGlobally();
    if (recipe.global && this.isFlat()) yield* this.run("phase1", this.estimateRuns, exploreWhileFlat);
    let finalists = yield* this.searchLocally();
    if (this.isFlat() && (recipe.global ?? recipe.local)) {
      yield* this.run("phase2", this.estimateRuns, exploreWhileFlat);
      if (!isFlat(archive)) finalists = yield* this.searchLocally();
    }
    if (this.isFlat() && archive.successful().length > 1) {
      this.stopReason = "flat";
      return [this.bestFirst()[0].x];
    }
    return [...finalists, ...(this.holder && !recipe.local?.isSelfStarting ? [this.holder] : [])];
  }

  private *findFoothold(): Plan {
    const { archive } = this;
    const { start, dimension } = this.recipe;
    const hasSuccess = () => archive.sites.some(({ count }) => count > 0);
    if (!start && hasSuccess()) return;
    for (const [attempt, points] of footholds(this.searchOf(0), start ?? sequence(dimension, () => 0.5)).entries()) {
      // Under CRN the seed may be what fails, and the first one is used everywhere, so each attempt has a new one.
      this.stream = `search ${attempt}`;
      const replications = dimension === 0 ? archive.at([]).next + 1 : 1;
      yield* this.run("phase1", hasSuccess() ? this.estimateRuns : 0, (search) => sample(search, points, replications));
      if (hasSuccess()) return;
    }
    throw new StudyError("No run succeeded.");
  }

  private *searchGlobally(): Plan {
    const { global, local, settings } = this.recipe;
    if (!global) return;
    const searchRuns = this.ledger.remaining() - this.estimateRuns - this.choiceRuns;
    // A later epoch gives Phase I only what it lacks of its share of the whole.
    const { earlier } = this.ledger;
    const done = this.inGroups(earlier.filter(({ phase }) => phase === "phase1").length);
    const share = local ? Math.floor(global.runs(searchRuns + this.inGroups(earlier.length))) : Infinity;
    const runs = Math.min(
      (settings.phase1.budget ? this.inGroups(settings.phase1.budget) : share) - done,
      searchRuns - (local?.setupRuns ?? 0),
    );
    if (runs > done / 2) yield* this.run("phase1", this.ledger.remaining() - runs, global.run);
  }

  private *searchLocally(): Plan<Point[]> {
    const { ledger } = this;
    const { local, settings } = this.recipe;
    const bestSites = () =>
      this.bestFirst()
        .slice(0, MOST_FINALISTS)
        .map(({ x }) => x);
    if (!local || ledger.remaining() <= this.estimateRuns + local.setupRuns / 2)
      return [this.leader!.x, ...bestSites()];

    const available = Math.min(
      this.inGroups(settings.phase2.budget ?? Infinity),
      ledger.remaining() - this.estimateRuns,
    );
    const regions = this.findRegions(affordableStarts(available, Math.max(50, 3 * local.setupRuns)));
    this.regions = regions;
    const contested = regions.length > 1 || (this.holder !== undefined && !local.isSelfStarting);
    // Without noise the answer must itself have been run, and a model's last word has not.
    const held = settings.noise === "none" ? Number(available > local.setupRuns + 3) : contested ? this.choiceRuns : 0;
    const reserve = Math.max(ledger.remaining() - available, this.estimateRuns + held);
    const lane = this.laneOf("phase2", reserve);
    const budget = Math.floor((ledger.remaining() - reserve) * (regions.length > 1 ? 1 - HEATS_SHARE / 2 : 1));

    let leading: Contender | undefined;
    const contenders = regions.map((region) => {
      const recommend = (x: Point, estimate: number, worth?: number) => {
        contender.x = x;
        if (leading && leading !== contender && !(estimate < this.leader!.estimate)) return;
        [leading, this.leader, this.nextRunWorth] = [contender, { x, estimate }, worth];
      };
      const track = new Track(local.run({ ...this.searchOf(reserve), budget, recommend }, region), lane);
      const contender: Contender = { track, x: region.centre };
      return contender;
    });
    const ranked = yield* race(contenders, this.searchOf(reserve), lane, this.recipe.problem.limits);
    this.stopReason = ranked[0].track.state === "finished" && ledger.remaining() > reserve ? "converged" : "budget";
    const points = ranked.map(({ x }) => x);
    // Without noise the lowest run is the best point, whichever search made it.
    return settings.noise === "none" ? [...points, bestSites()[0]] : points;
  }

  /** The transition. A start that the user or an earlier epoch supplies comes before those that the samples suggest. */
  private findRegions(affordable: number): Region[] {
    const { settings, start, global } = this.recipe;
    const { method, maxStarts = global ? affordable : 1, ...options } = settings.transition;
    const given = this.holder ?? (global ? undefined : start);
    const favoured = given ? [this.archive.at(given)].filter(({ count }) => count > 0) : [];
    const sites = [...new Set([...favoured, ...this.bestFirst()])];
    if (!global && this.recipe.local?.spansBoxAlone) return [{ centre: sites[0].x, radius: 0.5 }];
    // Such a method resizes its region at once, so measuring one would be wasted.
    if (this.recipe.local?.isSelfStarting) return [{ centre: sites[0].x, radius: 0.12 * Math.sqrt(sites[0].x.length) }];
    const automatic = settings.noise === "none" ? "r-squared" : "local-regression";
    return findRegions(sites, method === "auto" ? automatic : method, { ...options, maxStarts });
  }

  /** The successful sites. Under white noise, a mean of few runs is marked up by its likely luck. */
  private bestFirst(): readonly Site[] {
    const { noise } = this.recipe.settings;
    const { limits } = this.recipe.problem;
    const sites = this.archive.successful();
    if (noise !== "white") return rank(sites, noise, limits).sites;
    const deviations = sites.filter(({ count }) => count > 1).map(({ deviation }) => deviation);
    const typical = deviations.length > 0 ? median(deviations) : 0;
    return feasibleFirst(
      sortedBy(sites, ({ mean, count }) => mean + typical / Math.sqrt(count)),
      limits,
    );
  }

  private *run(phase: string, reserve: number, method: (search: Search) => Step<unknown>): Plan {
    const track = yield* complete(method(this.searchOf(reserve)), this.laneOf(phase, reserve));
    if (track.state === "exhausted") this.stopReason = "budget";
  }

  private inGroups(runs: number): number {
    return Math.floor(runs / this.grouping.size);
  }

  private laneOf(phase: string, reserve: number): Lane {
    return { phase, stream: this.stream, archive: this.archive, ledger: this.ledger, reserve };
  }

  private searchOf(reserve: number): Search {
    const { ledger, archive } = this;
    const { noise, batch } = this.recipe.settings;
    return {
      noise,
      batch: Math.ceil(batch / this.grouping.size),
      archive,
      domain: this.recipe.problem.domain,
      dimension: this.recipe.dimension,
      random: ledger.random.fork(),
      budget: ledger.remaining() - reserve,
      remaining: () => ledger.remaining() - reserve,
      recommend: (x, estimate, worth) => ([this.leader, this.nextRunWorth] = [{ x, estimate }, worth]),
    };
  }
}
