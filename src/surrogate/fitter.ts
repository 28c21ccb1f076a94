// Learns the kernel's weights as the search goes, by Newton steps on their posterior with average information.
import { isNoiseFree } from "../core/archive.js";
import { choleskyOf, rowStart } from "../core/numerics/cholesky.js";
import { clamp, dot, largestMagnitude } from "../core/numerics/vectors.js";
import type { Noise, Point } from "../core/protocol.js";
import { median } from "../core/statistics/summaries.js";
import type { Ellipsoid } from "./ellipsoid.js";
import { GaussianProcess, type TrainingPoint } from "./gaussian-process.js";
import { priorOf, WEIGHT, WIDE, type Prior } from "./kernel.js";
import { likelihoodSlopes } from "./likelihood.js";
import { LARGEST, type TrainingSet } from "./training-set.js";

/** The noise model counts for this many of a point's own runs. */
const POOLED_RUNS = 10;
/** Rounds without learning, once a step has little to gain. */
const REST = 3;

export class Fitter {
  private readonly prior: Prior;
  private readonly logWeights: Float64Array;
  private scale = 0;
  /** By point, in the objective's units: its height as the other data predict it, and its deviation as an outlier. */
  private heights = new Map<Point, number>();
  private outlierDeviations = new Map<Point, number>();
  private rests = 0;

  /**
   * For the objective, noise may grow with height and outliers are discounted. Both would bias the level of a skewed
   * output, so for any other series, whose level matters, `isObjective` is false.
   */
  constructor(
    dimension: number,
    private readonly noise: Noise,
    private readonly isObjective: boolean,
  ) {
    this.prior = priorOf(dimension, noise);
    this.logWeights = Float64Array.from(this.prior.means);
  }

  /** Notes the height that a point is expected to have, before it is run. */
  expectHeight(x: Point, height: number): void {
    this.heights.set(x, height);
  }

  fit(ellipsoid: Ellipsoid, training: TrainingSet): GaussianProcess {
    const isFirst = this.scale === 0;
    const scale = training.scale || this.scale || 1;
    // Noise keeps its size when the training set's unit changes.
    const shift = isFirst ? 0 : 2 * Math.log(this.scale / scale);
    this.logWeights[WEIGHT.noise] = clamp(this.logWeights[WEIGHT.noise] + shift, -28, 8);
    this.scale = scale;
    for (let steps = 0; ; steps++) {
      const weights = this.logWeights.map(Math.exp);
      // A block that is measured from its own lowest value says nothing of the level.
      if (training.isShifted)
        weights[WEIGHT.seedLevel] = WIDE * Math.max(...training.data.map(({ source }) => source.count));
      const model = new GaussianProcess(ellipsoid, this.trainingPoints(training), weights);
      if (steps === (isFirst ? 5 : 1) || this.rests-- > 0) return model;
      const inverse = model.factor.inverse();
      const isSurprised = this.isObjective && this.reviseData(model, inverse);
      const gain = this.step(model, inverse);
      this.rests = gain < 1.5 && !isSurprised && !isFirst ? REST : 0;
      if (gain < 3 && !isSurprised && !(isFirst && steps < 2)) return model;
    }
  }

  private trainingPoints({ data, grain }: TrainingSet): TrainingPoint[] {
    const { scale, isObjective } = this;
    const heights = data.map(({ source, value }) =>
      Math.min((this.heights.get(source.x) ?? value * scale) / scale, 2 * value + 1),
    );
    // Half of each height comes from the point alone. Otherwise the fit learns to trust only the lucky low values.
    const rise = median(heights.map((height, i) => height / Math.max(0.1, data[i].point.squaredNorm)));
    const rounding = (grain * grain) / 12;
    return data.map(({ source, point, value }, i) => ({
      source,
      point,
      value,
      height: isObjective ? (heights[i] + rise * point.squaredNorm) / 2 : point.squaredNorm,
      extraVariance:
        Math.min(LARGEST, (this.outlierDeviations.get(source.x) ?? 0) / scale) ** 2 + rounding / source.count,
      sampleVariance: Math.max(Math.min(LARGEST, source.deviation / scale) ** 2, rounding),
      pooledShare: isObjective && source.block === undefined ? POOLED_RUNS / (POOLED_RUNS + source.count - 1) : 1,
    }));
  }

  /** Judges each datum by what the others predict of it, and says whether a new outlier has turned up. */
  private reviseData({ data, coefficients, ownVariances }: GaussianProcess, inverse: Float64Array): boolean {
    const fitted = data.map(({ value }, i) => value - ownVariances[i] * coefficients[i]);
    const lowest = Math.min(...fitted);
    // Under CRN an odd seed moves a whole block, and discounting single points of it would bias the slope.
    const limit = this.noise === "crn" ? 10 : 3.5;
    [this.heights, this.outlierDeviations] = [new Map<Point, number>(), new Map<Point, number>()];
    const repeated = data.map(({ source }) => source).filter(({ count, block }) => count > 2 && block === undefined);
    const isExact = this.noise === "none" || isNoiseFree(repeated);
    let isSurprised = false;
    data.forEach(({ source, value, extraVariance, sampleVariance }, i) => {
      const variance = 1 / inverse[rowStart(i) + i];
      const residual = coefficients[i] * variance;
      const height = fitted[i] - lowest;
      this.heights.set(source.x, clamp(value - residual - lowest, height / 2, 2 * height + 1) * this.scale);
      const excess = (residual / limit) ** 2 - (variance - extraVariance);
      // A low value is a discovery, never an outlier, if there is no noise or its own repeats bear it out.
      const isBorneOut = source.count > 2 && source.block === undefined && residual * residual > 9 * sampleVariance;
      if (excess <= 0 || (residual < 0 && (isExact || isBorneOut))) return;
      this.outlierDeviations.set(source.x, Math.sqrt(excess) * this.scale);
      if (excess - extraVariance > 2 * variance) isSurprised = true;
    });
    return isSurprised;
  }

  /** One damped step, without a line search. It gives the gain in log posterior that it expects. */
  private step(model: GaussianProcess, inverse: Float64Array): number {
    const { logWeights, prior } = this;
    const { gradient, information } = likelihoodSlopes(model, inverse);
    for (let p = 0; p < gradient.length; p++) {
      const precision = 1 / (prior.deviations[p] * prior.deviations[p]);
      gradient[p] -= (logWeights[p] - prior.means[p]) * precision;
      information[p][p] += precision + 0.3 + 0.5 * Math.abs(gradient[p]);
    }
    const step = choleskyOf(gradient.length, (p, q) => information[p][q]).solve(gradient.slice());
    if (!step.every(Number.isFinite)) return 0;
    const share = Math.min(0.8, 2 / largestMagnitude(step));
    step.forEach((part, p) => (logWeights[p] = clamp(logWeights[p] + share * part, -28, 12)));
    return 0.5 * dot(step, gradient);
  }
}
