// Tests of whether a series' residuals are what its loss takes them to be. Each gives a chance under a correct model.
import { dot, sortedBy, sum, type Vector } from "../../core/numerics/vectors.js";
import { normalCdf, studentCdf } from "../../core/statistics/distributions.js";

export interface Autocorrelation {
  readonly correlation: number;
  /** Of a correlation at least so high. */
  readonly chance: number;
}

/** Less their mean. Equal values share a rank. */
function centredRanks(values: readonly number[]): number[] {
  const order = sortedBy([...values.keys()], (j) => values[j]);
  const ranks = values.map(() => 0);
  for (let first = 0, last = 0; first < order.length; first = ++last) {
    while (last + 1 < order.length && values[order[last + 1]] === values[order[first]]) last++;
    for (let k = first; k <= last; k++) ranks[order[k]] = (first + last - (order.length - 1)) / 2;
  }
  return ranks;
}

/** Spearman's correlation, which an outlier cannot sway. */
export function rankCorrelation(one: readonly number[], other: readonly number[]): Autocorrelation {
  const [a, b] = [centredRanks(one), centredRanks(other)];
  const correlation = dot(a, b) / Math.sqrt(dot(a, a) * dot(b, b)) || 0;
  const degrees = one.length - 2;
  return {
    correlation,
    chance: studentCdf(-correlation * Math.sqrt(degrees / Math.max(0, 1 - correlation ** 2)), degrees),
  };
}

/**
 * The correlation of neighbouring residuals within each of the sequences. A fit makes it negative, by what the
 * `patterns` have in common between neighbours, so the chance is that of Moran's test for a regression's residuals.
 */
export function serialCorrelation(
  residuals: Vector,
  patterns: readonly Vector[],
  sequences: readonly (readonly number[])[],
): Autocorrelation {
  const rows = sequences.flat();
  const lagged = (a: Vector, b: Vector) =>
    sum(sequences.flatMap((one) => one.slice(1).map((j, k) => (a[j] * b[one[k]] + b[j] * a[one[k]]) / 2)));
  const squares = (a: Vector) => sum(rows.map((j) => a[j] ** 2));
  const neighbourSquares = (a: Vector) =>
    sum(sequences.flatMap((one) => one.map((_, k) => (((a[one[k - 1]] ?? 0) + (a[one[k + 1]] ?? 0)) / 2) ** 2)));
  // With A the matrix of `lagged`, and M the projection on the residuals, these are the traces of M, MA and MAMA.
  const degrees = rows.length - sum(patterns.map(squares));
  const first = -sum(patterns.map((pattern) => lagged(pattern, pattern)));
  const second =
    (rows.length - sequences.length) / 2 -
    2 * sum(patterns.map(neighbourSquares)) +
    sum(patterns.flatMap((one) => patterns.map((other) => lagged(one, other) ** 2)));
  const variance = (2 * (degrees * second - first ** 2)) / (degrees ** 2 * (degrees + 2));
  const correlation = lagged(residuals, residuals) / squares(residuals) || 0;
  return { correlation, chance: variance > 0 ? normalCdf((first / degrees - correlation) / Math.sqrt(variance)) : 1 };
}
