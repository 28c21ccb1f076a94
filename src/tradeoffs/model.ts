// What the runs so far say of any design: its objectives, and whether it is feasible and can be run.
import type { Archive, Site } from "../core/archive.js";
import { Limit, type RunFormula } from "../core/feasibility.js";
import { clamp, distance, sequence, sortedBy } from "../core/numerics/vectors.js";
import type { Point } from "../core/protocol.js";
import { levelAt, type Axis } from "../core/space/axis.js";
import { normalCdf } from "../core/statistics/distributions.js";
import { mean, quantile, standardDeviation, type Interval } from "../core/statistics/summaries.js";
import {
  beliefIn,
  chanceOfSuccess,
  diagnose,
  Ellipsoid,
  Model,
  OutputFitter,
  PLAIN,
  plainly,
  type Belief,
  type DenseOutput,
  type Diagnosis,
  type OutputModel,
  type Quantity,
} from "../surrogate/index.js";
import type { FrontProblem } from "./problem.js";
import { responsesOf } from "./responses.js";
import { TUNING } from "./tuning.js";

export interface ModelledDesign {
  readonly x: Point;
  /** Of each objective, and then of each constraint's excess. */
  readonly estimates: readonly Belief[];
  /** The objectives' means, by which designs are compared. */
  readonly values: readonly number[];
  /** That it meets the constraints, and that a run of it succeeds. */
  readonly chance: number;
}

/** The least half width of the model's region, which keeps the whole domain within a few of its radii. */
const LEAST_EXTENT = 0.3;

/** Beyond the capacity, this share of a fit's points is taken from all over, and the rest from near the front. */
const FAR_SHARE = 0.25;

/** Choices have no order, so each gets a coordinate of its own, with any two a distance of 1 apart. */
function inputOf(axes: readonly Axis[], x: Point): Point {
  if (axes.every(({ kind }) => kind !== "choice")) return x;
  return axes.flatMap((axis, i) =>
    axis.kind === "choice" && axis.max > 1
      ? sequence(axis.max + 1, (level) => (level === levelAt(axis, x[i]) ? Math.SQRT1_2 : 0))
      : x[i],
  );
}

export const inputCount = (axes: readonly Axis[]): number => inputOf(axes, Array<number>(axes.length).fill(0)).length;

export function chanceWithin({ mean, error }: Belief): number {
  return error > 0 ? normalCdf(-mean / error) : Number(mean <= 0);
}

/** What the runs say of one output. */
export interface Response {
  readonly formula: RunFormula;
  readonly diagnosis: Diagnosis;
  /** Undefined if all the points gave the same mean. */
  readonly output?: DenseOutput;
  /** The values that its mean can have. */
  readonly range: Interval;
}

/** Where several runs gave exactly 0 and none less, as a count may, the mean is not below 0 either. Likewise for ±1. */
function rangeOf(sites: readonly Site[]): Interval {
  const endOf = (ends: readonly number[], end: number, none: number) =>
    [0, 1, -1].includes(end) && ends.filter((one) => one === end).length > 1 ? end : none;
  const [lows, highs] = [sites.map(({ lowest }) => lowest), sites.map(({ highest }) => highest)];
  return [endOf(lows, Math.min(...lows), -Infinity), endOf(highs, Math.max(...highs), Infinity)];
}

const constant = (mean: number): OutputModel => ({ scale: PLAIN, at: () => ({ mean, noise: 0 }), covariance: () => 0 });

export class FrontModel {
  /** The objectives, and then the constraints' excesses. */
  readonly quantities: readonly Quantity[];
  /** Of each quantity, the interquartile range of the points' means. */
  spreads: readonly number[] = [];
  private model = new Model([]);
  private responses: readonly Response[] = [];
  private readonly modelled: readonly RunFormula[];
  private readonly fitters: readonly OutputFitter[];
  private readonly inputs = new WeakMap<Point, Point>();

  constructor(
    readonly problem: FrontProblem,
    readonly archive: Archive,
    readonly isSaidNoisy: boolean,
  ) {
    const length = inputCount(problem.space.axes);
    const { triesScales, restartGrowth } = TUNING;
    ({ quantities: this.quantities, modelled: this.modelled } = responsesOf(problem));
    // Log odds would make the model sure of a chance far from any run, so a 0 or 1 is fitted as it is.
    const rulesOf = (formula: RunFormula) => ({
      restartGrowth,
      triesScales: triesScales && !(formula instanceof Limit),
    });
    this.fitters = this.modelled.map((formula) => new OutputFitter(length, "white", rulesOf(formula)));
  }

  /** Whether one run tells all about its point. */
  get isExact(): boolean {
    return this.responses.every(({ diagnosis }) => diagnosis.isExact);
  }

  /** Undefined for a quantity that follows from the parameters. */
  responseOf(quantity: number): Response | undefined {
    return this.responses[this.quantities[quantity].outputs[0]];
  }

  isFlat(quantity: number): boolean {
    return this.quantities[quantity].outputs.length > 0 && !this.responseOf(quantity)?.output;
  }

  /** The variance of one run of that quantity. */
  noiseAt(quantity: number, x: Point): number {
    return this.model.at(this.inputOf(x))[this.quantities[quantity].outputs[0]].noise ** 2;
  }

  /** Fits every output. Of too many points, those near the `front` so far are kept. Some run must have succeeded. */
  refit(front: readonly Point[]): void {
    const all = this.archive.successful();
    const sites = this.trainingSites(front.map((x) => this.inputOf(x)));
    const inputs = sites.map(({ x }) => this.inputOf(x));
    const columns = inputs[0].map((_, i) => inputs.map((input) => input[i]));
    const region = Ellipsoid.aligned(
      columns.map(mean),
      columns.map((column) => Math.max(LEAST_EXTENT, 2 * standardDeviation(column) || 0)),
    );
    this.responses = this.modelled.map((formula, k) => {
      const diagnosis = diagnose({
        sites: all.map((site) => formula.at(site)),
        noise: this.isSaidNoisy ? "white" : "none",
        scatter: this.responses.at(k)?.output?.scatter(),
      });
      const runs = sites.map((site) => formula.at(site));
      const observations = runs.map((site, j) => ({ ...plainly(site), x: inputs[j] }));
      const range: Interval = diagnosis.isExact ? [-Infinity, Infinity] : rangeOf(runs);
      return { formula, diagnosis, output: this.fitters[k].fit(region, observations, diagnosis), range };
    });
    const outputs = this.responses.map(({ output, formula }) => output ?? constant(formula.at(sites[0]).mean));
    const failing = this.archive.failing().map((x) => this.inputOf(x));
    this.model = new Model(outputs, chanceOfSuccess(region, inputs, failing));
    const means = sites.map((site) => this.modelled.map((formula) => formula.at(site).mean));
    this.spreads = this.quantities.map((quantity) => {
      const values = sites.map(({ x }, j) => quantity.of(means[j], x));
      return quantile(values, 0.75) - quantile(values, 0.25);
    });
  }

  /** Undefined where an objective has no value. */
  assess(x: Point): ModelledDesign | undefined {
    const site = this.archive.find(x);
    const beliefs = this.model.at(this.inputOf(x)).map(({ mean, error }, k) => {
      const { formula, diagnosis, range } = this.responses[k];
      return diagnosis.isExact && site?.count
        ? { mean: formula.at(site).mean, error: 0 }
        : { mean: clamp(mean, ...range), error };
    });
    const estimates = this.quantities.map((quantity) => beliefIn(quantity, beliefs, x));
    if (!estimates.every(({ mean, error }) => Number.isFinite(mean + error))) return undefined;
    const { length } = this.problem.objectives;
    const doubted = ({ mean, error }: Belief) => chanceWithin({ mean, error: TUNING.constraintDoubt * error });
    return {
      x,
      estimates,
      values: estimates.slice(0, length).map(({ mean }) => mean),
      chance: estimates.slice(length).reduce((chance, excess) => chance * doubted(excess), this.successAt(x)),
    };
  }

  successAt(x: Point): number {
    return this.archive.find(x)?.count ? 1 : this.model.success(this.inputOf(x));
  }

  /** A point keeps its input, by which a fit knows it again. */
  private inputOf(x: Point): Point {
    const input = inputOf(this.problem.space.axes, x);
    return input === x ? x : (this.inputs.get(x) ?? this.inputs.set(x, input).get(x)!);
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
