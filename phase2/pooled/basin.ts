// One local search. Each round fits the model, moves to its minimum, reshapes the region, and plans more runs.
import type { Point, Step } from "../../src/core/protocol.js";
import type { Region, Search } from "../../src/core/search.js";
import { mean } from "../../src/core/statistics/summaries.js";
import { clamp, distance } from "../../src/core/numerics/vectors.js";
import { Confinement } from "./confinement.js";
import { Frame, type Place } from "./frame.js";
import { chanceOfSuccess } from "./hazards.js";
import { nextIncumbent } from "./incumbent.js";
import { runVariance } from "./kernel.js";
import { violationAt } from "./limits.js";
import type { Probe } from "./model.js";
import type { Pool } from "./pool.js";
import { pairsAbout, planRound, pointsPerRound, type Round } from "./round.js";
import { survey, type Survey } from "./survey.js";
import type { Lens } from "./view.js";
import { nearby } from "./window.js";

const FINAL_RADIUS = 1e-8;

const geometricMean = (values: readonly number[]) => Math.exp(mean(values.map(Math.log)));

export class Basin {
  frame: Frame;
  readonly origin: Point;
  /** The latest centre that is known to work, or lies far from any failure. */
  answer: Point;
  /** The model's value at the centre, and its standard error. Under CRN these hold only up to the seeds' luck. */
  level = Infinity;
  error = Infinity;
  /** How far the limits seem to be missed there, in their own units. */
  violation = 0;
  /** How much lower it may yet get. */
  promise = Infinity;
  /** The standard deviation of one run at the centre. */
  noise = 0;
  isConverged = false;
  rounds = 0;
  runs = 0;
  private confinement: Confinement;
  private momentum = 0;
  /** The region's size when the noise was last measured by repeating a point. */
  private checkedSize = Infinity;
  private round: Round | undefined;

  constructor(
    private readonly search: Search,
    private readonly pool: Pool,
    private readonly lens: Lens,
    region: Region,
    held: readonly number[] = [],
  ) {
    const centre = search.domain.snap(region.centre);
    this.confinement = new Confinement(search.domain, centre, held);
    this.frame = this.confinement.keepingNeighbours(Frame.ball(centre, region.radius));
    this.origin = this.answer = centre;
  }

  get centre(): Point {
    return this.frame.centre;
  }

  /** Lets the axes that were held move again. */
  release(): void {
    this.confinement = new Confinement(this.search.domain, this.centre);
  }

  *advance(): Step {
    const before = this.search.remaining();
    this.round ??= this.update();
    yield* this.pool.sample(this.withNoiseCheck(this.round.blocks), this.round.replications);
    this.runs += before - this.search.remaining();
    this.rounds++;
    this.round = this.update();
    // Without noise, a round that has nothing new to run would come again for ever.
    if (before === this.search.remaining()) this.isConverged = true;
  }

  /** A model that mistook noise for signal would shrink the region without end. Repeating a point shows it up. */
  private withNoiseCheck(blocks: Round["blocks"]): Round["blocks"] {
    const size = geometricMean(this.frame.radii);
    if (this.search.noise !== "white" || blocks.length === 0 || size > this.checkedSize / 4) return blocks;
    this.checkedSize = size;
    return [blocks[0].with(-1, blocks[0][0])];
  }

  private update(): Round {
    const { pool } = this;
    const { failures } = pool;
    if (failures.some((x) => distance(x, this.centre) === 0)) this.frame = this.frame.movedTo(this.answer);
    const { frame, confinement } = this;
    const { near, penalties } = nearby(pool.observations, frame);
    const seen = near.length >= 3 ? this.lens(frame, near) : undefined;
    if (!seen) return this.grope(near.length);

    const places = seen.model.data.map(({ place }) => place);
    const chance = chanceOfSuccess(frame, places, [...failures, ...penalties.map(({ x }) => x)]);
    const { view, best } = nextIncumbent(seen, {
      frame,
      confinement,
      isAllowed: (place: Place) => chance(place) > 0.6,
    });
    const origin = view.model.probe(frame.locate(frame.centre));
    const isSafe = ({ place }: Probe) => chance(place) > 0.99 || near.some(({ x }) => distance(x, place.x) === 0);
    this.answer = [best, origin].find(isSafe)?.place.x ?? this.answer;

    const gain = view.valueAt(origin) - view.valueAt(best);
    const noise = view.leverage * Math.sqrt(runVariance(view.model.weights, 0));
    const shape = survey(view, best, noise, confinement);
    const mustTry = (gain > noise && best.place.reach > 1e-4) || !isSafe(best);
    const round = planRound(this.search, { view, best, survey: shape, confinement, mustTry, chance, spent: this.runs });
    this.reshape(best, shape, round.reaches ?? []);

    this.momentum = Math.max(gain * view.scale, 0.6 * this.momentum);
    this.level = view.base + seen.surface.value(best.place) * view.scale;
    this.violation = violationAt(view, best.place) * (view.fences?.at(0)?.scale ?? 0);
    this.error = view.leverage * Math.sqrt(Math.max(0, view.model.between(best, best))) * view.scale;
    this.noise = noise * view.scale;
    this.promise = 3 * this.momentum + shape.doubt * view.scale;
    this.isConverged = this.hasShrunk() || view.scale < 1e-14 * Math.abs(view.base);
    return round;
  }

  /** Discrete axes stay wide, and the frame's other radii cannot fall below a millionth of theirs. */
  private hasShrunk(): boolean {
    const { radii, extents } = this.frame;
    const { discrete } = this.search.domain;
    if (discrete.length === 0) return radii.at(-1)! < FINAL_RADIUS;
    return discrete.length < extents.length && extents.every((extent, i) => discrete.includes(i) || extent < 3e-6);
  }

  /** With no model yet: a region full of failures is narrowed, and a flat one widened until it fills the cube. */
  private grope(observations: number): Round {
    const { frame, search } = this;
    const count = pointsPerRound(search);
    const isFlat = observations >= 3;
    if (this.rounds > 0)
      this.frame = frame.reshaped(
        frame.centre.map((_, i) => frame.centre.map((__, j) => (i === j ? (isFlat ? 1.5 : 0.7) : 0))),
      );
    // A search that has descended onto a plateau is at its bottom.
    this.isConverged = isFlat && (this.level < Infinity || this.rounds > 10);
    return {
      blocks: [
        pairsAbout(this.frame, search, count, 0.5, 1.5)
          .slice(0, count)
          .map((x) => this.confinement.snap(x)),
      ],
      replications: 1,
    };
  }

  /**
   * The region's size follows where the most telling runs lie, or the length of the step if that is more. So it stops
   * shrinking where noise would drown the signal, and narrows as runs accumulate. Its shape evens out the rises.
   */
  private reshape(best: Probe, { axes, rises, areHidden, areBarred }: Survey, reaches: readonly number[]): void {
    const moved = this.frame.movedTo(best.place.x);
    const spread = Math.sqrt(geometricMean(reaches.map((reach) => Math.max(0.01, reach))));
    const growth = Math.max(spread, 0.7 * Math.sqrt(best.place.reach)) ** 0.4;
    const typical = geometricMean(rises.filter((_, k) => !areBarred[k]));
    const stretches = rises.map(
      (rise, k) => growth * (areBarred[k] ? 1 : clamp(Math.sqrt(Math.sqrt(typical / rise)), 0.5, 2)),
    );
    // Where nothing shows through the noise, the model cannot tell that wider runs would pay, so they are imposed.
    const stretch = (k: number) => Math.max(stretches[k], areHidden[k] ? 1.25 : 0);
    this.frame = this.confinement.keepingNeighbours(
      moved.reshaped(axes.map((axis, k) => axis.map((part) => part * stretch(k)))),
    );
  }
}
