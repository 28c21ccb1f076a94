// One output's Gaussian process, as a part of a model.
import type { Point } from "../../core/protocol.js";
import type { Latent, OutputModel } from "../model.js";
import type { NoiseEvidence } from "../noise/diagnosis.js";
import { logistic, type Scale } from "../scale.js";
import type { GaussianProcess, Projection } from "./gaussian-process.js";

/** Repeated runs can judge the tails by themselves at so many points. */
const ENOUGH_REPEATED = 20;
/** Near 0 or 1, the variance of a chance's log odds would be without bound. */
const LEAST_CHANCE_VARIANCE = 1e-3;

type Projected = Latent & { readonly projection: Projection };

export class DenseOutput implements OutputModel<Point, Projected> {
  /** It leads to the process's own units, since squares in the output's may overflow. */
  readonly scale: Scale;

  /** On the scale `link`, the output is base + unit × the process. With `isChance`, that is the log odds of a run's event. */
  constructor(
    readonly process: GaussianProcess,
    readonly base: number,
    readonly unit: number,
    readonly link: Scale,
    readonly isChance = false,
  ) {
    this.scale = {
      apply: (value) => (link.apply(value) - base) / unit,
      invert: (scaled) => link.invert(base + unit * scaled),
      slope: (value) => link.slope(value) / unit,
    };
  }

  at(x: Point): Projected {
    const projection = this.process.predict(this.process.ellipsoid.locate(x));
    return { mean: projection.mean, noise: this.runVarianceAt(projection), projection };
  }

  covariance(a: Projected, b: Projected): number {
    return this.process.covariance(a.projection, b.projection);
  }

  runVarianceAt({ mean, point }: Pick<Projection, "mean" | "point">): number {
    if (!this.isChance) return this.process.runVarianceAt(point);
    const chance = logistic(this.base + this.unit * mean);
    return 1 / (this.unit ** 2 * Math.max(LEAST_CHANCE_VARIANCE, chance * (1 - chance)));
  }

  /**
   * For a diagnosis. The scatter of repeated runs is the better witness. Each point's residual when it is left out holds
   * the model's error too, so residuals count only in the middle of the region, and only while repeats are few.
   */
  scatter(): NoiseEvidence["scatter"] {
    const { data, ownVariances, ellipsoid } = this.process;
    const repeats = data.flatMap(({ source: { count }, sampleVariance }, i) =>
      count > 1 ? { ratio: sampleVariance / (ownVariances[i] * count), degrees: count - 1 } : [],
    );
    if (repeats.length >= ENOUGH_REPEATED) return repeats;
    const residuals = this.process
      .leftOut()
      .flatMap(({ residual, variance }, i) =>
        data[i].point.squaredNorm < ellipsoid.dimension / 2
          ? { ratio: residual ** 2 / variance, degrees: ownVariances[i] / variance }
          : [],
      );
    return [...repeats, ...residuals];
  }
}
