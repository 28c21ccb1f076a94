// Which bounds hold a fit back.
import { finding, type Finding } from "../../core/messages/findings.js";
import { showNumber } from "../../core/messages/format.js";
import { dot, norm, orthonormalize, sum } from "../../core/numerics/vectors.js";
import type { Point } from "../../core/protocol.js";
import { isSwitch } from "../../core/space/axis.js";
import type { Space } from "../../core/space/space.js";
import type { Covariance } from "./covariance.js";
import type { Sensitivity } from "./sensitivity.js";
import { isUndetermined } from "./trades.js";

/** As a share of the range. With noise, a search ends near a bound that binds, and seldom exactly on it. */
const NEAR_BOUND = 1e-3;
/** Without slopes only the place can tell, and a loose bound may be a small share of the range away. */
const ON_BOUND = 1e-9;
/** In standard errors. A fit that would pass its bound by less is not held back by it. */
const LEAST_PULL = 0.01;
/** In standard errors. A smaller pull may come from errors in the slopes. */
const CLEAR_PULL = 2;

/** For each axis, by how many standard errors its own Gauss–Newton step passes the nearer bound, where that is known. */
export function pullsOf(
  { directions, slopes }: Sensitivity,
  { undetermined, regression: { residuals, deviations } }: Covariance,
  x: Point,
): (number | undefined)[] {
  const whiten = (values: Float64Array) => values.map((value, j) => value / deviations[j]);
  // The scatter is what no slope explains, since the rest of the residuals is the pull itself.
  const basis = orthonormalize(slopes.map((column) => [...whiten(column)]));
  const degrees = residuals.length - basis.length;
  const left = dot(residuals, residuals) - sum(basis.map((pattern) => dot(pattern, residuals) ** 2));
  const scatter = degrees > 0 ? Math.sqrt(Math.max(0, left) / degrees) : norm(residuals) / Math.sqrt(residuals.length);
  return x.map((part, axis) => {
    const k = directions.findIndex((direction) => direction[axis] === 1);
    if (k < 0) return undefined;
    const hasNoEffect = norm(undetermined.map((direction) => direction[axis])) > 1 - 1e-6;
    if (hasNoEffect) return 0;
    const column = whiten(slopes[k]);
    const step = dot(column, residuals) / dot(column, column);
    const pull = (Math.sign(part - 0.5) * (part + step - Math.round(part)) * norm(column)) / scatter;
    // A parameter that others make up for may end on its bound by chance.
    return isUndetermined(undetermined, axis) && pull < CLEAR_PULL ? 0 : pull || 0;
  });
}

/** The axes whose bound binds, and those of them that the data presses against it beyond doubt. */
export function bindingBounds({ axes }: Space, x: Point, pulls: readonly (number | undefined)[]) {
  const binding = [...axes.keys()].filter((i) => {
    const gap = Math.abs(Math.round(x[i]) - x[i]);
    if (isSwitch(axes[i]) || gap > NEAR_BOUND) return false;
    return pulls[i] === undefined ? gap < ON_BOUND : pulls[i] > LEAST_PULL;
  });
  return { binding, pressed: binding.filter((i) => (pulls[i] ?? 0) >= CLEAR_PULL) };
}

export function fitBoundFindings({ axes, free }: Space, x: Point, binding: readonly number[]): Finding[] {
  return binding.map((i) => {
    const [end, bound] = x[i] < 0.5 ? ["lower", axes[i].min] : ["upper", axes[i].max];
    return finding(
      "on-bound",
      free[i],
      `${free[i]} is on its ${end} bound, ${showNumber(bound)}. The best fit may lie beyond it, and intervals there are rough.`,
    );
  });
}
