// Forecasts of a stochastic simulator that follow on from the course that was observed.
import { largestMagnitude } from "../../../core/numerics/vectors.js";
import type { ParameterValues, Space } from "../../../core/space/space.js";
import type { Random } from "../../../core/statistics/random.js";
import { standardDeviation } from "../../../core/statistics/summaries.js";
import { Adjustment, mostFeatures } from "./adjustment.js";
import { departuresOf, featuresOf } from "./course.js";
import { finite, less, type Columns, type Ensemble } from "../ensemble.js";
import type { SeriesErrors } from "../errors.js";
import { ValueRange, scaleOf } from "./scales.js";

/** Each free parameter on its own scale, and each choice but one as 0 or 1. Those that never vary are left out. */
function regressorsOf(space: Space, draws: readonly ParameterValues[]): Float64Array[] {
  const columns = space.free.flatMap((name, i) => {
    const { kind, isLog } = space.axes[i];
    const values = draws.map((draw) => draw[name]);
    if (kind !== "choice") return [Float64Array.from(values, (value) => (isLog ? Math.log(+value) : +value))];
    return [...new Set(values)].slice(1).map((choice) => Float64Array.from(values, (value) => +(value === choice)));
  });
  return columns.flatMap((column) => {
    const deviation = standardDeviation(column);
    return deviation > 0 ? [column.map((value) => (value - column[0]) / deviation)] : [];
  });
}

/** `runs` are the baseline's successes, and `draws` theirs. Undefined if no observed value differs between them. */
export function adjustmentOf(
  observed: ReadonlyMap<Ensemble, SeriesErrors | undefined>,
  runs: readonly number[],
  draws: readonly ParameterValues[],
  space: Space,
  seed: number,
): Adjustment | undefined {
  const groups = [...observed].flatMap(([ensemble, errors]) => departuresOf(ensemble, errors, runs, seed));
  if (groups.length === 0) return undefined;
  return new Adjustment(runs, regressorsOf(space, draws), featuresOf(groups, mostFeatures(runs.length)));
}

/** Gaps that agree to this share of their size are one shift, which another scale would blur. */
const ROUNDING_ERROR = 1e-9;

const spreadOf = (values: Float64Array) => standardDeviation(finite(values));

/**
 * `values` are one output's, by scenario with the baseline first. `known` are the baseline's that were observed exactly.
 * The scenarios that are `apart` from the course keep their own values wherever they differ from the baseline's.
 */
export function followOn(
  adjustment: Adjustment,
  values: readonly Columns[],
  known: ReadonlyMap<number, number>,
  apart: ReadonlySet<number>,
  random: Random,
): Columns[] {
  const range = new ValueRange(values[0]);
  const { apply, invert } = scaleOf(values[0], range);
  const uniforms = values[0].map((column) => column.map(() => random.uniform()));
  const before = values[0].map((column) => column.map(apply));
  const after = before.map((column, place) => {
    const adjusted = adjustment.apply(column);
    return known.has(place)
      ? adjusted.map((value) => (Number.isNaN(value) ? NaN : apply(known.get(place)!)))
      : adjusted;
  });
  const baseline = after.map((column, place) =>
    column.map((value, k) =>
      Number.isNaN(value) ? NaN : (known.get(place) ?? range.admit(invert(value), uniforms[place][k])),
    ),
  );

  const scenarios = values.slice(1).map((columns, s) => {
    const own = new ValueRange([...values[0], ...columns]);
    // A scenario may lead below 0, where the baseline's scale does not reach.
    const isOnScale = own.least >= Math.min(0, range.least) || range.least < 0;
    return columns.map((column, place) => {
      const admit = (value: number, k: number) => own.admit(value, uniforms[place][k]);
      const plainGaps = less(column, values[0][place]);
      const isShift = spreadOf(plainGaps) <= ROUNDING_ERROR * largestMagnitude(finite(plainGaps));
      if (apart.has(s + 1) && !(isShift && finite(plainGaps).length > 0)) return column;
      if (finite(plainGaps).length === 0) return adjustment.apply(column).map(admit);
      if (isShift || !isOnScale)
        return adjustment
          .apply(plainGaps)
          .map((gap, k) => (gap === 0 ? baseline[place][k] : admit(baseline[place][k] + gap, k)));
      const scaled = column.map(apply);
      const gaps = less(scaled, before[place]);
      // Adjusting the gap keeps a small effect sharp. A scenario that ends the outbreak is better adjusted by itself.
      if (spreadOf(gaps) > spreadOf(scaled)) return adjustment.apply(scaled).map((value, k) => admit(invert(value), k));
      return adjustment
        .apply(gaps)
        .map((gap, k) => (gap === 0 ? baseline[place][k] : admit(invert(after[place][k] + gap), k)));
    });
  });
  return [baseline, ...scenarios];
}

/** For each place, the share of the variance that the adjustment removed. */
export function explainedBy(before: Columns, after: Columns): number[] {
  return before.map((column, place) => Math.max(0, 1 - (spreadOf(after[place]) / spreadOf(column)) ** 2 || 0));
}
