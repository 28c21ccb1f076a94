// One local search. Each round fits the model, moves to its minimum, reshapes the region, and plans more runs.
import { clamp, distance } from "../../src/core/numerics/vectors.js";
import type { Point, Step } from "../../src/core/protocol.js";
import type { Region, Search } from "../../src/core/search.js";
import { mean } from "../../src/core/statistics/summaries.js";
import { Ellipsoid, nearby, runVariance, type LocalPoint, type Prediction } from "../../src/surrogate/index.js";
import { curvatureAt, type Curvature } from "./curvature.js";
import { chanceOfSuccess } from "./failures.js";
import { nextIncumbent } from "./incumbent.js";
import { violationAt } from "./limits.js";
import type { ModelFitter } from "./local-model.js";
import { pairsAbout, planRound, pointsPerRound, type Round } from "./round.js";
import type { Sampler } from "./sampler.js";
import { Subdomain } from "./subdomain.js";

const FINAL_RADIUS = 1e-8;

const geometricMean = (values: readonly number[]) => Math.exp(mean(values.map(Math.log)));

export class LocalSearch {
  ellipsoid: Ellipsoid;
  readonly origin: Point;
  /** The latest centre that is known to work, or lies far from any failure. */
  answer: Point;
  /** The model's value at the centre, and its standard error. Under CRN these hold only up to the seeds' luck. */
  level = Infinity;
  error = Infinity;
  /** How far the limits seem to be missed there, in their own units. */
  violation = 0;
  /** How much lower it may yet get. */
  expectedGain = Infinity;
  /** The standard deviation of one run at the centre. */
  noise = 0;
  isConverged = false;
  rounds = 0;
  runs = 0;
  private subdomain: Subdomain;
  private momentum = 0;
  /** The region's size when the noise was last measured by repeating a point. */
  private checkedSize = Infinity;
  private round: Round | undefined;

  constructor(
    private readonly search: Search,
    private readonly sampler: Sampler,
    private readonly fitModel: ModelFitter,
    startRegion: Region,
    held: readonly number[] = [],
  ) {
    const centre = search.domain.snap(startRegion.centre);
    this.subdomain = new Subdomain(search.domain, centre, held);
    const { radius, semiAxes } = startRegion;
    const shape = semiAxes ? Ellipsoid.spanning(centre, semiAxes) : Ellipsoid.ball(centre, radius);
    this.ellipsoid = this.subdomain.keepingNeighbours(shape);
    this.origin = this.answer = centre;
  }

  get centre(): Point {
    return this.ellipsoid.centre;
  }

  /** Lets the axes that were held move again. */
  release(): void {
    this.subdomain = new Subdomain(this.search.domain, this.centre);
  }

  *advance(): Step {
    const before = this.search.remaining();
    this.round ??= this.update();
    yield* this.sampler.sample(this.withNoiseCheck(this.round.blocks), this.round.replications);
    this.runs += before - this.search.remaining();
    this.rounds++;
    this.round = this.update();
    // Without noise, a round that has nothing new to run would come again for ever.
    if (before === this.search.remaining()) this.isConverged = true;
  }

  /** A model that mistook noise for signal would shrink the region without end. Repeating a point shows it up. */
  private withNoiseCheck(blocks: Round["blocks"]): Round["blocks"] {
    const size = geometricMean(this.ellipsoid.radii);
    if (this.search.noise !== "white" || blocks.length === 0 || size > this.checkedSize / 4) return blocks;
    this.checkedSize = size;
    return [blocks[0].with(-1, blocks[0][0])];
  }

  private update(): Round {
    const { sampler } = this;
    const { failures } = sampler;
    if (failures.some((x) => distance(x, this.centre) === 0)) this.ellipsoid = this.ellipsoid.movedTo(this.answer);
    const { ellipsoid, subdomain } = this;
    const { near, penalties } = nearby(sampler.observations, ellipsoid);
    const seen = near.length >= 3 ? this.fitModel(ellipsoid, near) : undefined;
    if (!seen) return this.roundWithoutModel(near.length);

    const localPoints = seen.model.data.map(({ point }) => point);
    const chance = chanceOfSuccess(ellipsoid, localPoints, [...failures, ...penalties.map(({ x }) => x)]);
    const { local, best } = nextIncumbent(seen, {
      ellipsoid,
      subdomain,
      isAllowed: (point: LocalPoint) => chance(point) > 0.6,
    });
    const origin = local.model.predict(ellipsoid.locate(ellipsoid.centre));
    const isSafe = ({ point }: Prediction) => chance(point) > 0.99 || near.some(({ x }) => distance(x, point.x) === 0);
    this.answer = [best, origin].find(isSafe)?.point.x ?? this.answer;

    const gain = local.valueAt(origin) - local.valueAt(best);
    const noise = local.sensitivity * Math.sqrt(runVariance(local.model.weights, 0));
    const shape = curvatureAt(local, best, noise, subdomain);
    const mustTry = (gain > noise && best.point.squaredNorm > 1e-4) || !isSafe(best);
    const round = planRound(this.search, {
      local,
      best,
      curvature: shape,
      subdomain,
      mustTry,
      chance,
      spent: this.runs,
    });
    this.reshape(best, shape, round.squaredNorms ?? []);

    this.momentum = Math.max(gain * local.scale, 0.6 * this.momentum);
    this.level = local.base + seen.surface.value(best.point) * local.scale;
    this.violation = violationAt(local, best.point) * (local.limitModels?.at(0)?.scale ?? 0);
    this.error = local.sensitivity * Math.sqrt(Math.max(0, local.model.covariance(best, best))) * local.scale;
    this.noise = noise * local.scale;
    this.expectedGain = 3 * this.momentum + shape.expectedGap * local.scale;
    this.isConverged = this.hasShrunk() || local.scale < 1e-14 * Math.abs(local.base);
    return round;
  }

  /** Discrete axes stay wide, and the ellipsoid's other radii cannot fall below a millionth of theirs. */
  private hasShrunk(): boolean {
    const { radii, extents } = this.ellipsoid;
    const { discrete } = this.search.domain;
    if (discrete.length === 0) return radii.at(-1)! < FINAL_RADIUS;
    return discrete.length < extents.length && extents.every((extent, i) => discrete.includes(i) || extent < 3e-6);
  }

  /** With no model yet: a region full of failures is narrowed, and a flat one widened until it fills the cube. */
  private roundWithoutModel(observations: number): Round {
    const { ellipsoid, search } = this;
    const count = pointsPerRound(search);
    const isFlat = observations >= 3;
    if (this.rounds > 0)
      this.ellipsoid = ellipsoid.reshaped(
        ellipsoid.centre.map((_, i) => ellipsoid.centre.map((__, j) => (i === j ? (isFlat ? 1.5 : 0.7) : 0))),
      );
    // A search that has descended onto a plateau is at its bottom.
    this.isConverged = isFlat && (this.level < Infinity || this.rounds > 10);
    return {
      blocks: [
        pairsAbout(this.ellipsoid, search, count, 0.5, 1.5)
          .slice(0, count)
          .map((x) => this.subdomain.snap(x)),
      ],
      replications: 1,
    };
  }

  /**
   * The region's size follows where the most telling runs lie, or the length of the step if that is more. So it stops
   * shrinking where noise would drown the signal, and narrows as runs accumulate. Its shape evens out the rises.
   */
  private reshape(
    best: Prediction,
    { axes, rises, areHidden, areBarred }: Curvature,
    squaredNorms: readonly number[],
  ): void {
    const moved = this.ellipsoid.movedTo(best.point.x);
    const spread = Math.sqrt(geometricMean(squaredNorms.map((squaredNorm) => Math.max(0.01, squaredNorm))));
    const growth = Math.max(spread, 0.7 * Math.sqrt(best.point.squaredNorm)) ** 0.4;
    const typical = geometricMean(rises.filter((_, k) => !areBarred[k]));
    const stretches = rises.map(
      (rise, k) => growth * (areBarred[k] ? 1 : clamp(Math.sqrt(Math.sqrt(typical / rise)), 0.5, 2)),
    );
    // Where nothing shows through the noise, the model cannot tell that wider runs would pay, so they are imposed.
    const stretch = (k: number) => Math.max(stretches[k], areHidden[k] ? 1.25 : 0);
    this.ellipsoid = this.subdomain.keepingNeighbours(
      moved.reshaped(axes.map((axis, k) => axis.map((part) => part * stretch(k)))),
    );
  }
}
