// A fit's covariance in the user's parameters, with the warnings that it calls for.
import { rateAt, valueAt } from "../core/space/axis.js";
import { studentQuantile } from "../core/statistics/distributions.js";
import { showNumber } from "../core/messages/format.js";
import { symmetricEigen } from "../core/numerics/matrices.js";
import type { Point } from "../core/protocol.js";
import type { Space } from "../core/space/space.js";
import { clamp, norm, sum } from "../core/numerics/vectors.js";
import type { Component, Covariance } from "./covariance.js";
import type { CalibrationResult, ParameterUncertainty } from "./types.js";

/** A standard deviation, as a share of the range, at which a 95% interval is as wide as the range. */
const VAGUE = 0.25;
const TWINNED = 0.995;

const between = ({ factors }: Component, i: number, k: number) => sum(factors.map((factor) => factor[i] * factor[k]));
const listed = (names: readonly string[]) => `${names.slice(0, -1).join(", ")} and ${names.at(-1)}`;

export function boundWarnings({ axes, free }: Space, x: Point): string[] {
  return axes.flatMap(({ kind, min, max }, i) => {
    if (kind === "choice" || Math.abs(x[i] - 0.5) < 0.5 - 1e-4 || (kind === "integer" && max - min < 3)) return [];
    const [end, bound] = x[i] < 0.5 ? ["lower", min] : ["upper", max];
    return `${free[i]} is on its ${end} bound, ${showNumber(bound)}. The best fit may lie beyond it, and intervals there are rough.`;
  });
}

export function uncertaintyOf(
  space: Space,
  x: Point,
  covered: readonly number[],
  covariance: Covariance,
  hasEquality: boolean,
): Omit<CalibrationResult, "fit"> & { warnings: string[] } {
  const { axes, free } = space;
  const { fromData, fromSimulation, undetermined, isScatterUnknown } = covariance;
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
    if (isScatterUnknown || norm(undetermined.map((direction) => direction[i])) > 1e-3) {
      return { standardError: Infinity, interval: [min, max], fromData: Infinity, fromSimulation: simulation };
    }
    // Satterthwaite's degrees of freedom.
    const total = sum(variances);
    const degrees = 1 / sum(variances.map((variance, c) => (variance / total || 0) ** 2 / components[c].degrees));
    const reach = studentQuantile(0.975, Math.min(1e4, degrees)) * Math.sqrt(total);
    return {
      standardError: rate * Math.sqrt(total),
      interval: [valueAt(axes[i], x[i] - reach), valueAt(axes[i], x[i] + reach)],
      fromData: rate * Math.sqrt(sum(variances.slice(0, -1))),
      fromSimulation: simulation,
    };
  };

  const { values, vectors } = symmetricEigen(matrix);
  const vague = vectors.filter((_, k) => values[k] > VAGUE * VAGUE);
  // Parameters belong together if the vague directions link them, or if they move as one and no equality makes them.
  const link = (i: number, k: number) => Math.abs(between({ factors: vague, degrees: 0 }, i, k));
  const partners = (i: number) =>
    covered.filter(
      (k) =>
        link(i, k) > 0.05 || (matrix[i][i] > 0 && Math.abs(correlation(i, k)) > TWINNED && (i === k || !hasEquality)),
    );
  const groups = covered
    .filter((i) => link(i, i) > 0.05 || partners(i).length > 1)
    .map((i) => partners(i).map((k) => free[k]));
  const warnings = [
    ...new Set(
      groups.map((names) =>
        names.length > 1
          ? `The data cannot determine ${listed(names)} separately: a change in one is made up for by the rest. Fix one of them, or add data.`
          : `The data cannot determine ${names[0]}: its whole range fits about as well. Fix it, or add data.`,
      ),
    ),
  ];
  if (isScatterUnknown)
    warnings.push(
      "There are no more observations than parameters, so the data's scatter is unknown. Give a standardError.",
    );
  const byName = <Value>(value: (i: number) => Value) => Object.fromEntries(covered.map((i) => [free[i], value(i)]));
  return { uncertainty: byName(ofAxis), correlations: byName((i) => byName((k) => correlation(i, k))), warnings };
}
