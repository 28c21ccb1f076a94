// Descents from one start after another, each for as long as it may yet give the best fit.
// Equations are those of docs/least-squares.md.
import type { Site } from "../../src/core/archive.js";
import { sortedBy } from "../../src/core/numerics/vectors.js";
import type { Point, Step } from "../../src/core/protocol.js";
import { isSameBasin, roundUp, sample } from "../../src/core/search.js";
import { iterate, NEGLIGIBLE_GAIN, startDescent, type Descent, type Fit } from "./descent.js";
import { lossDeviation } from "./noise.js";
import { areAllMinimaFound, mostPromising } from "./starts.js";
import { TUNING } from "./tuning.js";

/** Progress is judged over the iterations that renew every slope, and so many more. */
const EXTRA_ITERATIONS = 4;

export class Restarts {
  /** Each descent as it last stood, in the order of their starts. */
  private readonly descents: Descent[] = [];
  private readonly origins: Point[] = [];
  private readonly polished = new Set<number>();
  /** The runs that no descent made or began at. */
  private readonly samples: Set<Site>;
  private best = 0;

  constructor(
    private readonly fit: Fit,
    private readonly radius: number,
  ) {
    this.samples = new Set(fit.search.archive.successful());
  }

  get leader(): Descent {
    return this.descents[this.best];
  }

  get count(): number {
    return this.descents.length;
  }

  /** Whether further restarts are unlikely to find another minimum. Minima are told apart by their losses. */
  get isExhausted(): boolean {
    const ends = sortedBy(this.descents, ({ centre }) => centre.loss);
    const minima = ends.filter((end, k) => k === 0 || !this.areLevel(ends[k - 1], end)).length;
    return ends.length >= TUNING.mostDescents || areAllMinimaFound(ends.length, minima);
  }

  /** The descents that are level with the leader, one from each basin, lowest first. */
  contenders(): Descent[] {
    const level = this.descents.filter((descent) => this.areLevel(this.leader, descent));
    const found: Descent[] = [];
    for (const descent of sortedBy(level, ({ centre }) => centre.loss))
      if (!found.some(({ centre }) => isSameBasin(centre.x, descent.centre.x))) found.push(descent);
    return found;
  }

  /** Descends from a point that has been run, until it stalls or only `reserve` runs are left. */
  *descendFrom(x: Point, reserve: number): Step {
    const { fit, descents } = this;
    this.samples.delete(fit.search.archive.at(x));
    this.origins.push(x);
    const index = descents.push(startDescent(fit, x, this.radius)) - 1;
    yield* this.advance(index, (gain, { centre }) => {
      const behind = centre.loss - this.leader.centre.loss;
      const isStalled = gain < TUNING.stallShare * centre.loss + TUNING.catchUpShare * behind;
      const hasMerged = descents.some(
        (other) => other.centre.loss < centre.loss && isSameBasin(other.centre.x, centre.x),
      );
      return isStalled || hasMerged || fit.search.remaining() <= reserve;
    });
  }

  /** Draws further samples, and gives the best one to restart from. */
  *nextStart(): Step<Point | undefined> {
    const { search } = this.fit;
    const count = Math.min(roundUp(TUNING.samplesPerRestart * search.dimension, search.batch), search.remaining());
    for (const site of yield* sample(search, search.domain.scatter(count, search.random.uniform)))
      if (site.count > 0) this.samples.add(site);
    return mostPromising([...this.samples], [...this.origins, ...this.descents.map(({ centre }) => centre.x)])?.x;
  }

  /** Takes each contender to convergence, lowest first. */
  *polish(): Step {
    for (;;) {
      const index = this.contenders()
        .map((descent) => this.descents.indexOf(descent))
        .find((k) => !this.polished.has(k));
      if (index === undefined) return;
      this.polished.add(index);
      yield* this.advance(index, (gain, { centre }) => gain <= NEGLIGIBLE_GAIN * centre.loss);
    }
  }

  private areLevel(lower: Descent, { centre }: Descent): boolean {
    const deviation = lossDeviation(lower.noise?.bias ?? 0, lower.centre.loss, centre.outputs.length);
    return centre.loss - lower.centre.loss <= TUNING.stallShare * lower.centre.loss + 2 * deviation;
  }

  /** Iterates until convergence, or until `shouldStop`, which is given the gain (14) of the latest iterations. */
  private *advance(index: number, shouldStop: (gain: number, descent: Descent) => boolean): Step {
    const { fit, descents } = this;
    const { search } = fit;
    const window = Math.ceil(search.dimension / search.batch) + EXTRA_ITERATIONS;
    const losses: number[] = [];
    while (!descents[index].isConverged && search.remaining() >= search.batch) {
      const before = descents[index].centre.loss;
      const descent = (descents[index] = yield* iterate(fit, descents[index]));
      const { loss } = descent.centre;
      if (loss < this.leader.centre.loss) this.best = index;
      search.recommend(this.leader.centre.x, this.leader.centre.loss);
      // The runs that lay out the first model are not expected to gain.
      if (losses.length > 0 || descent.last !== "geometry") losses.push(before);
      if (shouldStop((losses.at(-window) ?? Infinity) - loss, descent)) return;
    }
  }
}
