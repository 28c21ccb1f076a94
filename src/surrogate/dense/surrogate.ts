// The model of one output, in the output's own units and the unit cube's coordinates.
import type { Noise, Point } from "../../core/protocol.js";
import type { Ellipsoid } from "./ellipsoid.js";
import { Fitter } from "./fitter.js";
import type { GaussianProcess } from "./gaussian-process.js";
import { meanFunctionOf } from "./mean-function.js";
import type { Observation } from "./observations.js";
import { aboutCentre, aboutMinimum } from "./training-set.js";

/** The posterior of an output's mean. Its variances leave out the noise of a single run. */
export class Surrogate {
  /** The output is base + scale × the process. */
  constructor(
    readonly process: GaussianProcess,
    readonly base: number,
    readonly scale: number,
  ) {}

  mean(x: Point): number {
    return this.base + this.scale * this.process.mean(this.process.ellipsoid.locate(x));
  }

  variance(x: Point): number {
    const prediction = this.predict(x);
    return this.scale * this.scale * Math.max(0, this.process.covariance(prediction, prediction));
  }

  /** The mean's gradient. */
  slope(x: Point): number[] {
    const { ellipsoid } = this.process;
    const { gradient } = meanFunctionOf(this.process).expand(ellipsoid.locate(x));
    return gradient.map((part, i) => (this.scale * part) / ellipsoid.extents[i]);
  }

  /** How far the mean at x lies above that at `from`. Errors that the two share cancel. */
  difference(x: Point, from: Point): { mean: number; standardError: number } {
    const [one, other] = [this.predict(x), this.predict(from)];
    return {
      mean: this.scale * (one.mean - other.mean),
      standardError: this.scale * this.process.differenceError(one, other),
    };
  }

  private predict(x: Point) {
    return this.process.predict(this.process.ellipsoid.locate(x));
  }
}

/**
 * Fits one output within an ellipsoid. Undefined if the observations do not vary. With `isObjective`, the ellipsoid
 * lies about a minimum, and the noise may grow with the height above it.
 */
export function fitSurrogate(
  observations: readonly Observation[],
  ellipsoid: Ellipsoid,
  { noise, isObjective = false }: { readonly noise: Noise; readonly isObjective?: boolean },
): Surrogate | undefined {
  const training = (isObjective ? aboutMinimum : aboutCentre)(observations, ellipsoid);
  if (training.scale === 0) return undefined;
  const process = new Fitter(ellipsoid.dimension, noise, isObjective).fit(ellipsoid, training);
  return new Surrogate(process, training.base, training.scale);
}
