// What a fit must say of its residuals, and of a model that moves in steps.
import { finding, findingsOn, type Finding } from "../../core/messages/findings.js";
import { listed, showNumber } from "../../core/messages/format.js";
import { norm } from "../../core/numerics/vectors.js";
import type { Point } from "../../core/protocol.js";
import { valueAt } from "../../core/space/axis.js";
import type { Space } from "../../core/space/space.js";
import type { Covariance } from "./covariance.js";
import type { Scatter } from "./scatter.js";
import type { Plateau } from "./section.js";
import type { Sensitivity } from "./sensitivity.js";
import { isUndetermined } from "./trades.js";

/** What is wrong with the size of one term's errors. */
export function scatterFindings({ term, misfit, isUnknown }: Scatter): Finding[] {
  const names = listed(term.series.map(({ output }) => output));
  if (isUnknown)
    return findingsOn(names, {
      "unknown-errors": term.isProfiled
        ? `The model can follow nearly every observation of ${names}, so the size of their errors is unknown, and they may outweigh any other data. Give ${term.isCount ? "a dispersion" : term.loss === "lognormal" ? "a standardError, with loss: least-squares" : "a standardError"}.`
        : "There are no more observations than parameters, so the data's scatter is unknown. Give a standardError.",
    });
  if (!misfit) return [];
  const freer = term.loss === "poisson" ? "try loss: negative-binomial" : "leave out dispersion, and it is fitted";
  const [errors, remedy] = term.isCount
    ? ["the loss allows counts to", `the counts vary more: ${freer}`]
    : ["its standard errors allow", "the stated errors are too small"];
  return findingsOn(names, {
    "bad-fit": `The fit is bad: the data for ${names} lies further from the model than ${errors}, with χ² = ${showNumber(misfit.chiSquare, 4)} on ${showNumber(misfit.degrees, 3 + Math.floor(Math.log10(misfit.degrees)))} degrees of freedom. Either the model is wrong, or ${remedy}. The intervals are widened to the scatter that was seen, and hold only if the model is right.`,
  });
}

/** Names each plateau that reaches further than the data's scatter would move the fit. */
export function plateauFindings(
  { axes, free }: Space,
  x: Point,
  plateaus: readonly Plateau[],
  { fromData, undetermined }: Covariance,
): Finding[] {
  return plateaus.flatMap(([behind, ahead], i) => {
    const error = norm(fromData.flatMap(({ factors }) => factors.map((factor) => factor[i])));
    if ((ahead - behind) / 2 <= error || isUndetermined(undetermined, i)) return [];
    const digits = Math.min(15, 2 + Math.ceil(-Math.log10(ahead - behind)));
    const [low, high] = [behind, ahead].map((offset) => showNumber(valueAt(axes[i], x[i] + offset), digits));
    return finding(
      "plateau",
      free[i],
      `The outputs are the same for any ${free[i]} from about ${low} to ${high}, and its interval covers all of that. The model moves in steps, or reads or prints few digits.`,
    );
  });
}

export function unmeasuredFindings({ free }: Space, { directions, grain }: Sensitivity): Finding[] {
  const unmeasured = directions.filter((_, k) => grain?.alongDirections[k].isMeasured === false);
  const names = free.filter((_, i) => unmeasured.some((direction) => direction[i] !== 0));
  return findingsOn(listed(names), {
    "rough-outputs":
      names.length > 0 &&
      `The standard errors may be wrong: the outputs do not change smoothly with ${listed(names)}, and too few runs were left to try longer steps. Raise the budget, or let the simulator read and print more digits.`,
  });
}
