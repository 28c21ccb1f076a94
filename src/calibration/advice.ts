// Warnings that a series' residuals call for another loss, or that a row is not what it seems. A series gets one at most.
import { showNumber, showPercent } from "../core/messages/format.js";
import { sortedBy, sum, type Vector } from "../core/numerics/vectors.js";
import { standardDeviation } from "../core/statistics/summaries.js";
import type { Calibration } from "./calibration.js";
import { LEAST_RATIO } from "./losses.js";
import type { Series } from "./observations.js";
import { findOutliers, type Outliers } from "./outliers.js";
import { rankCorrelation, serialCorrelation, type Finding } from "./residuals.js";
import { leveragesOf, processShare, unexplained, type Regression, type Scatter } from "./scatter.js";

export interface Advice {
  readonly warning: string;
  /** Whether a few rows decide the fit, so that what else it seems to show is their doing. */
  readonly isDominated?: boolean;
}

/** For each test, the share of correct fits that it warns of, however many series they have. */
const FALSE_ALARMS = 0.005;
/** Data that never falls is likely to be a running total, so weaker evidence will do. */
const FALSE_ALARMS_IF_RISING = 0.025;
/** In a long series, a weaker correlation is sure but does little harm. */
const LEAST_CORRELATION = 0.3;
/** The tests of correlation rest on approximations that need about so many residuals. */
const LEAST_ROWS = 10;
/** Of the squared residuals. Where the runs' own variation explains more, they are neither independent nor of one size. */
const LARGEST_PROCESS_SHARE = 0.1;
/** Of the data's standard deviation. Smaller residuals are the search's own error, or rounding. */
const EXACT = 1e-3;
/** Rows dominate a loss if they make more than this share of it. */
const DOMINANT = 0.5;
/** So many outliers show heavy tails, whatever their share. */
const MANY_OUTLIERS = 3;
/** A value so many times the fitted one is a slip, even where errors grow with the mean. */
const SLIP = 5;
/** −99, 999, −9999 and so on. */
const MISSING_CODE = /^(-99+|999+)(\.9+)?$/;
/** A code lies beyond the other values by so many times their range. */
const CODE_DISTANCE = 2;

/** One series at the answer. `rows` are the indices of its observations. */
interface Subject {
  readonly calibration: Calibration;
  readonly regression: Regression;
  readonly scatter: Scatter;
  readonly series: Series;
  readonly rows: readonly number[];
}

const valueOf = ({ calibration }: Subject, j: number) => calibration.points[j].value!;

function missingCode(subject: Subject): Advice | undefined {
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
    warning: `${calibration.observations.place(codes[0])}: ${code} is far from the other values of ${series.output}, and was fitted as data${more}. If it stands for a missing value, add missing: [${code}].`,
    isDominated: true,
  };
}

function vanishedOutput(subject: Subject): Advice | undefined {
  const { calibration, regression, rows, series } = subject;
  const j = rows.find((row) => regression.means[row] < LEAST_RATIO * valueOf(subject, row));
  if (series.loss !== "lognormal" || j === undefined) return undefined;
  return {
    warning: `${calibration.observations.place(j)}: the data has ${showNumber(valueOf(subject, j))}, but ${series.output} is ${showNumber(regression.means[j], 3)} there. The lognormal loss compares ratios, so that row outweighs the others. Leave it out, keep the output above 0, or try another loss.`,
    isDominated: true,
  };
}

/** Whether the residuals are the data's own errors, and so can be tested as independent ones. */
function hasOwnErrors(subject: Subject): boolean {
  const { regression, rows } = subject;
  const { means, residuals, patterns, spread } = regression;
  const squaresOf = (change: Vector) => {
    const left = unexplained(change, patterns);
    return sum(rows.map((j) => left[j] ** 2));
  };
  const values = rows.map((j) => valueOf(subject, j));
  const misses = sum(rows.map((j, k) => (values[k] - means[j]) ** 2));
  const [squares, whole] = [squaresOf(residuals), sum(rows.map((j) => residuals[j] ** 2))];
  return (
    (misses * squares) / whole / rows.length > (EXACT * (standardDeviation(values) || values[0])) ** 2 &&
    sum(spread.map(squaresOf)) * processShare(regression) < LARGEST_PROCESS_SHARE * squares
  );
}

function outliersOf({ regression, scatter: { term }, rows }: Subject, falseAlarms: number): Outliers {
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

function outlierAdvice(subject: Subject, { indices, share }: Outliers): Advice | undefined {
  const isDominated = share > DOMINANT;
  if (!isDominated && indices.length < MANY_OUTLIERS) return undefined;
  const { calibration, regression, series, scatter } = subject;
  const [j] = indices;
  const rows = indices.length > 1 ? `This row and ${indices.length - 1} more make` : "This row makes";
  const loss = series.loss === "poisson" ? "negative-binomial" : "huber";
  const remedy = scatter.term.isCount && loss === "huber" ? "" : ` If such values are real, try loss: ${loss}.`;
  return {
    warning: `${calibration.observations.place(j)}: the data has ${showNumber(valueOf(subject, j))}, where the fit has ${showNumber(regression.means[j], 3)}. ${rows} ${showPercent(Number(share.toPrecision(2)))} of the loss of ${series.output}. Correct a slip, or leave the cell blank.${remedy}`,
    isDominated,
  };
}

/** The rows in the order in which they were observed. */
function sequencesOf({ calibration: { points } }: Subject, rows: readonly number[]): number[][] {
  return [sortedBy(rows, (j) => points[j].key ?? points[j].row)];
}

function neverFalls(subject: Subject): boolean {
  return sequencesOf(subject, subject.rows).every((one) =>
    one.every((j, k) => k === 0 || valueOf(subject, j) >= valueOf(subject, one[k - 1])),
  );
}

function unevenAdvice(subject: Subject): Advice {
  const { series, rows } = subject;
  if (series.loss === "lognormal")
    return {
      warning: `The errors of ${series.output} are not in proportion to its size: its small values miss the fit by larger ratios. Try loss: least-squares, or for counts loss: negative-binomial.`,
    };
  const values = rows.map((j) => valueOf(subject, j));
  const remedy = values.every((value) => Number.isInteger(value) && value >= 0)
    ? "If they are counts, try loss: negative-binomial, and otherwise loss: lognormal."
    : values.every((value) => value > 0)
      ? "Try loss: lognormal."
      : "Give each row a standardError, or try loss: lognormal on the rows above 0.";
  return {
    warning: `The errors of ${series.output} grow with its size, which loss: ${series.loss} does not expect. The large values then decide the fit, and the intervals may be too narrow. ${remedy}`,
  };
}

function adviceOn(subject: Subject, seriesCount: number): Advice | undefined {
  const { regression, scatter, series } = subject;
  const { means, residuals } = regression;
  const { isCount } = scatter.term;
  const plain = missingCode(subject) ?? vanishedOutput(subject);
  if (plain || !hasOwnErrors(subject)) return plain;

  const outliers = outliersOf(subject, FALSE_ALARMS / seriesCount);
  const ofOutliers = outlierAdvice(subject, outliers);
  // A count whose mean is below 1 is nearly always 0, and its residual is far from normal.
  const rows = subject.rows.filter((j) => !outliers.indices.includes(j) && (!isCount || means[j] >= 1));
  const isSlip = outliers.indices.some((j) => valueOf(subject, j) / means[j] > SLIP);
  if (ofOutliers?.isDominated && isSlip) return ofOutliers;
  if (rows.length < LEAST_ROWS) return ofOutliers;

  const { patterns } = outliers;
  const left = unexplained(residuals, patterns);
  const isPlain = ({ correlation, chance }: Finding, falseAlarms = FALSE_ALARMS) =>
    correlation > LEAST_CORRELATION && chance < falseAlarms / seriesCount;
  const serial = serialCorrelation(left, patterns, sequencesOf(subject, rows));
  const correlated = `The residuals of ${series.output} are correlated from row to row (${showNumber(serial.correlation, 2)}), so the intervals are too narrow.`;
  if (neverFalls(subject) && isPlain(serial, FALSE_ALARMS_IF_RISING))
    return {
      warning: `${correlated} Its values never fall: if they are running totals, add cumulative: true. Otherwise the model may be missing something.`,
    };

  if (!isCount && !series.areErrorsStated) {
    const leverages = leveragesOf({ means, patterns });
    const sizes = rows.map((j) => Math.abs(left[j]) / Math.sqrt(Math.max(1e-9, 1 - leverages[j])));
    const levels = rows.map((j) => (series.loss === "lognormal" ? -means[j] : Math.abs(means[j])));
    if (isPlain(rankCorrelation(levels, sizes))) return unevenAdvice(subject);
  }
  if (ofOutliers || scatter.misfit || !isPlain(serial)) return ofOutliers;
  return {
    warning: `${correlated} Either the model is missing something, or the errors persist from one row to the next.`,
  };
}

export function adviceOf(calibration: Calibration, regression: Regression, scatters: readonly Scatter[]): Advice[] {
  if (!calibration.isSmooth) return [];
  const { points } = calibration;
  const subjects = scatters.flatMap((scatter) =>
    scatter.term.series.map((series) => {
      const rows = [...points.keys()].filter((j) => points[j].series === series);
      return { calibration, regression, scatter, series, rows };
    }),
  );
  return subjects.flatMap((subject) => adviceOn(subject, subjects.length) ?? []);
}
