// The posterior of the simulator's mean, given a window of observations and the kernel's weights.
import { Cholesky, rowStart, stridedDot } from "../../src/core/numerics/cholesky.js";
import type { Frame, Place } from "./frame.js";
import { covariance, misfitVariance, runVariance } from "./kernel.js";
import type { Datum } from "./window.js";

/** A datum, with what earlier fits say of its noise. */
export interface Evidence extends Datum {
  /** Above the optimum, by the model: the datum's own luck must not set its noise. */
  readonly height: number;
  /** Variance beyond the noise model's, as for an outlier. */
  readonly doubt: number;
  /** Of its runs. */
  readonly sampleVariance: number;
  /** The share of its noise that comes from the noise model, and not from its own runs. */
  readonly pooledShare: number;
}

/** A place, with its covariance with the data in the basis where the data are independent. */
export interface Probe {
  readonly place: Place;
  readonly loads: Float64Array;
  readonly mean: number;
}

/** The weight of the seeds' effect in the covariance of two data. */
export function seedShare({ source: a }: Evidence, { source: b }: Evidence): number {
  return a.block !== undefined && a.block === b.block ? 1 / Math.max(a.count, b.count) : 0;
}

/** Keeps the matrix positive definite, relative to its diagonal. */
export const JITTER = 1e-11;

export class Model {
  readonly factor: Cholesky;
  /** K⁻¹y. */
  readonly coefficients: Float64Array;
  /** The variance that each datum shares with no other. */
  readonly ownVariances: Float64Array;

  constructor(
    readonly frame: Frame,
    readonly data: readonly Evidence[],
    readonly weights: Float64Array,
  ) {
    const packed = new Float64Array(rowStart(data.length));
    this.ownVariances = new Float64Array(data.length);
    for (let i = 0, entry = 0; i < data.length; i++) {
      const datum = data[i];
      for (let j = 0; j <= i; j++)
        packed[entry++] = covariance(weights, datum.place, data[j].place, seedShare(datum, data[j]));
      const share = datum.pooledShare;
      const ofRun = share * runVariance(weights, datum.height) + (1 - share) * datum.sampleVariance;
      const unexplained = misfitVariance(weights, datum.height) + datum.doubt + JITTER * packed[entry - 1];
      packed[entry - 1] += this.ownVariances[i] = ofRun / datum.source.count + unexplained;
    }
    this.factor = new Cholesky(packed, data.length);
    this.coefficients = this.factor.solve(Float64Array.from(data, ({ value }) => value));
  }

  mean(place: Place): number {
    let total = 0;
    for (let j = 0; j < this.data.length; j++)
      total += this.coefficients[j] * covariance(this.weights, place, this.data[j].place);
    return total;
  }

  /** The prior covariance of the mean at a place with each datum. */
  covariancesAt(place: Place): Float64Array {
    const { data, weights } = this;
    const covariances = new Float64Array(data.length);
    for (let j = 0; j < data.length; j++) covariances[j] = covariance(weights, place, data[j].place);
    return covariances;
  }

  probe(place: Place): Probe {
    const loads = this.covariancesAt(place);
    const mean = stridedDot(loads, 0, this.coefficients, 0, loads.length);
    return { place, mean, loads: this.factor.whiten(loads) };
  }

  /** The posterior covariance of the mean at two places; with `seedShare`, of two new observations in one block. */
  between(a: Probe, b: Probe, seedShare = 0): number {
    return covariance(this.weights, a.place, b.place, seedShare) - stridedDot(a.loads, 0, b.loads, 0, a.loads.length);
  }

  /** The variance of one run near the centre, with what its seed adds under CRN. */
  runVarianceAt(place: Place): number {
    const { weights, data } = this;
    const isPaired = data[0].source.block !== undefined;
    return (
      runVariance(weights, 0) +
      (isPaired ? covariance(weights, place, place, 1) - covariance(weights, place, place) : 0)
    );
  }

  /** The variance that one block's seeds add to a run at `a`, beyond what it shares with a run at `b`. */
  seedVariance(a: Place, b: Place): number {
    const ofSeeds = (one: Place, other: Place) =>
      covariance(this.weights, one, other, 1) - covariance(this.weights, one, other);
    return (ofSeeds(a, a) + ofSeeds(b, b)) / 2 - ofSeeds(a, b);
  }

  /** The posterior standard deviation of the difference between two places. */
  doubtBetween(a: Probe, b: Probe): number {
    return Math.sqrt(Math.max(0, this.between(a, a) + this.between(b, b) - 2 * this.between(a, b)));
  }
}
