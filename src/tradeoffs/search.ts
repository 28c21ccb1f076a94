// The plan of a front: spread runs over the domain, add them where the front may gain most, choose designs, check them.
import { Archive } from "../core/archive.js";
import { clamp, distinct, sequence } from "../core/numerics/vectors.js";
import { StudyError } from "../core/messages/errors.js";
import type { Point } from "../core/protocol.js";
import { roundUp } from "../core/search.js";
import type { Random } from "../core/statistics/random.js";
import { archiveOf } from "../run/archive.js";
import { complete } from "../run/stage.js";
import type { EpochContext, Plan, Run } from "../run/task.js";
import { choosePoints } from "./acquisition.js";
import { kneeOf, representatives } from "./front.js";
import { Rays } from "./hypervolume.js";
import { FrontModel, type Candidate } from "./model.js";
import { Pool } from "./pool.js";
import type { FrontProblem } from "./problem.js";
import { TUNING } from "./tuning.js";

export interface FrontSetup {
  readonly problem: FrontProblem;
  readonly isNoisy: boolean;
  readonly batch: number;
  readonly start?: Point;
}

/** Rays for each objective beyond the first, and generations of so many variations: in each round, and at the end. */
const EFFORT = {
  round: { rays: 64, generations: 2, size: 80 },
  last: { rays: 600, generations: 25, size: 250 },
};
/** The fewest fresh runs that can test a model: two at each of three designs. */
const LEAST_CHECK = 6;

/** Enough points for a slope and a bend along each parameter. */
const leastPoints = (dimension: number) => 2 * dimension + 2;

export function leastBudget({ problem, isNoisy }: FrontSetup): number {
  return leastPoints(problem.space.dimension) + (isNoisy ? TUNING.repeatedPoints + LEAST_CHECK : 0) + 2;
}

export class FrontSearch {
  readonly model: FrontModel;
  /** The runs that check the chosen designs. */
  readonly fresh = new Archive();
  /** Whether every design there is has been run, and running it again would tell nothing. */
  isExhausted = false;
  private readonly archive: Archive;
  private readonly pool: Pool;

  constructor(
    private readonly setup: FrontSetup,
    known: readonly Pick<Run, "point" | "value" | "outputs">[],
    private readonly random: Random,
  ) {
    this.archive = archiveOf(known);
    this.model = new FrontModel(setup.problem, this.archive, setup.isNoisy);
    this.pool = new Pool(this.model, random);
  }

  *plan(epoch: EpochContext): Plan<Candidate[]> {
    const budget = epoch.remaining() + epoch.earlier.length;
    const share = Math.max(LEAST_CHECK, Math.round(TUNING.checkShare * budget));
    const checkRuns = this.setup.isNoisy ? Math.min(epoch.remaining(), share) : 0;
    yield* this.spread(epoch, checkRuns);
    yield* this.search(epoch, checkRuns);
    const designs = this.choose();
    if (!this.model.isExact) yield* this.check(epoch, designs);
    return designs;
  }

  /** The designs to report, with the ends first. Where none is surely feasible, those that more likely are than not. */
  choose(): Candidate[] {
    const { pool } = this;
    if (this.archive.successful().length === 0) throw new StudyError("No run of the search succeeded.");
    // A fit starts from the last one, and its region from the last front.
    for (let pass = this.model.models.length > 0 ? 1 : 4; pass > 0; pass--) this.learn();
    const { generations, size } = EFFORT.last;
    const rays = this.raysFor("last");
    for (const leastChance of [TUNING.leastChance, 0.5]) {
      pool.renew(this.runPoints(TUNING.capacity), rays, leastChance);
      pool.evolve(generations, size, rays, leastChance);
      if (pool.front) return representatives(pool.front, rays, TUNING.mostDesigns);
    }
    return [];
  }

  private *spread(epoch: EpochContext, reserve: number): Plan {
    const { archive, random } = this;
    const { problem, start, isNoisy, batch } = this.setup;
    const { domain, space } = problem;
    const least = leastPoints(space.dimension);
    const room = () => epoch.remaining() - reserve;
    const wanted = clamp(Math.round(TUNING.spreadShare * room()), least, 5 * least);
    const isNew = (x: Point) => !archive.find(x);
    let points = distinct(
      [...(start ? [start] : []), ...domain.scatter(Math.max(0, wanted - archive.sites.length), random.uniform)],
      String,
    ).filter(isNew);
    while (room() > 0) {
      const repeats = isNoisy && archive.sites.length < wanted ? TUNING.repeatedPoints : 0;
      yield* this.run(epoch, "phase1", points, (k) => (k < repeats ? 2 : 1), reserve);
      // Where most runs fail, the model must wait for enough that do not.
      if (archive.successful().length > space.dimension + 1) return;
      points = distinct(
        domain.enumerate(wanted) ?? domain.scatter(roundUp(least, batch), random.uniform),
        String,
      ).filter(isNew);
      if (points.length === 0) return;
    }
  }

  private *search(epoch: EpochContext, checkRuns: number): Plan {
    const { model, archive } = this;
    const budget = epoch.remaining() + epoch.earlier.length;
    while (epoch.remaining() > 0 && archive.successful().length > 0) {
      this.learn();
      const reserve = model.isExact ? 0 : checkRuns;
      const [room, spent] = [epoch.remaining() - reserve, budget - epoch.remaining()];
      if (room <= 0) return;
      const runs = Math.min(room, roundUp(Math.max(1, Math.ceil(TUNING.roundShare * spent)), this.setup.batch));
      const repeats = model.isExact ? 1 : Math.ceil(Math.min((budget - reserve) / TUNING.plannedPoints, runs / 2));
      const points = choosePoints(model, this.pool, this.raysFor("round"), Math.ceil(runs / repeats), this.random);
      this.isExhausted = points.length === 0;
      if (this.isExhausted) return;
      yield* this.run(epoch, "search", points, (k) => (model.isExact ? 1 : shareOf(runs, points.length, k)), reserve);
    }
  }

  /** Runs come in pairs at least, which tell noise from the model's error. The knee and the ends are checked first. */
  private *check(epoch: EpochContext, designs: readonly Candidate[]): Plan {
    if (designs.length === 0) return;
    const runs = epoch.remaining();
    const checked = [...new Set([kneeOf(designs), ...designs])].slice(0, Math.max(1, runs >> 1));
    const points = checked.map(({ x }) => x);
    yield* this.run(epoch, "confirmation", points, (k) => shareOf(runs, points.length, k), 0, this.fresh);
  }

  private *run(
    epoch: EpochContext,
    phase: string,
    points: readonly Point[],
    countAt: (index: number) => number,
    reserve: number,
    archive = this.archive,
  ): Plan {
    function* step() {
      yield points.map((x, k) => ({ x, replications: sequence(countAt(k), (replication) => replication) }));
    }
    yield* complete(step(), { phase, stream: phase, archive, epoch, reserve });
  }

  private learn(): void {
    const { pool } = this;
    const rays = this.raysFor("round");
    const isFirst = pool.leaders.length === 0;
    this.model.refit(pool.front ? pool.points : []);
    pool.renew(this.runPoints(isFirst ? Infinity : EFFORT.round.size), rays);
    pool.evolve(EFFORT.round.generations, EFFORT.round.size, rays);
  }

  /** The latest that succeeded. */
  private runPoints(count: number): Point[] {
    return this.archive
      .successful()
      .slice(-count)
      .map(({ x }) => x);
  }

  private raysFor(stage: keyof typeof EFFORT): Rays {
    const { length } = this.setup.problem.objectives;
    return new Rays(length, EFFORT[stage].rays * (length - 1));
  }
}

/** The `index`th of `parts` nearly equal whole shares. */
const shareOf = (total: number, parts: number, index: number) => Math.ceil((total - index) / parts);
