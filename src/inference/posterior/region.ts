// The ellipsoid that holds the plausible runs. It gives the emulator its coordinates, and says where it can be believed.
import { choleskyOf, type Cholesky } from "../../core/numerics/cholesky.js";
import { norm } from "../../core/numerics/vectors.js";
import { momentsOf } from "../../core/statistics/summaries.js";

/** In standard deviations of the runs: how far the edge lies beyond the typical run, and beyond the farthest. */
const MARGINS = { typical: 2, farthest: 0.3 };
/** Beyond the edge, the density falls as a normal one with this standard deviation does. */
const FALL = 0.4;

export class PlausibleRegion {
  readonly radius: number;
  private readonly centre: Float64Array;
  private readonly factor: Cholesky;

  constructor(inputs: readonly Float64Array[], weights: Float64Array, leastSpreads: readonly number[]) {
    const { centre, covariance } = momentsOf(inputs, weights);
    this.centre = centre;
    this.factor = choleskyOf(
      centre.length,
      (i, j) => covariance[i][j] + (i === j ? (leastSpreads[i] ?? 1e-6) ** 2 : 0),
    );
    this.radius = inputs.reduce(
      (most, input, i) => (weights[i] < 1 ? most : Math.max(most, norm(this.whiten(input)) + MARGINS.farthest)),
      Math.sqrt(centre.length) + MARGINS.typical,
    );
  }

  whiten(input: Float64Array): Float64Array {
    const offset = new Float64Array(input.length);
    for (let i = 0; i < input.length; i++) offset[i] = input[i] - this.centre[i];
    return this.factor.whiten(offset);
  }

  /** What is taken from the log likelihood at a whitened input. */
  penaltyAt(whitened: Float64Array): number {
    return (Math.max(0, norm(whitened) - this.radius) / FALL) ** 2 / 2;
  }
}
