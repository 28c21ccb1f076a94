// Which observations have errors of their own, and of what size. The posterior and predictions must agree on this.
import type { Vector } from "../../../core/numerics/vectors.js";
import type { Random } from "../../../core/statistics/random.js";
import type { Calibration } from "../../../calibration/calibration.js";
import type { ObservationModel } from "../../../calibration/losses/models.js";
import { sizeOf } from "../../../calibration/losses/profiles.js";
import type { Term } from "../../../calibration/losses/terms.js";

/** "none": the data differs from the model only as one of its runs does from another. */
export function errorKindOf(
  { options }: Calibration,
  term: Term,
  isStochastic: boolean,
): "none" | "declared" | "fitted" {
  if (term.isScatterDeclared) return "declared";
  return isStochastic && term.loss === "least-squares" && options.scatter !== "independent" ? "none" : "fitted";
}

/** Of a term whose errors the user has declared, which do not depend on the outputs. */
export function declaredModelOf(term: Term): ObservationModel {
  return term.profileAt(new Float64Array(term.start + term.points.length)).model;
}

/** A fitted scatter lies between these shares of the data's own size, and is as likely in any decade. */
const SCATTERS = { least: 1e-6, most: 10 };
/** The prior of a dispersion k is flat in 1/√k, which is 0 for Poisson counts, up to this. */
const MOST_SPREAD = 3;

export interface ErrorSource {
  readonly term: Term;
  /** Among the errors' coordinates, if its size is fitted. */
  readonly coordinate?: number;
  modelAt(coordinates: Vector): ObservationModel;
}

/** The terms that have errors. */
export function errorSourcesOf(calibration: Calibration, isStochastic: boolean): ErrorSource[] {
  const isAdded = isStochastic && calibration.options.scatter !== "independent";
  let count = 0;
  return calibration.terms.flatMap((term): ErrorSource[] => {
    const kind = errorKindOf(calibration, term, isStochastic);
    if (kind === "none") return [];
    if (kind === "declared") {
      const model = declaredModelOf(term);
      return [{ term, modelAt: () => model }];
    }
    const [coordinate, size] = [count++, sizeOf(term.points, term.modelOf(1))];
    const noiseAt = (share: number) => {
      if (term.isCount) return 1 / Math.max(1e-6, MOST_SPREAD * share) ** 2;
      // Errors far below a run's own variation are all alike, so a prior over decades would hold little else.
      if (isAdded) return size * Math.max(SCATTERS.least, share);
      return size * SCATTERS.least * (SCATTERS.most / SCATTERS.least) ** share;
    };
    return [{ term, coordinate, modelAt: (coordinates) => term.modelOf(noiseAt(coordinates[coordinate])) }];
  });
}

/** A run's values, as they might have been observed. */
export function withErrors(
  values: Float64Array,
  sources: readonly ErrorSource[],
  coordinates: Vector,
  random: Random,
): Float64Array {
  const observed = values.slice();
  for (const source of sources) {
    const [{ points, start }, model] = [source.term, source.modelAt(coordinates)];
    points.forEach((point, i) => (observed[start + i] = model.draw(point, values[start + i], random)));
  }
  return observed;
}
