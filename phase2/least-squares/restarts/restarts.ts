// Descents from one start after another, each for as long as it may yet give the best fit.
// Equations are those of docs/least-squares.md.
import { indexOfLeast, sortedBy } from "../../../src/core/numerics/vectors.js";
import type { Point, Step } from "../../../src/core/protocol.js";
import { roundUp, sample, type Search } from "../../../src/core/search.js";
import { iterate, NEGLIGIBLE_GAIN } from "../descent.js";
import { countMinima, hasMerged, isOutsideValley, levelWith, noiseMargin } from "./minima.js";
import { lowerPlateau } from "./plateaus.js";
import { areAllMinimaFound, mostPromising } from "./starts.js";
import { startDescent, type Descent, type Fit } from "../state.js";
import { TUNING } from "../tuning.js";

/** Progress is judged over the iterations that it takes to renew every slope, and so many more. */
const EXTRA_ITERATIONS = 4;

/** Under noise each batch is taken from the pooled model, so the extra iterations are counted as runs. */
function windowOf({ dimension, batch, noise }: Search): number {
  if (noise === "none") return Math.ceil(dimension / batch) + EXTRA_ITERATIONS;
  return Math.max(2, Math.ceil((dimension + EXTRA_ITERATIONS) / batch));
}

export class Restarts {
  /** Each descent as it last stood, in the order of their starts. */
  private readonly descents: Descent[] = [];
  private readonly origins: Point[] = [];
  private readonly polished = new Set<number>();
  private best = 0;

  constructor(
    private readonly fit: Fit,
    private readonly radius: number,
  ) {}

  /** The lowest descent. */
  get leader(): Descent {
    return this.descents[this.best];
  }

  /** Whether the leader met failed runs at its last level, so that it may have ended against them. */
  get isBlocked(): boolean {
    return this.leader.lossAtFailedRun <= levelWith(this.leader, this.fit.loss);
  }

  /** Under noise: the ends of the other descents that are level with the leader, and lie outside its valley. */
  get rivals(): Point[] {
    const { leader, descents } = this;
    const level = levelWith(leader, this.fit.loss);
    return descents
      .filter((other) => other.centre.loss <= level && !hasMerged(other, descents) && isOutsideValley(other, leader))
      .map(({ centre }) => centre.x);
  }

  /** Descends from a point that has been run, until it stalls by (15) or only `reserve` runs are left. */
  *descendFrom(x: Point, reserve: number): Step {
    const { fit, descents } = this;
    const first = startDescent(fit, x, this.radius);
    fit.samples.delete(fit.search.archive.at(first.centre.x));
    this.origins.push(first.centre.x);
    yield* this.advance(
      descents.push(first) - 1,
      (gain, { centre }) => gain < TUNING.stallShare * centre.size || fit.search.remaining() <= reserve,
    );
  }

  /** Tries one more descent. It gives false if that could not get far, or no other minimum is to be expected. */
  *restart(reserve: number): Step<boolean> {
    const { search, loss } = this.fit;
    const { length } = this.descents;
    if (search.remaining() <= reserve + search.dimension || length >= TUNING.mostDescents) return false;
    if (areAllMinimaFound(length, countMinima(this.descents, loss))) return false;
    const before = search.remaining();
    const x = yield* this.nextStart();
    if (x) yield* this.descendFrom(x, reserve);
    // Where every new sample failed, further ones may still work.
    return x !== undefined || search.remaining() < before;
  }

  /** Takes the leader as far as its gains stand out from the noise, or from rounding error. */
  *polishLeader(): Step {
    yield* this.polish(this.best);
  }

  /** Polishes the leader and every descent that is level with it, and names the distinct minima among them. */
  *polishContenders(): Step {
    const { descents, fit } = this;
    const level = levelWith(this.leader, fit.loss);
    const contenders = [...descents.keys()].filter((index) => descents[index].centre.loss <= level);
    for (const index of sortedBy(contenders, (k) => descents[k].centre.loss)) yield* this.polish(index);
    for (const descent of contenders.filter((index) => this.polished.has(index)).map((index) => descents[index]))
      if (descent !== this.leader && !hasMerged(descent, descents)) fit.search.nominate?.(descent.centre.x);
  }

  private *polish(index: number): Step {
    if (this.polished.has(index)) return;
    const isDone = (gain: number, descent: Descent) =>
      gain <= Math.max(NEGLIGIBLE_GAIN * descent.centre.loss, noiseMargin(descent));
    const { fit, descents } = this;
    while (yield* this.advance(index, isDone)) {
      const { centre } = descents[index];
      const isExactLeader = fit.search.noise === "none" && index === this.best;
      const lower = isExactLeader ? yield* lowerPlateau(fit, centre) : undefined;
      if (!lower) {
        this.polished.add(index);
        return;
      }
      descents[index] = startDescent(fit, lower, this.radius);
      fit.search.recommend(this.leader.centre.x, this.leader.centre.loss);
    }
  }

  /** The user's start if no descent has begun there, and otherwise the best of the samples, after drawing more. */
  private *nextStart(): Step<Point | undefined> {
    const { search, samples } = this.fit;
    const start = search.start && search.archive.find(search.start);
    if (start && samples.has(start)) return start.x;
    const count = Math.min(roundUp(TUNING.samplesPerRestart * search.dimension, search.batch), search.remaining());
    for (const site of yield* sample(search, search.domain.scatter(count, search.random.uniform)))
      if (site.count > 0) samples.add(site);
    return mostPromising([...samples], [...this.origins, ...this.descents.map(({ centre }) => centre.x)])?.x;
  }

  /**
   * Iterates until the descent converges or merges, or `shouldStop`, which is given the gain of the latest iterations.
   * It returns false if the runs ran out first.
   */
  private *advance(index: number, shouldStop: (gain: number, descent: Descent) => boolean): Step<boolean> {
    const { fit, descents } = this;
    const { search } = fit;
    const window = windowOf(search);
    const losses: number[] = [];
    while (!descents[index].isConverged && !hasMerged(descents[index], descents)) {
      if (search.remaining() <= 0) return false;
      const before = descents[index].centre.loss;
      const descent = (descents[index] = yield* iterate(fit, descents[index]));
      this.best = indexOfLeast(descents.map(({ centre }) => centre.loss));
      search.recommend(this.leader.centre.x, this.leader.centre.loss);
      // The runs that lay out the first model are not expected to gain.
      if (losses.length > 0 || descent.last !== "geometry") losses.push(before);
      if (shouldStop((losses.at(-window) ?? Infinity) - descent.centre.loss, descent)) break;
    }
    return true;
  }
}
