// A Gaussian process for thousands of runs and hundreds of outputs, which is quick enough to be sampled. It is a plane
// plus a sum of kernels about some of the runs (the "subset of regressors"), so a fit is a ridge regression.
import { Cholesky, choleskyOf, stridedDot } from "../../core/numerics/cholesky.js";
import { Ridge, type RidgeFit } from "../../core/numerics/ridge.js";
import { dot, indexOfLeast, sequence, squaredDistance, sum } from "../../core/numerics/vectors.js";

/** The noise's variance over the kernel's. With the first, the model is the plane alone. */
const PENALTIES = [Infinity, 3, 0.5, 0.08, 0.012, 2e-3, 3e-4, 3e-5, 3e-6, 3e-7, 2e-8, 1e-9];
/** Keeps the kernel's matrix definite at long lengths. */
const JITTER = 1e-10;

export interface Sample {
  /** Of about unit spread in every direction. */
  readonly inputs: readonly Float64Array[];
  readonly weights: Float64Array;
  /** How many runs the weights stand for. */
  readonly count: number;
}

export interface OutputFit extends RidgeFit {
  /** Of `features`. */
  readonly coefficients: Float64Array;
  /** At each run. */
  readonly fitted: Float64Array;
  /** Of each run, when the fit is made without it. */
  readonly residuals: Float64Array;
  /** The weighted mean share of a run's own noise that the fit follows. */
  readonly leverage: number;
}

/** Each is the run that is farthest, for its weight, from those before it. */
function centresOf({ inputs, weights }: Sample, most: number): Float64Array[] {
  const gaps = new Float64Array(inputs.length).fill(1e6);
  const centres: Float64Array[] = [];
  while (centres.length < most) {
    const next = indexOfLeast(gaps.map((gap, i) => -gap * weights[i]));
    if (gaps[next] < 1e-12) break;
    centres.push(inputs[next]);
    inputs.forEach((input, i) => (gaps[i] = Math.min(gaps[i], squaredDistance(input, inputs[next]))));
  }
  return centres;
}

export class SparseProcess {
  /** The constant and the slopes, which come first among the features. */
  private readonly planeSize: number;
  private readonly kernelFactor: Cholesky;
  private readonly ridge: Ridge;

  constructor(
    readonly sample: Sample,
    private readonly centres: readonly Float64Array[],
    readonly length: number,
  ) {
    this.planeSize = 1 + sample.inputs[0].length;
    this.kernelFactor = choleskyOf(
      centres.length,
      (i, j) => this.kernel(centres[i], centres[j]) + (i === j ? JITTER : 0),
    );
    const rows = sample.inputs.map((input) => this.whitenedFeatures(input));
    this.ridge = new Ridge(rows, sample, this.planeSize, PENALTIES);
  }

  features(
    input: Float64Array,
    into: Float64Array = new Float64Array(this.planeSize + this.centres.length),
  ): Float64Array {
    const { centres, planeSize } = this;
    into[0] = 1;
    into.set(input, 1);
    for (let m = 0; m < centres.length; m++) into[planeSize + m] = this.kernel(input, centres[m]);
    return into;
  }

  /** The log marginal likelihood of one output's values, at the penalty that suits them best. */
  evidence(values: Float64Array): number {
    return this.ridge.fit(values).evidence;
  }

  fit(values: Float64Array): OutputFit {
    const { ridge, planeSize } = this;
    const { weights, count } = this.sample;
    const fit = ridge.fit(values);
    let { coefficients } = fit;
    let leverages = ridge.leverages(fit.penalty);
    if (fit.penalty === Infinity) {
      // James and Stein: slopes that noise could have made are shrunk, or each such output would add its own.
      const level = dot(weights, values) / sum(weights);
      const squares = ridge.fitted(coefficients).map((value) => (value - level) ** 2);
      const explained = dot(weights, squares);
      const kept = Math.max(0, 1 - ((planeSize - 1) * fit.squares) / Math.max(1, count - planeSize) / explained) || 0;
      coefficients = coefficients.map((part, k) => kept * part + (k === 0 ? (1 - kept) * level : 0));
      const total = sum(weights);
      leverages = leverages.map((leverage, i) => kept * leverage + ((1 - kept) * weights[i]) / total);
    }
    const fitted = ridge.fitted(coefficients);
    const residuals = fitted.map((value, i) => (values[i] - value) / Math.max(1e-6, 1 - leverages[i]));
    if (coefficients.length > planeSize) this.kernelFactor.solveTransposed(coefficients.subarray(planeSize));
    return { ...fit, coefficients, fitted, residuals, leverage: dot(weights, leverages) / sum(weights) };
  }

  /** The covariance of the fit's errors at two inputs, over the noise's variance, is the product of these vectors. */
  errorFactor(input: Float64Array, penalty: number): Float64Array {
    return this.ridge.whiten(this.whitenedFeatures(input), penalty);
  }

  /** The inverse multiquadric. It is smooth, and yet has detail at every scale below its length. */
  private kernel(a: Float64Array, b: Float64Array): number {
    return 1 / Math.sqrt(1 + squaredDistance(a, b) / (this.length * this.length));
  }

  /** Under the process's prior, the coefficients of these are independent and alike. */
  private whitenedFeatures(input: Float64Array): Float64Array {
    const features = this.features(input);
    this.kernelFactor.whiten(features.subarray(this.planeSize));
    return features;
  }
}

/** The mean of each output at an input. */
export function predictorOf(process: SparseProcess, fits: readonly OutputFit[]): (input: Float64Array) => Float64Array {
  const features = process.features(process.sample.inputs[0]);
  const isFlat = fits.every(({ penalty }) => penalty === Infinity);
  return (input) => {
    if (isFlat) features.set(input, 1);
    else process.features(input, features);
    const means = new Float64Array(fits.length);
    for (let j = 0; j < fits.length; j++) {
      const { coefficients } = fits[j];
      means[j] = stridedDot(coefficients, 0, features, 0, coefficients.length);
    }
    return means;
  };
}

/** The kernel's length is searched in steps of this factor, between these multiples of the inputs' typical distance. */
const LENGTHS = { step: 1.8, least: 0.2, most: 12, first: 1.5 };

/** The process whose length gives these outputs the most evidence, of `previous` and its two neighbours. */
export function fitLength(
  sample: Sample,
  mostCentres: number,
  outputs: readonly Float64Array[],
  previous?: number,
): SparseProcess {
  const centres = centresOf(sample, mostCentres);
  const unit = Math.sqrt(sample.inputs[0].length);
  const lengths = sequence(3, (k) => (previous ?? LENGTHS.first * unit) * LENGTHS.step ** [0, 1, -1][k]);
  const processes = lengths
    .filter((length) => length >= LENGTHS.least * unit && length <= LENGTHS.most * unit)
    .map((length) => new SparseProcess(sample, centres, length));
  return processes[indexOfLeast(processes.map((process) => -sum(outputs.map((values) => process.evidence(values)))))];
}
