// The loss is a sum of terms. Each covers the observations whose errors share one model and one size.
import { sum, type Vector } from "../../core/numerics/vectors.js";
import type { DataPoint, Observations, Series } from "../data/points.js";
import { counts, envelope, huber, lognormal, normal, type ObservationModel } from "./models.js";
import {
  fittedDispersion,
  fittedHuberScale,
  fittedScatter,
  fixedNoise,
  sizeOf,
  type Profile,
  type Profiler,
} from "./profiles.js";
import type { Loss } from "../types.js";

/** Before there is a fit, errors of unknown size are taken to be this share of the data. It only sets the search's units. */
const TYPICAL_SHARE = 0.1;

const MODELS: Record<Loss, (noise: number) => ObservationModel> = {
  "least-squares": normal,
  lognormal,
  huber,
  poisson: counts,
  "negative-binomial": counts,
  envelope: () => envelope,
};

export class Term {
  readonly loss: Loss;
  readonly isCount: boolean;
  /** Whether the user has said how large the errors are: by standard errors, bands, or the variance of counts. */
  readonly isScatterDeclared: boolean;
  /** Whether the loss fits that size. A lone sum of squares need not, since its minimum does not depend on it. */
  readonly isProfiled: boolean;
  /** The model for any size of the errors. */
  readonly modelOf: (noise: number) => ObservationModel;
  private readonly profiler: Profiler;

  /** `start` is the index of its first point among all. */
  constructor(
    readonly series: readonly Series[],
    readonly points: readonly DataPoint[],
    readonly start: number,
    isAlone: boolean,
  ) {
    const [{ loss, dispersion }] = series;
    this.loss = loss;
    this.modelOf = MODELS[loss];
    this.isCount = this.modelOf === counts;
    this.isScatterDeclared =
      loss === "envelope" ||
      loss === "poisson" ||
      dispersion !== undefined ||
      series.every((one) => one.areErrorsStated);
    this.isProfiled = !this.isScatterDeclared && (!isAlone || this.isCount || loss === "huber");
    if (!this.isProfiled)
      this.profiler = fixedNoise(points, this.isCount ? counts(dispersion ?? Infinity) : this.modelOf(1));
    else if (this.isCount) this.profiler = fittedDispersion(points);
    else this.profiler = loss === "huber" ? fittedHuberScale(points) : fittedScatter(points, this.modelOf);
  }

  /** Its own part of a vector over all the observations. */
  partOf(values: Vector): Float64Array {
    const all = values instanceof Float64Array ? values : Float64Array.from(values);
    return all.subarray(this.start, this.start + this.points.length);
  }

  /** Here and below, `means` are those of all the observations. */
  profileAt(means: Vector): Profile {
    return this.profiler(this.partOf(means));
  }

  /** For each of its observations, an error of about the size to be expected. */
  units(): number[] {
    const { points, isCount, modelOf } = this;
    const typical = () => (isCount ? 1 / TYPICAL_SHARE ** 2 : TYPICAL_SHARE * sizeOf(points, modelOf(1)));
    const isUnknown = this.isProfiled || this.loss === "lognormal";
    const model = isUnknown ? modelOf(typical()) : this.profiler(new Float64Array(points.length)).model;
    return points.map((point) => Math.sqrt(model.variance(point, Math.max(Number(isCount), point.value ?? 0))));
  }

  /** The residuals and standard deviations of the least-squares problem that behaves as this term does near `means`. */
  linearizedAt(means: Vector): { residuals: Float64Array; deviations: Float64Array } {
    const { points } = this;
    const own = this.partOf(means);
    const { model, gain } = this.profiler(own);
    const residuals = own.map((mean, j) => model.residual(points[j], mean));
    // Only the observations within Huber's corner resist a move of the fit.
    const within = () => Math.max(1, sum(own.map((mean, j) => Number(residuals[j] === points[j].value! - mean))));
    const stiffness = this.loss === "huber" ? within() / points.length : 1;
    return {
      residuals: residuals.map((residual) => residual / stiffness),
      deviations: own.map((mean, j) => {
        // A count far above its mean is not taken at its word.
        const at = this.isCount ? Math.max(mean, points[j].value! / 4) : mean;
        return Math.sqrt(model.variance(points[j], at) / (gain * stiffness));
      }),
    };
  }
}

/** Series of one loss that needs no fitting make one term, in which their weights compare them. Otherwise each is its own. */
export function termsOf({ series: all, points }: Observations): Term[] {
  const series = all.filter((one) => points.some((point) => point.series === one));
  const [{ loss, dispersion }] = series;
  const isShared = loss === "negative-binomial" ? dispersion !== undefined : loss !== "lognormal" && loss !== "huber";
  if (series.length === 1 || (isShared && series.every((one) => one.loss === loss && one.dispersion === dispersion)))
    return [new Term(series, points, 0, true)];
  return series.map((one) => {
    const isOwn = (point: DataPoint) => point.series === one;
    return new Term([one], points.filter(isOwn), points.findIndex(isOwn), false);
  });
}
