// Effects and their standard errors, from studies that differ by chance as well.
import jstat from "jstat";
import { inverse, Matrix } from "ml-matrix";
import { average } from "../support.js";

/** The mean of paired differences. */
export function pairedEffect(differences) {
  const mean = average(differences);
  const degrees = differences.length - 1;
  return { mean, error: Math.sqrt(average(differences.map((one) => (one - mean) ** 2)) / degrees), degrees };
}

/**
 * The effect of each factor, by least squares with a level for each group. A row has the `factors` that apply to it, as
 * 0 or 1, and its `value`. The errors are the jackknife's (HC3), since some groups scatter far more than others.
 */
export function factorEffects(groups) {
  const rows = groups.flatMap((group) => {
    const means = group[0].factors.map((_, k) => average(group.map(({ factors }) => factors[k])));
    const level = average(group.map(({ value }) => value));
    return group.map(({ factors, value }) => ({
      x: factors.map((one, k) => one - means[k]),
      y: value - level,
      size: group.length,
    }));
  });
  const degrees = rows.length - groups.length - rows[0].x.length;
  if (degrees < 1) return rows[0].x.map(() => ({ mean: NaN, error: NaN, degrees }));
  const design = new Matrix(rows.map(({ x }) => x));
  const weights = inverse(design.transpose().mmul(design), true).mmul(design.transpose());
  const means = weights.mmul(Matrix.columnVector(rows.map(({ y }) => y)));
  // Each as it would be had its row been left out.
  const residuals = rows.map(({ x, y, size }, i) => {
    const along = (column) => x.reduce((total, part, k) => total + part * column[k], 0);
    return (y - along(means.getColumn(0))) / (1 - 1 / size - along(weights.getColumn(i)));
  });
  return weights.to2DArray().map((row, k) => {
    const squares = row.reduce((total, weight, i) => total + (weight * residuals[i]) ** 2, 0);
    return { mean: means.get(k, 0), error: Math.sqrt(squares), degrees };
  });
}

/** Whether the effect's 95% interval leaves out 0. */
export const isClear = ({ mean, error, degrees }) =>
  degrees >= 1 && Math.abs(mean) > jstat.studentt.inv(0.975, degrees) * error;

const marked = (effect, text) => (isClear(effect) ? `**${text}**` : text);

/** An effect on a logarithm, as a factor. One standard error multiplies or divides it. */
export function showFactor(effect) {
  if (effect.mean === 0 && !effect.error) return "same";
  return marked(effect, `${Math.exp(effect.mean).toFixed(2)} ×/÷ ${Math.exp(effect.error).toFixed(2)}`);
}

/** An effect on a share, in percentage points. */
export function showPoints(effect) {
  const { mean, error } = effect;
  return marked(effect, `${mean > 0 ? "+" : ""}${(100 * mean).toFixed(1)} ± ${(100 * error).toFixed(1)}`);
}
