// Weighted ridge regression of many responses on one set of features. Each response takes the penalty that has the most
// evidence: the marginal likelihood, with the noise's variance at its best (MacKay, 1992).
import { choleskyOf, stridedDot, type Cholesky } from "./cholesky.js";
import { dot, indexOfLeast, sequence, sum } from "./vectors.js";

export interface RidgeFit {
  /** With an infinite penalty, only those of the free features. */
  readonly coefficients: Float64Array;
  readonly penalty: number;
  /** The weighted squares of the residuals, with the penalty's term. */
  readonly squares: number;
  readonly evidence: number;
}

/** The penalty on free features, which only settles those that repeat each other. */
const FREE_PENALTY = 1e-9;
/** Of a response's own squares. Residuals below this are rounding error. */
const LEAST_SQUARES = 1e-14;

/** The log prior odds of the free features alone against any one other penalty. There are many others to win by chance. */
const PLAIN_ODDS = 2;

export class Ridge {
  /** Of the features, each times the weights. */
  private readonly columns: Float64Array[];
  private readonly factors = new Map<number, { factor: Cholesky; complexity: number; leverages?: Float64Array }>();

  /** The first feature is the constant, and the first `free` of them have no penalty. */
  constructor(
    private readonly rows: readonly Float64Array[],
    private readonly sample: { readonly weights: Float64Array; readonly count: number },
    private readonly free: number,
    private readonly penalties: readonly number[],
  ) {
    const [size, length] = [rows[0].length, rows.length];
    const plain = sequence(size, () => new Float64Array(length));
    for (let i = 0; i < length; i++) for (let k = 0; k < size; k++) plain[k][i] = rows[i][k];
    this.columns = plain.map((column) => {
      const weighted = new Float64Array(length);
      for (let i = 0; i < length; i++) weighted[i] = column[i] * sample.weights[i];
      return weighted;
    });
    const gram = plain.map((column, i) => sequence(i + 1, (k) => stridedDot(column, 0, this.columns[k], 0, length)));
    for (const penalty of penalties) {
      const used = penalty === Infinity ? free : size;
      const factor = choleskyOf(used, (i, k) => gram[i][k] + (i !== k ? 0 : i < free ? FREE_PENALTY : penalty));
      const complexity = factor.logDeterminant() - (used > free ? (used - free) * Math.log(penalty) : 0);
      this.factors.set(penalty, { factor, complexity });
    }
  }

  /** `variance` is that of the noise at a weight of 1, if it is known. */
  fit(values: Float64Array, variance?: number): RidgeFit {
    const { weights, count } = this.sample;
    const level = dot(weights, values) / sum(weights);
    const centred = new Float64Array(values.length);
    let total = 0;
    for (let i = 0; i < values.length; i++) total += weights[i] * (centred[i] = values[i] - level) ** 2;
    const moments = Float64Array.from(this.columns, (column) => stridedDot(column, 0, centred, 0, centred.length));
    const fits = this.penalties.map((penalty) => {
      const { factor, complexity } = this.factors.get(penalty)!;
      const coefficients = factor.whiten(moments.slice(0, factor.size));
      const squares = Math.max(total - dot(coefficients, coefficients), LEAST_SQUARES * total, 1e-300);
      const misfit = variance ? squares / variance : Math.max(1, count - this.free) * Math.log(squares);
      const evidence = -(misfit + complexity) / 2 + (penalty === Infinity ? PLAIN_ODDS : 0);
      return { coefficients, penalty, squares, evidence };
    });
    const best = fits[indexOfLeast(fits.map(({ evidence }) => -evidence))];
    this.factors.get(best.penalty)!.factor.solveTransposed(best.coefficients)[0] += level;
    return best;
  }

  fitted(coefficients: Float64Array): Float64Array {
    const values = new Float64Array(this.rows.length);
    for (let i = 0; i < values.length; i++)
      values[i] = stridedDot(coefficients, 0, this.rows[i], 0, coefficients.length);
    return values;
  }

  /** For each row, the share of a change in its response that the fit follows. */
  leverages(penalty: number): Float64Array {
    return (this.factors.get(penalty)!.leverages ??= this.sample.weights.map((weight, i) => {
      const whitened = this.whiten(this.rows[i], penalty);
      return weight * dot(whitened, whitened);
    }));
  }

  /** L⁻¹ row, where LLᵀ is the penalized Gram matrix. */
  whiten(row: Float64Array, penalty: number): Float64Array {
    const { factor } = this.factors.get(penalty)!;
    return factor.whiten(row.slice(0, factor.size));
  }
}
