// What a fit with priors minimizes: −2 log posterior, which is the data's deviance plus each prior's penalty.
import type { SmoothLoss } from "../../core/loss.js";
import { sum, type Vector } from "../../core/numerics/vectors.js";
import type { Point } from "../../core/protocol.js";
import type { Calibration } from "../calibration.js";
import { LEAST_SCATTER, sizeOf } from "../losses/profiles.js";
import type { AxisPrior } from "./axis-prior.js";

/** The key under which a run's point travels with its outputs, while the search has them. It is never stored. */
export const POINT = "(point)";
/** So large that a coordinate is modelled on a linear scale, and has no say in a surrogate's kernel. */
const COORDINATE_UNIT = 1e9;

export class PenalizedLoss implements SmoothLoss {
  readonly axes: readonly number[];
  readonly units: Float64Array;
  private readonly count: number;
  /** For a lone sum of squares whose scatter is unknown, the sum that an exact fit is given. */
  private readonly leastSum?: number;

  constructor(
    private readonly calibration: Calibration,
    readonly priors: readonly AxisPrior[],
  ) {
    const { points, terms, isScatterDeclared, isProfiled } = calibration;
    this.count = points.length;
    this.axes = priors.map(({ index }) => index);
    this.units = Float64Array.from([...calibration.units, ...priors.map(() => COORDINATE_UNIT)]);
    if (!isScatterDeclared && !isProfiled)
      this.leastSum = this.count * (LEAST_SCATTER * sizeOf(points, terms[0].modelOf(1))) ** 2;
  }

  /** The factor on the loss's standard deviations at which the data is weighed against the priors. */
  scatterAt(loss: number): number {
    return this.leastSum === undefined ? 1 : Math.sqrt((this.leastSum + loss) / this.count);
  }

  /** From the plain loss at x. */
  penalize(loss: number, x: Point): number {
    return this.devianceOf(loss) + this.penaltyOf(this.axes.map((i) => x[i]));
  }

  /** The inverse of `penalize`. */
  plain(value: number, x: Point): number {
    const deviance = value - this.penalize(0, x);
    return this.leastSum === undefined ? deviance : this.leastSum * Math.expm1(deviance / this.count);
  }

  read(outputs: Readonly<Record<string, unknown>>): Float64Array {
    const values = new Float64Array(this.units.length);
    values.set(this.calibration.read(outputs));
    this.axes.forEach((i, k) => (values[this.count + k] = (outputs[POINT] as Point)[i]));
    return values;
  }

  of(values: Vector): number {
    const [means, positions] = this.split(values);
    return this.devianceOf(this.calibration.of(means)) + this.penaltyOf(positions);
  }

  sizeAt(values: Vector): number | undefined {
    const [means, positions] = this.split(values);
    const size = this.leastSum === undefined ? this.calibration.sizeAt(means) : this.count;
    return size === undefined ? undefined : size + this.penaltyOf(positions);
  }

  derivatives(values: Vector): { slopes: Float64Array; curvatures: Float64Array } {
    const [means, positions] = this.split(values);
    const gain = this.leastSum === undefined ? 1 : this.scatterAt(this.calibration.of(means)) ** -2;
    const own = this.calibration.derivatives(means);
    const parts = this.priors.map((prior, k) => prior.penaltyAt(positions[k]));
    const joined = (ofData: Float64Array, key: "slope" | "curvature") =>
      this.units.map((_, j) => (j < this.count ? gain * ofData[j] : parts[j - this.count][key]));
    return { slopes: joined(own.slopes, "slope"), curvatures: joined(own.curvatures, "curvature") };
  }

  /** Integrating an unknown scatter out, flat on a log scale, turns the sum of squares S into n log S. */
  private devianceOf(loss: number): number {
    return this.leastSum === undefined ? loss : this.count * Math.log1p(loss / this.leastSum);
  }

  private penaltyOf(positions: Vector): number {
    return sum(this.priors.map((prior, k) => prior.penaltyAt(positions[k]).penalty));
  }

  private split(values: Vector): [Float64Array, Float64Array] {
    const all = values instanceof Float64Array ? values : Float64Array.from(values);
    return [all.subarray(0, this.count), all.subarray(this.count)];
  }
}
