// Decides which descent runs next. The leader is searched until it settles, and then challengers from other starts are.
import { feasibleFirst, Limit } from "../../src/core/feasibility.js";
import { distance, sortedBy } from "../../src/core/numerics/vectors.js";
import type { Point, Step } from "../../src/core/protocol.js";
import { isSameBasin, roundUp } from "../../src/core/search.js";
import { likelyWidths, scatterAbout } from "../../src/core/space/start-scale.js";
import { logistic } from "../../src/surrogate/index.js";
import { TUNING as POOLED } from "../pooled/tuning.js";
import { AveragingDescent } from "./averaging-descent.js";
import type { Descent, Standing } from "./descent.js";
import type { Evidence } from "./evidence.js";
import { ExactDescent } from "./exact-descent.js";
import { TUNING } from "./tuning.js";

/** Progress is judged over so many runs, and so many more for each parameter. */
const WINDOW = { least: 6, perParameter: 2 };
/** A challenger is given up unless so many windows at its recent pace would catch the leader. */
const WINDOWS_AHEAD = 4;
/** The last share of the budget, which refines the leader. */
const LATE_SHARE = 0.2;
/** At 100 runs a parameter, no more start once so many have ended in the leader's basin, and two more for each other basin. */
const PATIENCE = 16;
/** Every other start is drawn from a box about the leader, whose width is this share of the likely one. */
const HOP = 0.4;

/** The best of the `known` points, and of a few more from a box about `centre`, whose widths are this share of the likely ones. */
export function* bestStart(
  evidence: Evidence,
  known: readonly Point[],
  centre: Point,
  share: number,
): Step<Point | undefined> {
  const { search, formulation, limits } = evidence;
  const { domain, archive, random, dimension, batch } = search;
  const widths = likelyWidths(domain, search.start, centre).map((width) => Math.min(1, share * width));
  const drawn = scatterAbout(domain, centre, widths, roundUp(2 + dimension, batch), random.uniform);
  yield* evidence.sample(drawn);
  const sites = [...known, ...drawn].map((x) => archive.at(x)).filter(({ count }) => count > 0);
  if (sites.length === 0 || !evidence.areAligned) return undefined;
  // Most builds fail far from a good design, so their conditions tell designs apart where their passes cannot.
  const conditionsOf = (...run: Parameters<typeof formulation.read>) =>
    formulation.of([...formulation.read(...run)!]).conditions;
  const conditions = conditionsOf(sites[0].outputs[0], sites[0].x).map(
    (_, c) => new Limit((...run) => conditionsOf(...run)[c] as number),
  );
  const ranked = sortedBy(sites, ({ mean }) => mean);
  return feasibleFirst(ranked, [...limits, ...conditions])[0].x;
}

/** How far one is behind the other: by its violation if they differ in that, and otherwise by its level. */
const gapOf = (one: Standing, other: Standing) =>
  one.violation > 0 || other.violation > 0 ? one.violation - other.violation : one.level - other.level;

export class Basins {
  leader: Descent;
  private challenger: Descent | undefined;
  private readonly triedLevels = new Set<string>();
  private readonly window: number;
  private merges = 0;
  private minima = 0;
  private starts = 0;
  private explored = 0;

  constructor(
    private readonly evidence: Evidence,
    centre: Point,
    private readonly explores: boolean,
  ) {
    this.leader = this.open(centre);
    this.window = Math.max(WINDOW.least + WINDOW.perParameter * centre.length, 3 * evidence.search.batch);
  }

  /** One round. It gives false when there is nothing left to do. */
  *advance(): Step<boolean> {
    const { search, formulation } = this.evidence;
    const before = search.remaining();
    const isLate = before < LATE_SHARE * search.budget && !this.leader.isConverged;
    if (isLate) this.challenger = undefined;
    else this.challenger ??= yield* this.nextChallenger();
    const { challenger } = this;
    if (!challenger && this.leader.isConverged) return false;
    yield* (challenger ?? this.leader).advance();
    if (challenger) {
      this.explored += before - search.remaining();
      this.judge(challenger);
    }
    const { x, level } = this.leader.standing;
    if (level < Infinity) search.recommend(x, formulation.maximizesYield ? -logistic(-level) : level);
    return true;
  }

  private open(centre: Point, held?: readonly number[]): Descent {
    this.triedLevels.add(this.levelsOf(centre));
    return new (this.evidence.search.noise === "none" ? ExactDescent : AveragingDescent)(this.evidence, centre, held);
  }

  private levelsOf(x: Point): string {
    return String(this.evidence.search.domain.discrete.map((i) => x[i]));
  }

  /** Its standing a window ago, or undefined if it is younger than that. */
  private before({ history, runs }: Descent): Standing | undefined {
    return history.findLast((past) => past.runs <= runs - this.window && Number.isFinite(past.level));
  }

  private isSettled(descent: Descent): boolean {
    const [{ standing, history }, before] = [descent, this.before(descent)];
    if (descent.isConverged || !before) return descent.isConverged;
    if (standing.violation === 0 && before.violation > 0) return false;
    const first = history.find(({ level, violation }) => level < Infinity && violation > 0 === standing.violation > 0)!;
    return Math.abs(gapOf(before, standing)) <= Math.max(TUNING.settledShare * gapOf(first, standing), standing.error);
  }

  private *nextChallenger(): Step<Descent | undefined> {
    const { evidence, leader } = this;
    const { domain, noise, budget } = evidence.search;
    const untried = (axes: readonly number[]) =>
      domain.neighbours(leader.centre, axes).filter((x) => !this.triedLevels.has(this.levelsOf(x)));
    // No model sees across a choice, so each gets its turn even if the leader has not settled.
    const otherChoices = untried(domain.choices);
    const isSettled = this.isSettled(leader);
    if (otherChoices.length > 0 && (isSettled || leader.runs > budget / (2 + otherChoices.length)))
      return this.open(yield* this.likeliest(otherChoices));
    if (!isSettled) return undefined;
    // A whole number may be better only once the rest is tuned for it.
    const otherLevels = noise === "none" ? untried(domain.discrete) : [];
    if (otherLevels.length > 0) return this.open(yield* this.likeliest(otherLevels), domain.discrete);

    const allowance = noise === "none" ? Infinity : POOLED.exploration * budget;
    const isAffordable = evidence.search.remaining() > (leader.isConverged ? 0 : LATE_SHARE * budget) + 2 * this.window;
    if (!this.explores || !isAffordable || this.explored + 2 * this.window > allowance) return undefined;
    const patience = PATIENCE * Math.sqrt(budget / (100 * leader.centre.length)) + 2 * this.minima;
    if (this.merges >= Math.max(PATIENCE / 2, patience) || this.starts > budget) return undefined;
    const centre = yield* bestStart(evidence, [], leader.centre, ++this.starts % 2 === 0 ? HOP : Infinity);
    return centre && this.open(centre);
  }

  /** The one whose single run is best. */
  private *likeliest(points: readonly Point[]): Step<Point> {
    const { search, limits } = this.evidence;
    yield* this.evidence.sample(points.filter((x) => !search.archive.find(x)?.next));
    const sites = points.map((x) => search.archive.at(x)).filter(({ count }) => count > 0);
    const ranked = sortedBy(sites, ({ mean }) => mean);
    return feasibleFirst(ranked, limits).at(0)?.x ?? points[0];
  }

  private judge(challenger: Descent): void {
    const { leader } = this;
    const { search } = this.evidence;
    const [standing, before] = [challenger.standing, this.before(challenger)];
    const gap = gapOf(standing, leader.standing);
    const error = POOLED.takeoverErrors * Math.hypot(standing.error, leader.standing.error);
    const isAlike = this.levelsOf(challenger.centre) === this.levelsOf(leader.centre);
    const hasMet = isAlike && distance(challenger.centre, leader.centre) < POOLED.challengerRadius;
    const hasWon = gap < -error && (search.noise === "none" || before !== undefined);
    const isHopeless = before !== undefined && gap > WINDOWS_AHEAD * gapOf(before, standing) + error;
    if (!hasWon && !hasMet && !isHopeless && !this.isSettled(challenger)) return;
    this.challenger = undefined;
    const loser = hasWon ? leader : challenger;
    if (hasWon) this.leader = challenger;
    if (hasMet) this.merges++;
    if (hasMet || !this.isSettled(loser) || loser.standing.violation > 0) return;
    if (isAlike) this.minima++;
    // Fresh runs could only make a lucky winner of one that the model has seen to be worse.
    const isRival = search.noise === "none" || Math.abs(gap) <= error;
    if (isRival && !isSameBasin(loser.standing.x, this.leader.standing.x)) search.nominate?.(loser.standing.x);
  }
}
