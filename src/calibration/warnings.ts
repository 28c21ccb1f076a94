// What a fit must say of its bounds, its residuals, and a model that moves in steps.
import { showNumber } from "../core/messages/format.js";
import { dot, norm } from "../core/numerics/vectors.js";
import type { Point } from "../core/protocol.js";
import { valueAt } from "../core/space/axis.js";
import type { Space } from "../core/space/space.js";
import type { Calibration } from "./calibration.js";
import type { Covariance } from "./covariance.js";
import type { Plateau } from "./section.js";
import type { Sensitivity } from "./sensitivity.js";
import { isUndetermined, listed } from "./trades.js";

/** As a share of the range. With noise, a search ends near a bound that binds, and seldom exactly on it. */
const NEAR_BOUND = 1e-3;
/** In standard errors. A fit that would pass its bound by less is not held back by it. */
const LEAST_PULL = 0.01;
/** In standard errors. An undetermined parameter may end anywhere, and its slope may be mere noise. */
const CLEAR_PULL = 2;

/** The axes on which the answer is at a bound. With `isPulledPast`, only those on which the fit would go beyond it. */
export function boundAxes(
  { axes }: Space,
  x: Point,
  isPulledPast: (axis: number, offset: number) => boolean | undefined = () => undefined,
): number[] {
  return [...axes.keys()].filter((i) => {
    const { kind, min, max } = axes[i];
    const offset = Math.round(x[i]) - x[i];
    if (kind === "choice" || Math.abs(offset) > NEAR_BOUND || (kind === "integer" && max - min < 3)) return false;
    // Without slopes, only the place can tell, and a loose bound may be a small share of the range away.
    return isPulledPast(i, offset) ?? Math.abs(offset) < 1e-9;
  });
}

/** Tells whether the Gauss–Newton step along an axis passes the bound at `offset`. It is undefined off the directions. */
export function pullOf(
  calibration: Calibration,
  { directions, slopes }: Sensitivity,
  { undetermined }: Covariance,
  x: Point,
  means: Float64Array,
) {
  const deviations = calibration.deviationsAt(means);
  const whiten = (values: Float64Array) => values.map((value, j) => value / deviations[j]);
  const residuals = whiten(calibration.residualsAt(means));
  return (axis: number, offset: number): boolean | undefined => {
    const k = directions.findIndex((direction) => direction[axis] === 1);
    if (k < 0) return undefined;
    const column = whiten(slopes[k]);
    const step = dot(column, residuals) / dot(column, column);
    const error = norm(residuals) / Math.sqrt(residuals.length) / norm(column);
    return (
      Math.sign(x[axis] - 0.5) * (step - offset) >
      (isUndetermined(undetermined, axis) ? CLEAR_PULL : LEAST_PULL) * error
    );
  };
}

export function boundWarnings({ axes, free }: Space, x: Point, binding: readonly number[]): string[] {
  return binding.map((i) => {
    const [end, bound] = x[i] < 0.5 ? ["lower", axes[i].min] : ["upper", axes[i].max];
    return `${free[i]} is on its ${end} bound, ${showNumber(bound)}. The best fit may lie beyond it, and intervals there are rough.`;
  });
}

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
