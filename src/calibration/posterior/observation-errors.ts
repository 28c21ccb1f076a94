// Which observations have errors of their own, and of what size. The posterior and predictions must agree on this.
import type { Calibration } from "../calibration.js";
import type { ObservationModel } from "../losses/models.js";
import type { Term } from "../losses/terms.js";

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
