// Tells whether two descents have ended at equally good fits, and whether at the same one.
import type { SmoothLoss } from "../../../src/core/loss.js";
import { dot, sortedBy, subtract, sum } from "../../../src/core/numerics/vectors.js";
import { isSameBasin } from "../../../src/core/search.js";
import { lossDeviation } from "../noise.js";
import { lossBetween } from "../runs.js";
import type { Descent } from "../state.js";
import { TUNING } from "../tuning.js";

/** Two fits that each match the outputs to this share of their size are both exact. */
const EXACT = 1e-6;

/** A change of the loss that noise could well have made: two standard deviations of one run's. */
export function noiseMargin({ noise, centre }: Descent): number {
  return 2 * lossDeviation(noise.bias, centre.size, centre.outputs.length);
}

/** The highest loss that counts as level with a descent's, given that descents stall short of their minima. */
export function levelWith(descent: Descent, loss: SmoothLoss): number {
  const { outputs, size } = descent.centre;
  const whole = lossBetween(outputs, new Float64Array(outputs.length), loss.derivatives(outputs).curvatures);
  return descent.centre.loss + TUNING.stallShare * size + noiseMargin(descent) + EXACT ** 2 * whole;
}

/** Whether a descent has come to where a lower one is. */
export function hasMerged({ centre }: Descent, others: readonly Descent[]): boolean {
  return others.some((other) => other.centre.loss < centre.loss && isSameBasin(other.centre.x, centre.x));
}

/** Whether the leader's slopes predict a rise at the other's end that its noise could not hide, as in (13). */
export function isOutsideValley(other: Descent, { centre, sensitivity = [], noise }: Descent): boolean {
  const offset = subtract(other.centre.x, centre.x);
  return sum(sensitivity.map((row, i) => offset[i] * dot(row, offset))) > TUNING.signalToNoise * noise.bias;
}

/** How many different fits the descents have found. Those of equal loss count once, as a ridge has any number. */
export function countMinima(descents: readonly Descent[], loss: SmoothLoss): number {
  const ends = sortedBy(
    descents.filter((descent) => !hasMerged(descent, descents)),
    ({ centre }) => centre.loss,
  );
  return ends.filter(({ centre }, k) => k === 0 || centre.loss > levelWith(ends[k - 1], loss)).length;
}
