// What a fit must say of its residuals, and of a model that moves in steps.
import { showNumber } from "../core/messages/format.js";
import { norm } from "../core/numerics/vectors.js";
import type { Point } from "../core/protocol.js";
import { valueAt } from "../core/space/axis.js";
import type { Space } from "../core/space/space.js";
import type { Calibration } from "./calibration.js";
import type { Covariance } from "./covariance.js";
import type { Plateau } from "./section.js";
import type { Sensitivity } from "./sensitivity.js";
import { isUndetermined, listed } from "./trades.js";

export function misfitWarnings({ isCount }: Calibration, { misfit }: Covariance): string[] {
  if (!misfit) return [];
  const [errors, remedy] = isCount
    ? ["the loss allows counts to", "the counts vary more, as loss: negative-binomial with a smaller dispersion allows"]
    : ["its standard errors allow", "the stated errors are too small"];
  return [
    `The fit is bad: the data lies further from the model than ${errors}, with χ² = ${showNumber(misfit.chiSquare, 4)} on ${misfit.degrees} degrees of freedom. Either the model is wrong, or ${remedy}. The intervals are widened to the scatter that was seen, and hold only if the model is right.`,
  ];
}

/** Names each plateau that reaches further than the data's scatter would move the fit. */
export function plateauWarnings(
  { axes, free }: Space,
  x: Point,
  plateaus: readonly Plateau[],
  { fromData, undetermined }: Covariance,
): string[] {
  return plateaus.flatMap(([behind, ahead], i) => {
    const error = norm(fromData.flatMap(({ factors }) => factors.map((factor) => factor[i])));
    if ((ahead - behind) / 2 <= error || isUndetermined(undetermined, i)) return [];
    const digits = Math.min(15, 2 + Math.ceil(-Math.log10(ahead - behind)));
    const [low, high] = [behind, ahead].map((offset) => showNumber(valueAt(axes[i], x[i] + offset), digits));
    return `The outputs are the same for any ${free[i]} from about ${low} to ${high}, and its interval covers all of that. The model moves in steps, or reads or prints few digits.`;
  });
}

export function unmeasuredWarnings({ free }: Space, { directions, grain }: Sensitivity): string[] {
  const unmeasured = directions.filter((_, k) => grain?.alongDirections[k].isMeasured === false);
  const names = free.filter((_, i) => unmeasured.some((direction) => direction[i] !== 0));
  if (names.length === 0) return [];
  return [
    `The standard errors may be wrong: the outputs do not change smoothly with ${listed(names)}, and too few runs were left to try longer steps. Raise the budget, or let the simulator read and print more digits.`,
  ];
}
