// The posterior of the simulator's mean, given a set of observations and the kernel's weights.
import { Cholesky, rowStart, stridedDot } from "../../core/numerics/cholesky.js";
import type { Ellipsoid, LocalPoint } from "./ellipsoid.js";
import { kernel, misfitVariance, runVariance } from "./kernel.js";
import type { ScaledObservation } from "./training-set.js";

/** A datum, with what earlier fits say of its noise. */
export interface TrainingPoint extends ScaledObservation {
  /** Above the optimum, by the model: the datum's own luck must not set its noise. */
  readonly height: number;
  /** Variance beyond the noise model's, as for an outlier. */
  readonly extraVariance: number;
  /** Of its runs. */
  readonly sampleVariance: number;
  /** The share of its noise that comes from the noise model, and not from its own runs. */
  readonly pooledShare: number;
}

/** A point, with its covariance with the data in the basis where the data are independent. */
export interface Projection {
  readonly point: LocalPoint;
  readonly loads: Float64Array;
  readonly mean: number;
}

/** The weight of the seeds' effect in the covariance of two data. */
export function seedShare({ source: a }: TrainingPoint, { source: b }: TrainingPoint): number {
  return a.block !== undefined && a.block === b.block ? 1 / Math.max(a.count, b.count) : 0;
}

/** Keeps the matrix positive definite, relative to its diagonal. */
export const JITTER = 1e-11;

export class GaussianProcess {
  readonly factor: Cholesky;
  /** K⁻¹y. */
  readonly coefficients: Float64Array;
  /** The variance that each datum shares with no other. */
  readonly ownVariances: Float64Array;

  constructor(
    readonly ellipsoid: Ellipsoid,
    readonly data: readonly TrainingPoint[],
    readonly weights: Float64Array,
  ) {
    const packed = new Float64Array(rowStart(data.length));
    this.ownVariances = new Float64Array(data.length);
    for (let i = 0, entry = 0; i < data.length; i++) {
      const datum = data[i];
      for (let j = 0; j <= i; j++)
        packed[entry++] = kernel(weights, datum.point, data[j].point, seedShare(datum, data[j]));
      const share = datum.pooledShare;
      const ofRun = share * runVariance(weights, datum.height) + (1 - share) * datum.sampleVariance;
      const unexplained = misfitVariance(weights, datum.height) + datum.extraVariance + JITTER * packed[entry - 1];
      packed[entry - 1] += this.ownVariances[i] = ofRun / datum.source.count + unexplained;
    }
    this.factor = new Cholesky(packed, data.length);
    this.coefficients = this.factor.solve(Float64Array.from(data, ({ value }) => value));
  }

  /** The posterior mean of each datum, without its own noise. */
  fittedValues(): number[] {
    return this.data.map(({ value }, i) => value - this.ownVariances[i] * this.coefficients[i]);
  }

  /** Each datum less what the others predict of it, and the variance of that. */
  leftOut(inverse = this.factor.inverse()): { residual: number; variance: number }[] {
    return this.data.map((_, i) => {
      const variance = 1 / inverse[rowStart(i) + i];
      return { residual: this.coefficients[i] * variance, variance };
    });
  }

  /** Of the data, up to a constant. */
  logLikelihood(): number {
    const fit = this.data.reduce((total, { value }, i) => total + value * this.coefficients[i], 0);
    return -0.5 * (fit + this.factor.logDeterminant());
  }

  mean(point: LocalPoint): number {
    let total = 0;
    for (let j = 0; j < this.data.length; j++)
      total += this.coefficients[j] * kernel(this.weights, point, this.data[j].point);
    return total;
  }

  /** The prior covariance of the mean at a point with each datum. */
  covariancesAt(point: LocalPoint): Float64Array {
    const { data, weights } = this;
    const covariances = new Float64Array(data.length);
    for (let j = 0; j < data.length; j++) covariances[j] = kernel(weights, point, data[j].point);
    return covariances;
  }

  predict(point: LocalPoint): Projection {
    const loads = this.covariancesAt(point);
    const mean = stridedDot(loads, 0, this.coefficients, 0, loads.length);
    return { point, mean, loads: this.factor.whiten(loads) };
  }

  /** The posterior covariance of the mean at two points; with `seedShare`, of two new observations in one block. */
  covariance(a: Projection, b: Projection, seedShare = 0): number {
    return kernel(this.weights, a.point, b.point, seedShare) - stridedDot(a.loads, 0, b.loads, 0, a.loads.length);
  }

  /** The variance of one run near the centre, with what its seed adds under CRN. */
  runVarianceAt(point: LocalPoint): number {
    const { weights, data } = this;
    const isPaired = data[0].source.block !== undefined;
    return runVariance(weights, 0) + (isPaired ? kernel(weights, point, point, 1) - kernel(weights, point, point) : 0);
  }

  /** The variance that one block's seeds add to a run at `a`, beyond what it shares with a run at `b`. */
  seedVariance(a: LocalPoint, b: LocalPoint): number {
    const ofSeeds = (one: LocalPoint, other: LocalPoint) =>
      kernel(this.weights, one, other, 1) - kernel(this.weights, one, other);
    return (ofSeeds(a, a) + ofSeeds(b, b)) / 2 - ofSeeds(a, b);
  }

  /** The posterior standard deviation of the difference between two points. */
  differenceError(a: Projection, b: Projection): number {
    return Math.sqrt(Math.max(0, this.covariance(a, a) + this.covariance(b, b) - 2 * this.covariance(a, b)));
  }
}
