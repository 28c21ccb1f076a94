// A model of all the values that a study's formulas read, with its derivatives. docs/model.md describes it.
import { stridedDot } from "../../core/numerics/cholesky.js";
import { smooth, type Scalar } from "../../core/numerics/operations.js";
import { combine, groupedBy, sequence, sortedBy, type Vector } from "../../core/numerics/vectors.js";
import type { Outputs, Point } from "../../core/protocol.js";
import type { GaussianProcess } from "../dense/gaussian-process.js";
import { covarianceSlopes, expansionOf } from "../dense/mean-function.js";
import type { MultiOutputProcess } from "../dense/multi-output.js";
import { SMOOTHINGS, type Smoothing } from "./smoothings.js";

/** Where one value is modelled. One that never varies needs no fit. */
export interface ModelledValue {
  readonly scale: Smoothing;
  /** On that scale, at the run nearest the centre. */
  readonly base: number;
  readonly fit?: MultiOutputProcess;
  /** Among that fit's outputs. */
  readonly position: number;
}

/** A scale is trusted down to this share of the least value that the runs had on it. */
const FLOOR = 0.5;

/** Below `floor` the inverse goes on along its tangent, since a model of a power may well pass through 0. */
function inverseOf({ invert, derivatives }: Smoothing, floor: number) {
  const [value, slope] = [invert(floor), derivatives(invert(floor), floor)[0]];
  return smooth(
    (scaled) => (scaled < floor ? value + slope * (scaled - floor) : invert(scaled)),
    (result, scaled) => (scaled < floor ? [slope, 0] : derivatives(result, scaled)),
  );
}

/** It never changes. Its values are on their scales, and are numbered as a formulation lays them out. */
export class OutputSet {
  /** That of the most values. It speaks for all in planning runs. */
  readonly process: GaussianProcess;
  private readonly leading: MultiOutputProcess;
  private readonly coefficients: Float64Array[] = [];

  /** `read` gives one run's values. */
  constructor(
    private readonly values: readonly ModelledValue[],
    readonly read: (outputs: Outputs, x: Point) => Float64Array,
  ) {
    const fits = [...new Set(values.flatMap(({ fit }) => fit ?? []))];
    [this.leading] = sortedBy(fits, ({ base }) => -base.length);
    this.process = this.leading.model;
  }

  /** The outputs in their own units, as terms whose inputs are the model's values. One that never varies is a number. */
  terms(): Scalar[] {
    return this.values.map(({ scale, base, fit, position }, index) => {
      let [least, most] = [0, 0];
      for (const change of fit?.changes ?? []) {
        least = Math.min(least, change[position]);
        most = Math.max(most, change[position]);
      }
      const [input, value] = [{ index, value: base }, scale.invert(base)];
      if (least === most) return value;
      if (scale === SMOOTHINGS[0]) return input;
      const floor = scale.isPositive ? FLOOR * Math.max(base + least, 1e-9 * (base + most)) : -Infinity;
      return { operation: inverseOf(scale, floor), operands: [input], value };
    });
  }

  /** How many independent runs at x would give means as precise as the model's. */
  effectiveRuns(x: Point): number {
    return this.leading.effectiveRuns(this.process.ellipsoid.locate(x));
  }

  /** Of the values that `terms` makes inputs of. */
  meansAt(x: Point, indices: readonly number[]): Float64Array {
    const [means, point] = [new Float64Array(indices.length), this.process.ellipsoid.locate(x)];
    const known = new Map<MultiOutputProcess, Float64Array>();
    let last: MultiOutputProcess | undefined;
    let covariances!: Float64Array;
    for (let k = 0; k < means.length; k++) {
      const { fit, base } = this.values[indices[k]];
      if (fit !== last) known.set(fit!, (covariances = known.get(fit!) ?? fit!.model.covariancesAt(point)));
      last = fit;
      means[k] = base + stridedDot(covariances, 0, this.coefficientsOf(indices[k]), 0, covariances.length);
    }
    return means;
  }

  /** It writes a value's derivative along each axis, for each unit of `rates`. */
  slopesAt(x: Point, rates: readonly number[]): (index: number, gradient: Float64Array) => void {
    const [{ ellipsoid }, known] = [this.process, new Map<MultiOutputProcess, Float64Array[]>()];
    return (index, gradient) => {
      const [fit, coefficients] = [this.values[index].fit!, this.coefficientsOf(index)];
      if (!known.has(fit)) known.set(fit, covarianceSlopes(fit.model, ellipsoid.locate(x)));
      const slopes = known.get(fit)!;
      for (let i = 0; i < rates.length; i++)
        gradient[i] =
          (stridedDot(slopes[i], 0, coefficients, 0, coefficients.length) * rates[i]) / ellipsoid.extents[i];
    };
  }

  /** The second derivatives of a weighted sum of values, likewise, as a packed lower triangle. */
  bendAt(x: Point, rates: readonly number[], indices: readonly number[], weights: Vector): Float64Array {
    const { ellipsoid } = this.process;
    const scaled = rates.map((rate, i) => rate / ellipsoid.extents[i]);
    const packed = new Float64Array((rates.length * (rates.length + 1)) / 2);
    const active = sequence(indices.length, (k) => k).filter((k) => weights[k] !== 0);
    for (const [fit, own] of groupedBy(active, (k) => this.values[indices[k]].fit!)) {
      const [columns, factors] = [own.map((k) => this.coefficientsOf(indices[k])), own.map((k) => weights[k])];
      const { hessian } = expansionOf(fit.model, combine(columns, factors))(ellipsoid.locate(x));
      for (let i = 0, entry = 0; i < rates.length; i++)
        for (let k = 0; k <= i; k++) packed[entry++] += hessian[i][k] * scaled[i] * scaled[k];
    }
    return packed;
  }

  /** K⁻¹y. */
  private coefficientsOf(index: number): Float64Array {
    if (this.coefficients[index]) return this.coefficients[index];
    const { fit, position } = this.values[index];
    const column = new Float64Array(fit!.changes.length);
    for (let i = 0; i < column.length; i++) column[i] = fit!.changes[i][position];
    return (this.coefficients[index] = fit!.model.factor.solve(column));
  }
}
