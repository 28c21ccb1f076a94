// The observations that lie much further from a fit than the others do.
import { dot, indexOfLeast, sum, unitVector, type Vector } from "../../core/numerics/vectors.js";
import { studentCdf } from "../../core/statistics/distributions.js";
import { leveragesOf, unexplained } from "../uncertainty/scatter.js";

/** Each costs a pass over the data. */
const MOST_OUTLIERS = 10;
/** Of the observations. More than this are not the exception. */
const LARGEST_SHARE = 0.2;
/** Fewer degrees of freedom say too little of the other observations' scatter. */
const LEAST_DEGREES = 3;

export interface Outliers {
  /** The furthest first. */
  readonly indices: readonly number[];
  /** Of the squared residuals, the share that a fit without them would be rid of. */
  readonly share: number;
  /** The regression's patterns, and one more for each outlier, which sets it aside. */
  readonly patterns: readonly Float64Array[];
}

/**
 * Sets the observations aside one at a time, and tests each against the scatter of those that are left, as in Rosner's
 * test. Outliers that hide each other are then found with the last of them. `rows` are the observations to look among.
 */
export function findOutliers(
  residuals: Float64Array,
  fitted: readonly Float64Array[],
  rows: readonly number[],
  { leastVariance, falseAlarms }: { leastVariance: number; falseAlarms: number },
): Outliers {
  const patterns = [...fitted];
  const squaresOf = (values: Vector) => sum(rows.map((j) => values[j] ** 2));
  const whole = squaresOf(unexplained(residuals, patterns));
  const indices: number[] = [];
  let found: Outliers = { indices: [], share: 0, patterns: fitted };
  while (indices.length < Math.min(MOST_OUTLIERS, LARGEST_SHARE * rows.length)) {
    const left = unexplained(residuals, patterns);
    const freedom = leveragesOf({ means: residuals, patterns }).map((leverage) => 1 - leverage);
    const gains = rows.map((j) => (freedom[j] > 1e-9 ? left[j] ** 2 / freedom[j] : 0));
    const worst = indexOfLeast(gains.map((gain) => -gain));
    const degrees = sum(rows.map((j) => freedom[j])) - 1;
    if (degrees < LEAST_DEGREES || gains[worst] === 0) break;

    const own = unexplained(unitVector(residuals.length, rows[worst]), patterns);
    const length = Math.sqrt(dot(own, own));
    patterns.push(own.map((part) => part / length));
    indices.push(rows[worst]);
    const rest = squaresOf(unexplained(residuals, patterns));
    const t = Math.sqrt(gains[worst] / Math.max(leastVariance, rest / degrees));
    // Each further step has more ways to find an outlier by chance, so it must be surer.
    const chance = 2 * rows.length * studentCdf(-t, degrees) * indices.length ** 2;
    if (chance < falseAlarms) found = { indices: [...indices], share: 1 - rest / whole, patterns: [...patterns] };
  }
  return found;
}
