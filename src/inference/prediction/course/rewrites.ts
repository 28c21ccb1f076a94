// Scenarios that change what was already observed, and so tell of a past that might have been.
import { largestMagnitude, sortedBy, sumOfVectors } from "../../../core/numerics/vectors.js";
import type { Label } from "../../../calibration/types.js";
import type { Adjustment } from "./adjustment.js";
import { finite, less, type Ensemble } from "../ensemble.js";
import { scaleOf } from "./scales.js";

/** The share of a value's variance below which the observed course no longer matters. */
export const NEGLIGIBLE = 0.1;

/** A solver that picks its own steps moves earlier values by up to about this share when later ones change. */
const SOLVER_ERROR = 1e-4;

function isChangedAt({ values }: Ensemble, s: number, place: number): boolean {
  const least = SOLVER_ERROR * largestMagnitude(finite(values[0][place]));
  return less(values[s][place], values[0][place]).some((gap) => Math.abs(gap) > least);
}

/** The first observed time at which scenario `s` differs from the baseline. Data that nothing follows is no past. */
export function firstRewritten(ensembles: readonly Ensemble[], s: number): Label | undefined {
  const changed = ensembles.flatMap((ensemble) => {
    const { points, labels } = ensemble;
    const end = points.reduce((latest, { place }) => Math.max(latest, labels[place].at), -Infinity);
    if (!labels.some(({ at }) => at > end)) return [];
    return points.filter(({ place }) => isChangedAt(ensemble, s, place)).map(({ place }) => labels[place]);
  });
  return sortedBy(changed, ({ at }) => at).at(0);
}

/** Whether scenario `s` leaves some observed value as the baseline has it. What follows then starts from that value. */
function sharesPast(ensemble: Ensemble, s: number): boolean {
  const varies = (place: number) => new Set(finite(ensemble.values[0][place])).size > 1;
  return ensemble.points.some(({ place }) => varies(place) && !isChangedAt(ensemble, s, place));
}

/**
 * Whether no output that scenario `s` changes has anything to do with the course that its baseline run took, as when an
 * early change puts the random numbers out of step. Its runs are then right as they are, and adjusting only distorts them.
 */
export function leavesCourse(adjustment: Adjustment, ensembles: readonly Ensemble[], s: number): boolean {
  if (ensembles.some((ensemble) => sharesPast(ensemble, s))) return false;
  return ensembles.every((ensemble) => {
    const columns = ensemble.values[s].filter((column) => column.some(Number.isFinite));
    if (ensemble.isKey || !ensemble.labels.some((_, place) => isChangedAt(ensemble, s, place))) return true;
    const { apply } = scaleOf(columns);
    return adjustment.shareOfCourse(sumOfVectors(columns.map((column) => column.map(apply)))) < NEGLIGIBLE;
  });
}
