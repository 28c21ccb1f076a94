// Names the rows that decide a fit, and may not be what they seem.
import type { Finding } from "../../core/messages/findings.js";
import { showNumber, showPercent } from "../../core/messages/format.js";
import { sortedBy } from "../../core/numerics/vectors.js";
import type { Calibration } from "../calibration.js";
import type { Series } from "../data/points.js";
import { LEAST_RATIO } from "./models.js";
import { findOutliers, type Outliers } from "./outliers.js";
import type { Regression, Scatter } from "../uncertainty/scatter.js";

export interface Advice extends Omit<Finding, "subject"> {
  /** Whether a few rows decide the fit, so that what else it seems to show is their doing. */
  readonly isDominated?: boolean;
}

/** Rows dominate a loss if they make more than this share of it. */
const DOMINANT = 0.5;
/** So many outliers show heavy tails, whatever their share. */
const MANY_OUTLIERS = 3;
/** A value so many times the fitted one, or any other, is a slip, even where errors grow with the mean. */
const SLIP = 5;
/** −99, 999, −9999 and so on. */
const MISSING_CODE = /^(-99+|999+)(\.9+)?$/;
/** A code lies beyond the other values by so many times their range. */
const CODE_DISTANCE = 2;

/** One series at the answer. `rows` are the indices of its observations. */
export interface FittedSeries {
  readonly calibration: Calibration;
  readonly regression: Regression;
  readonly scatter: Scatter;
  readonly series: Series;
  readonly rows: readonly number[];
}

export const valueOf = ({ calibration }: FittedSeries, j: number) => calibration.points[j].value!;

const rowOf = (subject: FittedSeries, j: number) =>
  `${subject.calibration.observations.place(j)}: the data ${subject.series.isCumulative ? "rises by" : "has"} ${showNumber(valueOf(subject, j))}`;

export function missingCode(subject: FittedSeries): Advice | undefined {
  const { calibration, rows, series } = subject;
  const isCode = (j: number) => MISSING_CODE.test(String(valueOf(subject, j)));
  const others = Float64Array.from(
    rows.filter((j) => !isCode(j)),
    (j) => valueOf(subject, j),
  ).sort();
  const [low, high] = [others[0], others[others.length - 1]];
  const isFar = (value: number) =>
    Math.max(low - value, value - high) > CODE_DISTANCE * (high - low) || (value < 0 && low >= 0);
  const codes = rows.filter((j) => isCode(j) && isFar(valueOf(subject, j)));
  if (codes.length === 0) return undefined;
  const code = valueOf(subject, codes[0]);
  const more = codes.length > 1 ? `, as were ${codes.length - 1} more like it` : "";
  return {
    code: "missing-code",
    sentence: `${calibration.observations.place(codes[0])}: ${code} is far from the other values of ${series.output}, and was fitted as data${more}. If it stands for a missing value, add missing: [${code}].`,
    isDominated: true,
  };
}

export function vanishedOutput(subject: FittedSeries): Advice | undefined {
  const { regression, rows, series } = subject;
  const j = rows.find((row) => regression.means[row] < LEAST_RATIO * valueOf(subject, row));
  if (series.loss !== "lognormal" || j === undefined) return undefined;
  return {
    code: "outlier",
    sentence: `${rowOf(subject, j)}, but ${series.output} is ${showNumber(regression.means[j], 3)} there. The lognormal loss compares ratios, so that row outweighs the others. Leave it out, keep the output above 0, or try another loss.`,
    isDominated: true,
  };
}

export function outliersOf({ regression, scatter: { term }, rows }: FittedSeries, falseAlarms: number): Outliers {
  const { means, patterns } = regression;
  const residuals = regression.residuals.slice();
  if (term.isCount) {
    // The roots of their deviances are nearly normal, where counts themselves are skewed.
    const { model } = term.profileAt(means);
    for (const j of rows) {
      const deviance = model.deviance(term.points[j - term.start], means[j]);
      residuals[j] = Math.sign(residuals[j]) * Math.sqrt(Math.max(0, deviance));
    }
  }
  // Huber's loss has already cut its residuals.
  return findOutliers(residuals, patterns, term.loss === "huber" ? [] : rows, {
    leastVariance: Number(term.isCount || term.isScatterDeclared),
    falseAlarms,
  });
}

export function outlierAdvice(subject: FittedSeries, { indices, share }: Outliers): Advice | undefined {
  const isDominated = share > DOMINANT;
  if (!isDominated && indices.length < MANY_OUTLIERS) return undefined;
  const { regression, series, scatter } = subject;
  const [j] = indices;
  const rows = indices.length > 1 ? `this row and ${indices.length - 1} more` : "this row";
  const remedy =
    series.loss === "negative-binomial"
      ? ""
      : ` If such values are real, try loss: ${scatter.term.isCount ? "negative-binomial" : "huber"}.`;
  return {
    code: "outlier",
    sentence: `${rowOf(subject, j)}, where the fit has ${showNumber(regression.means[j], 3)}. A fit without ${rows} would be rid of ${showPercent(Number(share.toPrecision(2)))} of the loss of ${series.output}. Correct a slip, or leave the cell blank.${remedy}`,
    isDominated,
  };
}

/** Whether an outlier is too large for errors that grow with the mean to explain. */
export function hasSlip(subject: FittedSeries, { indices, share }: Outliers): boolean {
  return share > DOMINANT && indices.some((j) => valueOf(subject, j) / subject.regression.means[j] > SLIP);
}

/** A value far above all the others. A fit may bend to it so well that only the other rows have residuals. */
export function spike(subject: FittedSeries): Advice | undefined {
  const [first, second] = sortedBy(subject.rows, (j) => -Math.abs(valueOf(subject, j)));
  const ratio = Math.abs(valueOf(subject, first) / valueOf(subject, second));
  if (!(ratio > SLIP && ratio < Infinity)) return undefined;
  return {
    code: "outlier",
    sentence: `${rowOf(subject, first)}, which is ${showNumber(ratio, 2)} times any other value of ${subject.series.output}. The fit bends to it, and misses the rest. Correct a slip, or leave the cell blank.`,
    isDominated: true,
  };
}
