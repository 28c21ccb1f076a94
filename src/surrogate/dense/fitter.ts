// Learns the kernel's weights as the search goes, by Newton steps on their posterior with average information.
import { choleskyOf } from "../../core/numerics/cholesky.js";
import { clamp, dot, largestMagnitude, sum } from "../../core/numerics/vectors.js";
import type { Noise, Point } from "../../core/protocol.js";
import { median } from "../../core/statistics/summaries.js";
import type { Traits } from "../noise/diagnosis.js";
import type { Ellipsoid } from "./ellipsoid.js";
import { GaussianProcess, type TrainingPoint } from "./gaussian-process.js";
import { priorOf, WEIGHT, WIDE, type Hyperprior } from "./kernel.js";
import { likelihoodSlopes } from "./likelihood.js";
import { LARGEST, type TrainingSet } from "./training-set.js";

/** The noise model counts for this many of a point's own runs. */
const POOLED_RUNS = 10;
/** Rounds without learning, once a step has little to gain. */
const REST = 3;

/** Newton steps go on, up to `most`, while they expect to gain `gain` in log posterior. */
const STEPS = { thorough: { most: 8, gain: 0.2 }, first: { most: 8, gain: 1 }, later: { most: 1, gain: 3 } };

/** The weights of a start whose bends span about a quarter of the region's radius, and a third of its rise. */
const SHORT = { axes: 16, smooth: 0.1 };

const NOISE_WEIGHTS = [WEIGHT.noise, WEIGHT.noiseByHeight, WEIGHT.noiseBySquare];
const EXACT_LOG_NOISE = Math.log(1e-6);

export interface FitRules {
  /**
   * Whether the region lies about the output's minimum, so that noise may grow with the height above it. That would bias
   * the level of a skewed output, so it is false wherever the level matters.
   */
  readonly isObjective?: boolean;
  /** Up to so many observations a fit is cheap, so its weights are brought to convergence. Default 60. */
  readonly thoroughUpTo?: number;
  /** An objective's observation that the others miss by so many standard errors counts for less. By default none does. */
  readonly outlierErrors?: number;
  /** Whether the weights start from a process that bends within a short way, and not from their prior means. */
  readonly startsShort?: boolean;
}

export class Fitter {
  private readonly prior: Hyperprior;
  private readonly logWeights: Float64Array;
  private scale = 0;
  /** By point, in the objective's units: its height as the other data predict it, and its deviation as an outlier. */
  private heights = new Map<Point, number>();
  private outlierDeviations = new Map<Point, number>();
  private rests = 0;

  constructor(
    dimension: number,
    private readonly noise: Noise,
    private readonly rules: FitRules = {},
  ) {
    this.prior = priorOf(dimension, noise);
    this.logWeights = Float64Array.from(this.prior.means);
    if (!rules.startsShort) return;
    this.logWeights.fill(Math.log(SHORT.axes / dimension), WEIGHT.axes, WEIGHT.axes + dimension);
    this.logWeights[WEIGHT.smooth] = Math.log(SHORT.smooth);
  }

  /** Notes the height that a point is expected to have, before it is run. */
  expectHeight(x: Point, height: number): void {
    this.heights.set(x, height);
  }

  fit(ellipsoid: Ellipsoid, training: TrainingSet, { jump = 0, isExact = false }: Traits = {}): GaussianProcess {
    const isFirst = this.scale === 0;
    const scale = training.scale || this.scale || 1;
    // Noise keeps its size when the training set's unit changes.
    const shift = isFirst ? 0 : 2 * Math.log(this.scale / scale);
    this.logWeights[WEIGHT.noise] = clamp(this.logWeights[WEIGHT.noise] + shift, -28, 8);
    this.scale = scale;
    const { thoroughUpTo = 60, isObjective } = this.rules;
    const isThorough = training.data.length <= thoroughUpTo;
    const effort = isThorough ? STEPS.thorough : isFirst ? STEPS.first : STEPS.later;
    // Equation (4): n runs without a jump leave it a chance of about 1/n.
    const ofJumps = jump / Math.sqrt(sum(training.data.map(({ source }) => source.count)));
    const leastNoise = 2 * Math.log(Math.min(LARGEST, ofJumps / scale));
    for (let steps = 0; ; steps++) {
      // Where there is no noise, the fit may not pass signal off as some, such as a narrow well.
      if (isExact && this.noise === "white")
        for (const p of NOISE_WEIGHTS) this.logWeights[p] = Math.min(this.logWeights[p], EXACT_LOG_NOISE);
      this.logWeights[WEIGHT.noise] = Math.max(this.logWeights[WEIGHT.noise], leastNoise);
      const weights = this.logWeights.map(Math.exp);
      // A block that is measured from its own lowest value says nothing of the level.
      if (training.isShifted)
        weights[WEIGHT.seedLevel] = WIDE * Math.max(...training.data.map(({ source }) => source.count));
      const model = new GaussianProcess(ellipsoid, this.trainingPoints(training, jump), weights);
      if (steps === effort.most || (!isThorough && this.rests-- > 0)) return model;
      const inverse = model.factor.inverse();
      const isSurprised = isObjective && this.reviseData(model, inverse, isExact);
      const gain = this.step(model, inverse);
      this.rests = gain < 1.5 && !isSurprised && !isFirst ? REST : 0;
      if (gain < effort.gain && !isSurprised && !(isFirst && steps < 2)) return model;
    }
  }

  private trainingPoints({ data, grain }: TrainingSet, jump: number): TrainingPoint[] {
    const [{ scale }, { isObjective }] = [this, this.rules];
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
      height: isObjective ? (Math.max(0, heights[i]) + rise * point.squaredNorm) / 2 : point.squaredNorm,
      extraVariance:
        Math.min(LARGEST, (this.outlierDeviations.get(source.x) ?? 0) / scale) ** 2 + rounding / source.count,
      sampleVariance: Math.max(Math.min(LARGEST, source.deviation / scale) ** 2, rounding),
      pooledShare:
        isObjective && !jump && source.block === undefined ? POOLED_RUNS / (POOLED_RUNS + source.count - 1) : 1,
    }));
  }

  /** Judges each datum by what the others predict of it, and says whether a new outlier has turned up. */
  private reviseData(process: GaussianProcess, inverse: Float64Array, isExact: boolean): boolean {
    const { data } = process;
    const leftOut = process.leftOut(inverse);
    const fitted = process.fittedValues();
    const lowest = Math.min(...fitted);
    const limit = this.rules.outlierErrors ?? Infinity;
    [this.heights, this.outlierDeviations] = [new Map<Point, number>(), new Map<Point, number>()];
    let isSurprised = false;
    data.forEach(({ source, value, extraVariance, sampleVariance }, i) => {
      const { residual, variance } = leftOut[i];
      const height = fitted[i] - lowest;
      this.heights.set(source.x, clamp(value - residual - lowest, height / 2, 2 * height + 1) * this.scale);
      const excess = (residual / limit) ** 2 - (variance - extraVariance);
      // A low value is a discovery, never an outlier, if there is no noise or its own repeats bear it out.
      const isBorneOut = source.count > 2 && residual * residual > 9 * sampleVariance;
      if (excess <= 0 || (residual < 0 && (isExact || isBorneOut))) return;
      this.outlierDeviations.set(source.x, Math.sqrt(excess) * this.scale);
      if (excess - extraVariance > 2 * variance) isSurprised = true;
    });
    return isSurprised;
  }

  /** Equation (3): one damped step, without a line search. It gives the gain in log posterior that it expects. */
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
    step.forEach((part, p) => (logWeights[p] = clamp(logWeights[p] + share * part, -28, 18)));
    return 0.5 * dot(step, gradient);
  }
}
