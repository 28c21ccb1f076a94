// A model of many outputs at once. They share one kernel, so each costs only a pair of triangular solves.
import { combine, dot, indexOfLeast, norm, sum, type Vector } from "../../core/numerics/vectors.js";
import type { Noise, Outputs, Point } from "../../core/protocol.js";
import { standardDeviation } from "../../core/statistics/summaries.js";
import type { Ellipsoid, LocalPoint } from "./ellipsoid.js";
import { Fitter } from "./fitter.js";
import type { GaussianProcess } from "./gaussian-process.js";
import { plainly, type Observation } from "./observations.js";
import { aboutCentre } from "./training-set.js";

/** An observation's mean outputs, and its first few runs, which show its noise. */
interface MeanOutputs {
  count: number;
  readonly mean: Float64Array;
  readonly runs: Float64Array[];
}

const RUNS_KEPT = 6;
/** In radii. */
const DIFFERENCE = 1e-3;

export class MultiOutputProcess {
  /** Of each observation's means, from `base`. */
  readonly changes: readonly Float64Array[];

  /** `model` is that of the outputs along their leading direction, in units of `scale`. */
  constructor(
    readonly model: GaussianProcess,
    readonly scale: number,
    readonly base: Float64Array,
    means: readonly Float64Array[],
  ) {
    this.changes = means.map((mean) => combine([mean, base], [1, -1]));
  }

  meansAt(point: LocalPoint): Float64Array {
    const { model, changes, base } = this;
    const means = combine(changes, model.factor.solve(model.covariancesAt(point)));
    for (let j = 0; j < means.length; j++) means[j] += base[j];
    return means;
  }

  /** The outputs' derivative along an offset in the cube. */
  slopeAt(x: Point, offset: Vector): Float64Array {
    return combine(this.changes, this.model.factor.solve(this.covarianceSlopes(x, offset)));
  }

  /** K⁻¹y for one weighted sum of the outputs. */
  coefficientsOf(weights: Vector): Float64Array {
    return this.model.factor.solve(new Float64Array(this.changes.map((change) => dot(change, weights))));
  }

  /** How many independent runs at a point would give means as precise as the model's. */
  effectiveRuns(point: LocalPoint): number {
    return 1 / norm(this.errorsOf(this.model.covariancesAt(point))) ** 2;
  }

  /** The independent parts of that derivative's error, in standard deviations of one run. */
  slopeErrors(x: Point, offset: Vector): number[] {
    return this.errorsOf(this.covarianceSlopes(x, offset));
  }

  private covarianceSlopes(x: Point, offset: Vector): Float64Array {
    const { model } = this;
    const { ellipsoid } = model;
    const length = DIFFERENCE / Math.sqrt(ellipsoid.squaredNormOf(ellipsoid.centre.map((part, i) => part + offset[i])));
    const [ahead, behind] = [length, -length].map((signed) =>
      model.covariancesAt(ellipsoid.locate(x.map((part, i) => part + signed * offset[i]))),
    );
    return ahead.map((value, k) => (value - behind[k]) / (2 * length));
  }

  /** A prediction is a weighted sum of the data. Under CRN, the data of one block err together. */
  private errorsOf(covariances: Float64Array): number[] {
    const weights = this.model.factor.solve(covariances);
    const blocks = new Map<number, number>();
    this.model.data.forEach(({ source }, i) => {
      const key = source.block ?? -1 - i;
      blocks.set(key, (blocks.get(key) ?? 0) + weights[i] / Math.sqrt(source.count));
    });
    return [...blocks.values()];
  }
}

export class MultiOutputFitter {
  private readonly fitter: Fitter;
  private readonly summaries = new WeakMap<Observation, MeanOutputs>();

  constructor(
    dimension: number,
    noise: Noise,
    private readonly values: {
      read(outputs: Outputs, x: Point): Float64Array;
      readonly units: Vector;
      /** The values from which the kernel is learned. By default, all. */
      readonly judges?: readonly number[];
    },
  ) {
    this.fitter = new Fitter(dimension, noise);
  }

  /** Undefined if the outputs do not vary. */
  fit(ellipsoid: Ellipsoid, observations: readonly Observation[]): MultiOutputProcess | undefined {
    const summaries = observations.map((observation) => this.summaryOf(observation));
    const means = summaries.map(({ mean }) => mean);
    const localPoints = observations.map(({ x }) => ellipsoid.locate(x));
    const { judges } = this.values;
    const judged = (values: Float64Array) => (judges ? new Float64Array(judges.map((j) => values[j])) : values);
    const judgedMeans = means.map(judged);
    const direction = this.leadingDirection(localPoints, judgedMeans, judged(Float64Array.from(this.values.units)));
    const series = observations.map((observation, i) => ({
      ...plainly(observation),
      mean: dot(direction, judgedMeans[i]),
      deviation: standardDeviation(summaries[i].runs.map((run) => dot(direction, judged(run)))),
    }));
    const training = aboutCentre(series, ellipsoid);
    if (training.scale === 0) return undefined;
    const base = means[indexOfLeast(localPoints.map(({ squaredNorm }) => squaredNorm))];
    return new MultiOutputProcess(this.fitter.fit(ellipsoid, training), training.scale, base.slice(), means);
  }

  /** Weights on the outputs that pick up every parameter's effect. The kernel is learned on that one sum. */
  private leadingDirection(
    localPoints: readonly LocalPoint[],
    means: readonly Float64Array[],
    units: Vector,
  ): Float64Array {
    const weights = localPoints.map(({ squaredNorm }) => 1 / (1 + squaredNorm) ** 2);
    let total: Float64Array = new Float64Array(units.length);
    for (let k = 0; k < localPoints[0].whitened.length; k++) {
      const places = localPoints.map(({ whitened }) => whitened[k]);
      const centre = dot(weights, places) / sum(weights);
      const contrast = places.map((place, i) => weights[i] * (place - centre));
      const effect = combine([...means, means[0]], [...contrast, -sum(contrast)]).map((part, j) => part / units[j]);
      total = combine([total, effect], [1, dot(total, effect) < 0 ? -1 : 1]);
    }
    const length = norm(total) || 1;
    return total.map((part, j) => part / length / units[j]);
  }

  private summaryOf(observation: Observation): MeanOutputs {
    const summary = this.summaries.get(observation) ?? {
      count: 0,
      mean: new Float64Array(this.values.units.length),
      runs: [],
    };
    this.summaries.set(observation, summary);
    for (const outputs of observation.outputs.slice(summary.count)) {
      const values = this.values.read(outputs, observation.x);
      if (summary.count++ < RUNS_KEPT) summary.runs.push(values);
      values.forEach((value, j) => (summary.mean[j] += (value - summary.mean[j]) / summary.count));
    }
    return summary;
  }
}
