// Whether the errors that the data is taken to have can be known, and can reach from the runs to the data.
import { listed } from "../../../core/messages/format.js";
import { distance, meanOfVectors, norm } from "../../../core/numerics/vectors.js";
import type { Term } from "../../../calibration/losses/terms.js";
import type { DataModel } from "../data-model.js";

/** The data is no run of the simulator if it lies so many times further from the runs' mean than they do. */
const FAR = 5;

/** The terms whose data is taken to be one run, exactly as the simulator gives it. */
const exactTerms = ({ calibration, sources }: DataModel): Term[] =>
  calibration.terms.filter((term) => sources.every((source) => source.term !== term));

/** `runs` are fresh ones at the mode. */
export function areRunsTooSteady(model: DataModel, runs: readonly Float64Array[]): boolean {
  if (runs.length < 2) return false;
  const means = meanOfVectors(runs);
  return exactTerms(model).some((term) => {
    const distanceOf = (values: Float64Array) => distance(term.partOf(values), term.partOf(means));
    return distanceOf(model.observed) > (FAR * norm(runs.map(distanceOf))) / Math.sqrt(runs.length - 1);
  });
}

/** For data that no parameters explain. */
export function errorRemedy(model: DataModel): string {
  const names = exactTerms(model).flatMap(({ series }) => series.map(({ output }) => output));
  if (names.length === 0) return "Check the model, the bounds, the priors and the size of the errors.";
  return (
    `The simulator's runs differ, so the data for ${listed(names)} was taken to be one of them, with no errors of its own. ` +
    "If it has some, give a standardError or another loss, or set scatter: independent. Otherwise check the model, the bounds and the priors."
  );
}

/** The parameters can then follow every observation, and the fitted size is only what its prior says. */
export function isErrorSizeUnknown({ subject, sources, sizes, observed, coordinates }: DataModel): boolean {
  return subject !== "runs" && sizes === sources.length && observed.length <= coordinates.free.length;
}
