// The weights that turn the changes of an output at nearby runs into its slopes and its predictions.
// They depend only on where the runs lie, so all outputs share them. Equations are those of docs/least-squares.md.
import { choleskyOf, rowStart, stridedDot, type Cholesky } from "../../src/core/numerics/cholesky.js";
import { combine, dot, sequence, type Vector } from "../../src/core/numerics/vectors.js";
import { TUNING } from "./tuning.js";

/** The prior variance of a slope: so wide that it matters only along a direction that no run has taken. */
const SLOPE_VARIANCE = 1e8;
/** These keep the kernel's matrix definite when runs nearly coincide with each other, or with the centre. */
const RELATIVE_JITTER = 1e-9;
const ABSOLUTE_JITTER = 1e-16;

/** The covariance (3) of an output's quadratic and cubic terms at two offsets. */
function kernel(one: Float64Array, other: Float64Array): number {
  const inner = stridedDot(one, 0, other, 0, one.length);
  return inner * inner * (1 + inner / TUNING.smoothnessLength ** 2);
}

/** The variance of the terms beyond the cubic, which no two runs are taken to share. */
function remainderVariance(offset: Vector): number {
  return (dot(offset, offset) / TUNING.smoothnessLength) ** 4;
}

export class Interpolation {
  /** C of (4): the covariance of the slopes' errors. */
  readonly slopeCovariance: readonly Float64Array[];
  /** G of (4): for each parameter, the weight of each run in its slope. */
  readonly slopeWeights: readonly Float64Array[];
  private readonly offsets: readonly Float64Array[];
  private readonly factor: Cholesky;
  /** For each parameter, its part of each offset. */
  private readonly columns: readonly Float64Array[];

  /** `points` are offsets from the centre, in radii. `noise` is η of (3): a run's variance, in the kernel's units. */
  constructor(dimension: number, points: readonly Vector[], noise = 0) {
    const offsets = (this.offsets = points.map((point) => new Float64Array(point)));
    // The centre's own noise is in every change that is measured from it.
    this.factor = choleskyOf(offsets.length, (i, k) => {
      const shared = kernel(offsets[i], offsets[k]) + noise;
      return i === k
        ? shared * (1 + RELATIVE_JITTER) + remainderVariance(offsets[i]) + noise + ABSOLUTE_JITTER
        : shared;
    });
    this.columns = sequence(dimension, (i) => new Float64Array(offsets.map((offset) => offset[i])));
    const solved = this.columns.map((column) => this.factor.solve(column.slice()));
    const precision = (i: number, k: number) => dot(this.columns[i], solved[k]) + Number(i === k) / SLOPE_VARIANCE;
    const packed = choleskyOf(dimension, precision).inverse();
    this.slopeCovariance = sequence(dimension, (i) =>
      new Float64Array(dimension).map((_, k) => packed[rowStart(Math.max(i, k)) + Math.min(i, k)]),
    );
    this.slopeWeights = this.slopeCovariance.map((row) => combine(solved, row));
  }

  /** w of (5): the weight of each run's change in the change that is predicted at an offset. */
  weightsAt(offset: Vector): Float64Array {
    const target = new Float64Array(offset);
    const curved = this.factor.solve(new Float64Array(this.offsets.map((other) => kernel(other, target))));
    const unexplained = this.columns.map((column, i) => offset[i] - dot(column, curved));
    return combine([...this.slopeWeights, curved], [...unexplained, 1]);
  }
}
