// A fit's covariance in the user's parameters, with the warnings that it calls for.
import type { Finding } from "../../core/messages/findings.js";
import { rateAt, valueAt } from "../../core/space/axis.js";
import { studentQuantile } from "../../core/statistics/distributions.js";
import type { Point } from "../../core/protocol.js";
import type { Space } from "../../core/space/space.js";
import { clamp, sum } from "../../core/numerics/vectors.js";
import { statedPriors } from "../../core/statistics/priors.js";
import type { Component, Covariance } from "./covariance.js";
import { isUndetermined, tradeFindings } from "./trades.js";
import type { Plateau } from "./section.js";
import type { CalibrationResult, ParameterUncertainty } from "../types.js";

const between = ({ factors }: Component, i: number, k: number) => sum(factors.map((factor) => factor[i] * factor[k]));

/** `x` is within a plateau, and the rest of the interval reaches so far to either side. */
function intervalOver(x: number, [behind, ahead]: Plateau, reach: number): number[] {
  const [middle, halfWidth] = [x + (behind + ahead) / 2, Math.hypot((ahead - behind) / 2, reach)];
  return [Math.min(middle - halfWidth, x - reach), Math.max(middle + halfWidth, x + reach)];
}

export function uncertaintyOf(
  space: Space,
  x: Point,
  covered: readonly number[],
  covariance: Covariance,
  { plateaus, pressed }: { plateaus: readonly Plateau[]; pressed: readonly number[] },
  { hasEquality, takesPriors }: { hasEquality: boolean; takesPriors: boolean },
): Pick<CalibrationResult, "uncertainty" | "correlations"> & { findings: Finding[] } {
  const { axes, free } = space;
  const { fromData, fromSimulation, scatters } = covariance;
  const isScatterUnknown = scatters.some(({ isUnknown }) => isUnknown);
  // Any move off a bound that the data presses against raises the loss, so that parameter has no part in an idle move.
  const undetermined = covariance.undetermined.map((move) => move.map((part, i) => (pressed.includes(i) ? 0 : part)));
  const components = [...fromData, fromSimulation];
  // A direction that nothing determines is given the whole range.
  const matrix = x.map((_, i) =>
    x.map((__, k) => sum([...components, { factors: undetermined, degrees: 0 }].map((part) => between(part, i, k)))),
  );
  const correlation = (i: number, k: number) =>
    i === k ? 1 : clamp(matrix[i][k] / Math.sqrt(matrix[i][i] * matrix[k][k]) || 0, -1, 1);

  const ofAxis = (i: number): ParameterUncertainty => {
    const { min, max } = axes[i];
    const variances = components.map((component) => between(component, i, i));
    const rate = rateAt(axes[i], valueAt(axes[i], x[i]));
    const simulation = rate * Math.sqrt(variances.at(-1)!);
    if (isScatterUnknown || isUndetermined(undetermined, i)) {
      return { standardError: Infinity, interval: [min, max], fromData: Infinity, fromSimulation: simulation };
    }
    // Satterthwaite's degrees of freedom.
    const total = sum(variances);
    const degrees = 1 / sum(variances.map((variance, c) => (variance / total || 0) ** 2 / components[c].degrees));
    const reach = studentQuantile(0.975, Math.min(1e4, degrees)) * Math.sqrt(total);
    const { middle, reaches } = covariance.update?.skews?.[i] ?? { middle: 0, reaches: [1, 1] };
    const [low, high] = [0, 1].map((end) => intervalOver(x[i] + middle, plateaus[i], reaches[end] * reach)[end]);
    // The true value is as likely anywhere on the plateau.
    const ofPlateau = (plateaus[i][1] - plateaus[i][0]) ** 2 / 12;
    return {
      standardError: rate * Math.sqrt(total + ofPlateau),
      interval: [valueAt(axes[i], Math.min(low, x[i])), valueAt(axes[i], Math.max(high, x[i]))],
      fromData: rate * Math.sqrt(sum(variances.slice(0, -1)) + ofPlateau),
      fromSimulation: simulation,
    };
  };

  const movable = covered.filter((i) => !pressed.includes(i));
  const findings = tradeFindings(
    free,
    movable,
    { matrix, correlation, undetermined },
    hasEquality || !!covariance.update,
    takesPriors ? Object.keys(statedPriors(space)) : undefined,
  );
  const byName = <Value>(value: (i: number) => Value) => Object.fromEntries(covered.map((i) => [free[i], value(i)]));
  return { uncertainty: byName(ofAxis), correlations: byName((i) => byName((k) => correlation(i, k))), findings };
}
