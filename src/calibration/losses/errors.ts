// The best estimate of each term's observation model, at the answer.
import { sum, type Vector } from "../../core/numerics/vectors.js";
import type { Estimate } from "../../core/statistics/summaries.js";
import type { Calibration } from "../calibration.js";
import { estimateDispersion } from "./dispersion.js";
import type { ObservationModel } from "./models.js";
import type { Term } from "./terms.js";

export interface Errors {
  readonly term: Term;
  /** Undefined if the observations have no errors of their own. */
  readonly model?: ObservationModel;
  readonly dispersion?: Estimate;
}

/** The parameters have used up the share `leverages` of each residual, which the estimates allow for. */
export function errorsOf({ terms, options }: Calibration, means: Float64Array, leverages: Vector): Errors[] {
  return terms.map((term) => {
    const { points, loss, modelOf } = term;
    if (loss === "envelope") return { term };
    const profile = term.profileAt(means);
    if (term.isScatterDeclared) return { term, model: profile.model };
    if (term.isCount) {
      const dispersion = estimateDispersion(points, term.partOf(means), term.partOf(leverages));
      return { term, model: modelOf(dispersion.value), dispersion };
    }
    if (loss === "least-squares" && !term.isProfiled)
      return options.scatter === "independent"
        ? { term, model: modelOf(Math.sqrt(profile.loss / points.length)) }
        : { term };
    const variance = term.isProfiled ? profile.model.noise ** 2 : profile.loss / points.length;
    const degrees = Math.max(1, points.length - sum(term.partOf(leverages)));
    return { term, model: modelOf(Math.sqrt((variance * points.length) / degrees)) };
  });
}
