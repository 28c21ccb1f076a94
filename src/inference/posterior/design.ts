// Where a wave's runs go: to the candidates that most lower the emulator's variance, averaged over the posterior.
import { choose } from "../../acquisition/choose.js";
import { VarianceReduction } from "../../acquisition/variance-reduction.js";
import { sequence, sortedBy } from "../../core/numerics/vectors.js";
import type { Approximation } from "./approximation.js";

/** The runs are chosen so many at a time, which keeps the time linear in their number. */
const GROUP = 100;

/** `targets` are draws from the posterior. The output that is smoothed as much as the typical one stands for all. */
export function chooseRuns(
  approximation: Approximation,
  candidates: readonly Float64Array[],
  targets: readonly Float64Array[],
  count: number,
): Float64Array[] {
  const { outputs, fits } = approximation.emulator;
  const output = sortedBy(outputs, (_, j) => fits[j].penalty)[(outputs.length - 1) >> 1];
  const valueAt = (place: Float64Array) => output.at(approximation.inputOf(place));
  const wanted = targets.map((place) => ({ value: valueAt(place), weight: 1 }));
  const groups = Math.ceil(count / GROUP);
  return sequence(groups, (group) => {
    const own = candidates.filter((_, k) => k % groups === group);
    const values = own.map(valueAt);
    const noises = values.map(({ noise }) => noise);
    const acquisition = VarianceReduction.of(output, values, noises, wanted);
    return choose(acquisition, [...own.keys()], { count: Math.ceil((count - group) / groups) }).map((k) => own[k]);
  }).flat();
}
