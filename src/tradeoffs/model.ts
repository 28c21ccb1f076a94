// What the runs so far say of any design: its objectives, and whether it is feasible and can be run.
import { isNoiseFree, showsNoise, type Archive, type Site } from "../core/archive.js";
import { distance, sequence, sortedBy } from "../core/numerics/vectors.js";
import type { Point } from "../core/protocol.js";
import { levelAt, type Axis } from "../core/space/axis.js";
import { normalCdf } from "../core/statistics/distributions.js";
import { mean, quantile, standardDeviation } from "../core/statistics/summaries.js";
import { Ellipsoid } from "../surrogate/index.js";
import type { FrontProblem } from "./problem.js";
import { ResponseFitter, type ResponseModel } from "./response-model.js";
import type { Estimate } from "./scale-fitter.js";
import { responsesOf, type Response } from "./responses.js";
import { TUNING } from "./tuning.js";

export interface ModelledDesign {
  readonly x: Point;
  /** Of each response. */
  readonly estimates: readonly Estimate[];
  /** The objectives' means, by which designs are compared. */
  readonly values: readonly number[];
  /** That it meets the constraints, and that a run of it succeeds. */
  readonly chance: number;
}

/** The least half width of the surrogate's region, which keeps the whole domain within a few of its radii. */
const LEAST_EXTENT = 0.3;

/** Beyond the capacity, this share of a fit's points is taken from all over, and the rest from near the front. */
const FAR_SHARE = 0.25;

/** A response comes in steps if fewer than this share of the points have a value of their own. */
const LEAST_DISTINCT = 0.75;

/** Choices have no order, so each gets a coordinate of its own, with any two a distance of 1 apart. */
export function inputOf(axes: readonly Axis[], x: Point): Point {
  if (axes.every(({ kind }) => kind !== "choice")) return x;
  return axes.flatMap((axis, i) =>
    axis.kind === "choice" && axis.max > 1
      ? sequence(axis.max + 1, (level) => (level === levelAt(axis, x[i]) ? Math.SQRT1_2 : 0))
      : x[i],
  );
}

export function chanceWithin({ mean, error }: Estimate): number {
  return error > 0 ? normalCdf(-mean / error) : Number(mean <= 0);
}

const nearest = (input: Point, others: readonly Point[]) =>
  others.reduce((least, other) => Math.min(least, distance(input, other)), Infinity);

export class FrontModel {
  readonly responses: readonly Response[];
  /** Undefined for a response that follows from the parameters. */
  models: readonly (ResponseModel | undefined)[] = [];
  /** Of each response, the interquartile range of the points' means. */
  spreads: readonly number[] = [];
  private readonly fitters: readonly (ResponseFitter | undefined)[];
  private succeeded: readonly Point[] = [];
  private failed: readonly Point[] = [];

  constructor(
    readonly problem: FrontProblem,
    readonly archive: Archive,
    readonly isSaidNoisy: boolean,
  ) {
    const { length } = this.inputOf(problem.space.axes.map(() => 0));
    this.responses = responsesOf(problem);
    this.fitters = this.responses.map(({ exact }) => (exact ? undefined : new ResponseFitter(length)));
  }

  /** Whether one run tells all about its point. */
  get isExact(): boolean {
    return this.models.every((model) => model?.isExact ?? true);
  }

  inputOf(x: Point): Point {
    return inputOf(this.problem.space.axes, x);
  }

  /** Fits every response. Of too many points, those near the `front` so far are kept. Some run must have succeeded. */
  refit(front: readonly Point[]): void {
    const inputsOf = (sites: readonly Site[]) => sites.map(({ x }) => this.inputOf(x));
    const focus = front.map((x) => this.inputOf(x));
    const sites = this.trainingSites(focus);
    const inputs = inputsOf(sites);
    this.succeeded = inputsOf(this.archive.successful());
    this.failed = inputsOf(this.archive.sites.filter(({ count, failures }) => count === 0 && failures > 0));
    const columns = inputs[0].map((_, i) => inputs.map((input) => input[i]));
    const region = Ellipsoid.aligned(
      columns.map(mean),
      columns.map((column) => Math.max(LEAST_EXTENT, 2 * standardDeviation(column) || 0)),
    );
    this.spreads = this.responses.map((response) => {
      const means = sites.map((site) => response.at(site).mean);
      return quantile(means, 0.75) - quantile(means, 0.25);
    });
    this.models = this.responses.map((response, k) =>
      this.fitters[k]?.fit(
        region,
        sites.map((site, j) => ({ input: inputs[j], runs: response.at(site) })),
        this.isDeterministic(response),
        k < this.problem.objectives.length ? undefined : 0,
      ),
    );
  }

  /** Undefined where an objective has no value. */
  assess(x: Point): ModelledDesign | undefined {
    const input = this.inputOf(x);
    const site = this.archive.find(x);
    const estimates = this.responses.map((response, k): Estimate => {
      const model = this.models[k];
      if (!model) return { mean: response.exact!(x), error: 0 };
      return model.isExact && site?.count ? { mean: response.at(site).mean, error: 0 } : model.at(input);
    });
    if (!estimates.every(({ mean, error }) => Number.isFinite(mean + error))) return undefined;
    const { length } = this.problem.objectives;
    return {
      x,
      estimates,
      values: estimates.slice(0, length).map(({ mean }) => mean),
      chance: estimates
        .slice(length)
        .reduce(
          (chance, { mean, error }) => chance * chanceWithin({ mean, error: TUNING.constraintDoubt * error }),
          this.successAt(x),
        ),
    };
  }

  /** Equation (3): even halfway between the nearest success and the nearest failure, and steep there. */
  successAt(x: Point): number {
    if (this.failed.length === 0 || this.archive.find(x)?.count) return 1;
    const input = this.inputOf(x);
    return 1 / (1 + (nearest(input, this.succeeded) / nearest(input, this.failed)) ** TUNING.failureSteepness);
  }

  /** Counts can agree by chance, so to overrule a user who expects noise, the points must also differ from each other. */
  private isDeterministic(response: Response): boolean {
    const sites = this.archive.successful().map((site) => response.at(site));
    if (!this.isSaidNoisy) return !showsNoise(sites);
    return isNoiseFree(sites) && new Set(sites.map((site) => site.mean)).size > LEAST_DISTINCT * sites.length;
  }

  /** Beyond the capacity, points are kept for where they are and never for their values, which would keep the lucky ones. */
  private trainingSites(focus: readonly Point[]): readonly Site[] {
    const { capacity } = TUNING;
    const sites = this.archive.successful();
    if (sites.length <= capacity) return sites;
    const evenly = (count: number) => sequence(count, (k) => sites[Math.floor((k * sites.length) / count)]);
    if (focus.length === 0) return evenly(capacity);
    const kept = new Set(evenly(FAR_SHARE * capacity));
    const inputs = sites.map(({ x }) => this.inputOf(x));
    const queues = focus.map((centre) =>
      sortedBy(sites, ({ count }, j) => distance(inputs[j], centre) / Math.sqrt(count)),
    );
    for (let rank = 0; kept.size < capacity; rank++)
      for (const queue of queues) if (kept.size < capacity) kept.add(queue[rank]);
    return [...kept];
  }
}
