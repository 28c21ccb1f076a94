// The plan of a front: spread runs over the domain, add them where the front may gain most, choose designs, check them.
import { Archive } from "../../core/archive.js";
import { StudyError } from "../../core/messages/errors.js";
import { clamp, distinct, sequence } from "../../core/numerics/vectors.js";
import type { Point } from "../../core/protocol.js";
import { roundUp } from "../../core/search.js";
import type { Random } from "../../core/statistics/random.js";
import { archiveOf } from "../../run/archive.js";
import { complete, samplingStage } from "../../run/stage.js";
import type { EpochContext, Plan, Run } from "../../run/task.js";
import { choosePoints } from "./acquisition.js";
import { kneeOf, representatives } from "./front.js";
import { Rays } from "./hypervolume.js";
import { frontFormulation } from "../formulation.js";
import { FrontModel, type ModelledDesign } from "../model.js";
import { Pool } from "./pool.js";
import type { FrontProblem } from "../problem.js";
import { Tracer } from "./tracing.js";
import { TUNING } from "../tuning.js";

export interface FrontSetup {
  readonly problem: FrontProblem;
  /** As the user says. The runs may show otherwise. */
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
/** Each fit starts from the last one's weights and front, so a model of runs that are already made takes a few. */
const COLD_FITS = 6;

/** Enough points for a slope and a bend along each parameter. */
const leastPoints = (dimension: number) => 2 * dimension + 2;
/** Points that are run twice at the start, to show the noise apart from any model, or that there is none. */
const repeatedPoints = (isNoisy: boolean) => (isNoisy ? 3 : 1);
/** The `index`th of `parts` nearly equal whole shares. */
const shareOf = (total: number, parts: number, index: number) => Math.ceil((total - index) / parts);

export function leastBudget({ problem, isNoisy }: FrontSetup): number {
  return leastPoints(problem.space.dimension) + repeatedPoints(isNoisy) + (isNoisy ? LEAST_CHECK : 0);
}

export class FrontSearch {
  readonly model: FrontModel;
  /** The runs that check the chosen designs. */
  readonly fresh = new Archive();
  /** Whether every design there is has been run, and running it again would tell nothing. */
  isExhausted = false;
  private readonly archive: Archive;
  private readonly pool: Pool;
  private fits = 0;

  constructor(
    private readonly setup: FrontSetup,
    known: readonly Pick<Run, "point" | "value" | "outputs">[],
    private readonly random: Random,
  ) {
    this.archive = archiveOf(known);
    this.model = new FrontModel(setup.problem, this.archive, setup.isNoisy);
    this.pool = new Pool(this.model, random);
  }

  *plan(epoch: EpochContext): Plan<ModelledDesign[]> {
    const left = epoch.remaining();
    const share = Math.round(Math.min(TUNING.checkShare * (left + epoch.earlier.length), left / 2));
    const checkRuns = Math.min(left, Math.max(LEAST_CHECK, share));
    yield* this.spread(epoch, this.setup.isNoisy ? checkRuns : 0);
    yield* this.search(epoch, () => (this.setup.isNoisy || !this.model.isExact ? checkRuns : 0));
    if (this.setup.isNoisy && this.model.isExact) {
      // Noise may be rare, or show only near the front. If it still does not, the search can have the check's runs.
      const points = this.random.shuffled(this.pool.points).slice(0, Math.ceil(checkRuns / 2));
      yield* this.run(epoch, "search", points, () => 1, 0);
      yield* this.search(epoch, () => (this.model.isExact ? 0 : checkRuns));
    }
    const designs = this.choose();
    if (!this.model.isExact) yield* this.check(epoch, designs);
    return designs;
  }

  /** The designs to report, with the ends first. Where none is surely feasible, those that more likely are than not. */
  choose(): ModelledDesign[] {
    const { pool } = this;
    if (this.archive.successful().length === 0) throw new StudyError("No run of the search succeeded.");
    do this.learn();
    while (this.fits < COLD_FITS);
    const { generations, size } = EFFORT.last;
    const rays = this.raysFor("last");
    for (const leastChance of [TUNING.leastChance, 0.5]) {
      pool.renew(this.latestPoints(TUNING.capacity), rays, leastChance);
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
    const wanted = clamp(Math.round(TUNING.spreadShare * room()), least, TUNING.mostSpread * least);
    const unrun = (points: readonly Point[]) => distinct(points, String).filter((x) => !archive.find(x));
    const scattered = (count: number) => (count > 0 ? domain.scatter(count, random.uniform) : []);
    const given = unrun(start ? [start] : []);
    const count = roundUp(Math.max(0, wanted - archive.sites.length), batch) - given.length;
    yield* this.run(epoch, "phase1", unrun([...given, ...scattered(count)]), () => 1, reserve);
    // Where most runs fail, the model must wait for enough that do not.
    while (room() > 0 && archive.successful().length <= space.dimension + 1) {
      const points = unrun(domain.enumerate(archive.sites.length + least) ?? scattered(roundUp(least, batch)));
      if (points.length === 0) break;
      yield* this.run(epoch, "phase1", points, () => 1, reserve);
    }
    const sites = archive.successful();
    const once = sites.filter(({ count }) => count === 1).map(({ x }) => x);
    const repeats = Math.max(0, repeatedPoints(isNoisy) - (sites.length - once.length));
    yield* this.run(epoch, "phase1", once.slice(0, repeats), () => 1, reserve);
  }

  /** Goes on until only `reserve` runs are left, which depends on whether the runs show noise. */
  private *search(epoch: EpochContext, reserve: () => number): Plan {
    const { model, pool, random } = this;
    for (let round = 0; epoch.remaining() > 0 && this.archive.successful().length > 0; round++) {
      this.learn();
      const room = epoch.remaining() - reserve();
      if (room <= 0) return;
      if (round === 0 && (yield* this.trace(epoch, room))) continue;
      const spent = this.archive.sites.reduce((total, { count, failures }) => total + count + failures, 0);
      const runs = Math.min(room, roundUp(Math.ceil(TUNING.roundShare * spent), this.setup.batch));
      const repeats = model.isExact ? 1 : Math.ceil(Math.min((spent + room) / TUNING.plannedPoints, runs / 2));
      const points = choosePoints(model, pool, this.raysFor("round"), Math.ceil(runs / repeats), random);
      this.isExhausted = points.length === 0;
      if (this.isExhausted) return;
      // A point that may fail gets one run, and can be chosen again.
      const isSafe = (x: Point) => !model.isExact && model.successAt(x) >= TUNING.leastChance;
      const countAt = (k: number) => (isSafe(points[k]) ? shareOf(runs, points.length, k) : 1);
      yield* this.run(epoch, "search", points, countAt, reserve());
    }
  }

  /**
   * Searches through the outputs, and says whether the formulas called for that. With noise, the front that is reported is
   * the model's, so some of the `room` is left for the runs that the model asks for.
   */
  private *trace(epoch: EpochContext, room: number): Plan<boolean> {
    const { model, archive, random } = this;
    const { problem, batch, start } = this.setup;
    const { domain, space } = problem;
    const isErratic = !model.isExact && model.quantities.some((_, k) => model.responseOf(k)?.diagnosis.isErratic);
    if (!TUNING.traces || isErratic || domain.enumerate(room)) return false;
    const formulation = frontFormulation(problem, archive.successful()[0], model.isExact);
    if (!formulation) return false;
    const budget = model.isExact ? room : Math.round(TUNING.tracedShare * room);
    const noise = model.isExact && !formulation.builds ? "none" : "white";
    const stage = samplingStage("search", archive, epoch, { noise, batch }, epoch.remaining() - budget);
    const search = { ...stage, random, domain, dimension: space.dimension, budget, start, recommend() {} };
    yield* complete(new Tracer(model, formulation, search).trace(), stage);
    return true;
  }

  /** Runs come in pairs at least, which tell noise from the model's error. The knee and the ends are checked first. */
  private *check(epoch: EpochContext, designs: readonly ModelledDesign[]): Plan {
    const runs = epoch.remaining();
    if (designs.length === 0) return;
    const points = [...new Set([kneeOf(designs), ...designs])].slice(0, Math.max(1, runs >> 1)).map(({ x }) => x);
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
    const { generations, size } = EFFORT.round;
    const rays = this.raysFor("round");
    this.model.refit(pool.front ? pool.points : []);
    pool.renew(this.latestPoints(this.fits++ === 0 ? Infinity : size), rays);
    pool.evolve(generations, size, rays);
  }

  /** Of those where a run succeeded. */
  private latestPoints(count: number): Point[] {
    const sites = this.archive.successful();
    return sites.slice(-count).map(({ x }) => x);
  }

  private raysFor(stage: keyof typeof EFFORT): Rays {
    const { length } = this.setup.problem.objectives;
    return new Rays(length, EFFORT[stage].rays * (length - 1));
  }
}
