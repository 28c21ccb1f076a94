// What a trust-region search from one start does with or without noise: model the outputs, and propose a step.
import { clamp, norm } from "../../src/core/numerics/vectors.js";
import type { Point, Step } from "../../src/core/protocol.js";
import type { Search } from "../../src/core/search.js";
import { likelyWidths } from "../../src/core/space/start-scale.js";
import { mean } from "../../src/core/statistics/summaries.js";
import { TUNING as POOLED } from "../pooled/tuning.js";
import { chanceOfSuccess, Ellipsoid, type OutputSetFitter } from "../../src/surrogate/index.js";
import { lackingPoints } from "./design.js";
import type { Evidence } from "./evidence.js";
import type { Prospect } from "./prospect.js";
import { stepTo, StepProblem, type Surroundings } from "./step.js";
import { TUNING } from "./tuning.js";

/** A descent's answer so far. */
export interface Standing {
  readonly x: Point;
  /** The objective, or of a yield the log odds of failing, with its standard error. */
  readonly level: number;
  readonly error: number;
  /** Above 0 if a limit is missed. */
  readonly violation: number;
}

export interface Proposal {
  readonly problem: StepProblem;
  readonly trial: Point;
  /** In radii. */
  readonly length: number;
  /** The objective and the limits' excesses that the model expects at the centre, and at the trial point. */
  readonly here: readonly number[];
  readonly there: readonly number[];
  readonly chance: (x: Point) => number;
}

/** Below this, as a share of the range, the outputs' changes are lost in rounding. */
export const FINAL_RADIUS = 1e-7;
/** In reshaping, an axis counts as at most e to this power times as telling as the typical one. */
const MOST_EXCESS = 1.5;
/** A step that is likely to fail is halved, at most so often. */
const MOST_HALVINGS = 4;
/** The penalty rises while steps take away less than this share of a violation, and falls back slowly once there is none. */
const PENALTY = { progress: 0.1, rise: 3, fall: 1.2, most: 1e4 };

/** Equation (2): the region's growth after a step of this length, which gained this share of what the model expected. */
export function factorAfter(ratio: number, length: number): number {
  const most = ratio > TUNING.goodRatio ? TUNING.growth : ratio > TUNING.poorRatio ? 1 : TUNING.shrinkage;
  return clamp(TUNING.growth * length, TUNING.shrinkage, most);
}

export abstract class Descent {
  standing: Standing;
  isConverged = false;
  /** The runs that it had made, and its standing, after each round. */
  readonly history: (Standing & { readonly runs: number })[] = [];
  protected readonly search: Search;
  /** The trust region's half width along each axis, as a share of its range. */
  protected radii: readonly number[];
  protected penalty = TUNING.penalty;
  protected fitter: OutputSetFitter | undefined;
  private readonly firstRadii: readonly number[];
  private isSpanned = false;

  constructor(
    protected readonly evidence: Evidence,
    public centre: Point,
    /** Besides the choices, which no model can see across. */
    protected readonly held: readonly number[] = [],
  ) {
    const { domain, start } = (this.search = evidence.search);
    this.standing = { x: centre, level: Infinity, error: 0, violation: Infinity };
    this.radii = this.firstRadii = likelyWidths(domain, start, centre).map((width, i) =>
      Math.max(TUNING.firstRadius * width, domain.discrete.includes(i) ? domain.stepAt(centre, i) : 0),
    );
  }

  get runs(): number {
    return this.history.at(-1)?.runs ?? 0;
  }

  *advance(): Step {
    const before = this.search.remaining();
    const proposal = this.isSpanned ? this.propose() : undefined;
    if (proposal) yield* this.take(proposal);
    else yield* this.span();
    this.history.push({ ...this.standing, runs: this.runs + before - this.search.remaining() });
  }

  /** Goes on from another run, for an objective that has changed, in a region that reaches at least so far. */
  resumeAt(centre: Point, reach: number): void {
    [this.centre, this.isConverged] = [centre, false];
    this.standing = { x: centre, level: Infinity, error: 0, violation: Infinity };
    this.resize(Math.max(1, reach / Math.max(...this.radii)));
  }

  protected abstract get surroundings(): Surroundings;

  /** The model about the centre, and how far inside each limit to aim. Undefined where nothing varies. */
  protected abstract look(): { prospect: Prospect; margins: readonly number[] } | undefined;

  /** Runs the step, and moves and resizes the region by what comes of it. */
  protected abstract take(proposal: Proposal): Step;

  /**
   * Equation (2). The shape moves towards the one that halves, on a log scale, the differences among the axes' effects.
   * Along an axis where noise hides them, the region widens whatever the factor. The signals stand for so many `rounds`.
   */
  protected resize(factor: number, signals: readonly { change: number; clarity: number }[] = [], rounds = 1): void {
    const { domain, start } = this.search;
    const { centre, held } = this.surroundings;
    const shaped = [...signals.keys()].filter((i) => !domain.discrete.includes(i) && signals[i].change > 0);
    const sizes = shaped.map((i) => Math.log((signals[i].change * this.radii[i]) / this.firstRadii[i]));
    const widths = likelyWidths(domain, start, centre);
    this.radii = this.radii.map((radius, i) => {
      const excess = shaped.includes(i) ? clamp(sizes[shaped.indexOf(i)] - mean(sizes), -MOST_EXCESS, MOST_EXCESS) : 0;
      const evened = factor * Math.exp((-TUNING.evening * excess * rounds) / centre.length);
      const least = Math.min(
        POOLED.hiddenGrowth,
        Math.sqrt(TUNING.leastClarity / (signals.at(i)?.clarity ?? Infinity)),
      );
      const widest = Math.max(this.firstRadii[i], TUNING.widestRadius * Math.sqrt(centre.length) * widths[i]);
      return clamp(radius * Math.max(evened, held.includes(i) ? 0 : least), FINAL_RADIUS / 100, widest);
    });
  }

  protected lacking(): Point[] {
    return lackingPoints(this.search, this.surroundings);
  }

  /** Runs the centre, and a point along each direction. Where nothing varies, it does so again farther out. */
  protected *span(): Step {
    const { evidence, search, radii } = this;
    if (this.isSpanned) this.resize(TUNING.growth);
    this.isConverged = this.isSpanned && this.radii.every((radius, i) => radius <= radii[i]);
    this.isSpanned = true;
    yield* evidence.sample([...(search.archive.find(this.centre)?.next ? [] : [this.centre]), ...this.lacking()]);
    // Those that failed are tried on the other side.
    yield* evidence.sample(this.lacking());
    this.isConverged ||= search.archive.at(this.centre).count === 0;
  }

  protected problem(): StepProblem | undefined {
    const seen = this.evidence.areAligned ? this.look() : undefined;
    const rules = { ...this.surroundings, domain: this.search.domain, penalty: this.penalty };
    return seen && new StepProblem(seen.prospect, { ...rules, margins: seen.margins });
  }

  private propose(): Proposal | undefined {
    const problem = this.problem();
    if (!problem) return undefined;
    const [{ centre, surroundings }, { archive, domain }] = [this, this.search];
    const working = archive.successful().map(({ x }) => x);
    const chance = chanceOfSuccess(Ellipsoid.aligned(centre, surroundings.radii), working, archive.failing());
    let trial = problem.solve();
    for (let k = 0; k < MOST_HALVINGS && chance(trial) < 0.5; k++)
      trial = domain.snap(trial.map((part, i) => (part + centre[i]) / 2));
    const [here, there] = [centre, trial].map((x) => problem.quantitiesAt(x));
    const [was, is] = [here, there].map((quantities) => problem.violationOf(quantities, 0));
    if (is > Math.max(0, was - PENALTY.progress * Math.min(was, 1)))
      this.penalty = Math.min(PENALTY.most, PENALTY.rise * this.penalty);
    else if (was === 0) this.penalty = Math.max(TUNING.penalty, this.penalty / PENALTY.fall);
    return { problem, trial, length: norm(stepTo(trial, surroundings)), here, there, chance };
  }
}
