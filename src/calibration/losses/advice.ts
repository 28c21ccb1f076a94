// Warnings that a series' residuals call for another loss, or that a row is not what it seems. A series gets one at most.
import { findingsOn, type Finding } from "../../core/messages/findings.js";
import { showNumber } from "../../core/messages/format.js";
import { norm, sortedBy, sum, type Vector } from "../../core/numerics/vectors.js";
import { standardDeviation } from "../../core/statistics/summaries.js";
import type { Calibration } from "../calibration.js";
import { rankCorrelation, serialCorrelation, type Autocorrelation } from "./residuals.js";
import { leveragesOf, processShare, unexplained, type Regression, type Scatter } from "../uncertainty/scatter.js";
import {
  hasSlip,
  missingCode,
  outlierAdvice,
  outliersOf,
  spike,
  valueOf,
  vanishedOutput,
  type Advice,
  type FittedSeries,
} from "./suspect-rows.js";
import type { Outliers } from "./outliers.js";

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
/** Of the scatters of two series. With five degrees of freedom each, chance gives this ratio once in 330 fits. */
const UNLIKE = { ratio: 5, degrees: 5 };

/** Whether the residuals are the data's own errors, and so can be tested as independent ones. */
function hasOwnErrors(subject: FittedSeries): boolean {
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

/** The rows of each group, which are in order of time. */
function sequencesOf({ calibration: { points } }: FittedSeries, rows: readonly number[]): number[][] {
  const starts = [...rows.keys()].filter((k) => k === 0 || points[rows[k]].group !== points[rows[k - 1]].group);
  return starts.map((start, k) => rows.slice(start, starts[k + 1]));
}

function neverFalls(subject: FittedSeries): boolean {
  return sequencesOf(subject, subject.rows).every((one) =>
    one.every((j, k) => k === 0 || valueOf(subject, j) >= valueOf(subject, one[k - 1])),
  );
}

function unevenAdvice(subject: FittedSeries): Advice {
  const { series, rows } = subject;
  if (series.loss === "lognormal")
    return {
      code: "uneven-errors",
      sentence: `The errors of ${series.output} are not in proportion to its size: its small values miss the fit by larger ratios. Try loss: least-squares, or for counts loss: negative-binomial.`,
    };
  const values = rows.map((j) => valueOf(subject, j));
  const remedy = values.every((value) => Number.isInteger(value) && value >= 0)
    ? "If they are counts, try loss: negative-binomial, and otherwise loss: lognormal."
    : values.every((value) => value > 0)
      ? "Try loss: lognormal."
      : "Give each row a standardError, or try loss: lognormal on the rows above 0.";
  return {
    code: "uneven-errors",
    sentence: `The errors of ${series.output} grow with its size, which loss: ${series.loss} does not expect. The large values then decide the fit, and the intervals may be too narrow. ${remedy}`,
  };
}

/** Whether the residuals of the rows that are no outliers are correlated, or of uneven size. */
function patternsIn(subject: FittedSeries, { indices, patterns }: Outliers, seriesCount: number) {
  const { regression, scatter, series } = subject;
  const { means, residuals } = regression;
  const { isCount } = scatter.term;
  // A count whose mean is below 1 is nearly always 0, and its residual is far from normal.
  const rows = subject.rows.filter((j) => !indices.includes(j) && (!isCount || means[j] >= 1));
  if (rows.length < LEAST_ROWS) return {};
  const left = unexplained(residuals, patterns);
  const isPlain = ({ correlation, chance }: Autocorrelation, falseAlarms = FALSE_ALARMS) =>
    correlation > LEAST_CORRELATION && chance < falseAlarms / seriesCount;
  const serial = serialCorrelation(left, patterns, sequencesOf(subject, rows));
  const leverages = leveragesOf({ means, patterns });
  const sizes = rows.map((j) => Math.abs(left[j]) / Math.sqrt(Math.max(1e-9, 1 - leverages[j])));
  const levels = rows.map((j) => (series.loss === "lognormal" ? -means[j] : Math.abs(means[j])));
  return {
    correlation: serial.correlation,
    isCorrelated: isPlain(serial),
    isRunningTotal: !series.isCumulative && neverFalls(subject) && isPlain(serial, FALSE_ALARMS_IF_RISING),
    isUneven: !isCount && !series.areErrorsStated && isPlain(rankCorrelation(levels, sizes)),
  };
}

function adviceOn(subject: FittedSeries, seriesCount: number): Advice | undefined {
  const plain = missingCode(subject) ?? vanishedOutput(subject);
  if (plain || !hasOwnErrors(subject)) return plain;
  const outliers = outliersOf(subject, FALSE_ALARMS / seriesCount);
  const ofOutliers = outlierAdvice(subject, outliers);
  if (hasSlip(subject, outliers)) return ofOutliers;

  const { correlation = 0, isCorrelated, isRunningTotal, isUneven } = patternsIn(subject, outliers, seriesCount);
  const correlated = (cause: string) => ({
    code: "correlated-errors",
    sentence: `The residuals of ${subject.series.output} are correlated from row to row (${showNumber(correlation, 2)}), so the intervals are too narrow. ${cause}`,
  });
  // One fault makes residuals fail several tests, so the most telling comes first.
  if (isRunningTotal)
    return correlated(
      "Its values never fall: if they are running totals, add cumulative: true. Otherwise the model may be missing something.",
    );
  if (isUneven) return spike(subject) ?? unevenAdvice(subject);
  if (ofOutliers) return spike(subject) ?? ofOutliers;
  if (!isCorrelated || subject.scatter.misfit) return undefined;
  return (
    spike(subject) ??
    correlated("Either the model is missing something, or the errors persist from one row to the next.")
  );
}

/** The series of one sum of squares share a scatter. If theirs differ, it is too small for some, and drowns the others. */
function unlikeAdvice(subjects: readonly FittedSeries[]): Finding[] {
  const [{ regression, scatter }] = subjects;
  if (subjects.length < 2 || scatter.term.isScatterDeclared) return [];
  const [left, leverages] = [unexplained(regression.residuals, regression.patterns), leveragesOf(regression)];
  const sizes = subjects.filter(hasOwnErrors).flatMap(({ series, rows }) => {
    const degrees = sum(rows.map((j) => 1 - leverages[j]));
    const size = norm(rows.map((j) => left[j])) / Math.sqrt(degrees);
    return degrees >= UNLIKE.degrees ? [{ name: series.output, size }] : [];
  });
  const sorted = sortedBy(sizes, ({ size }) => size);
  const [least, most] = [sorted.at(0), sorted.at(-1)];
  if (!least || !most || most.size <= UNLIKE.ratio * least.size) return [];
  return findingsOn(most.name, {
    "uneven-errors": `The errors of ${most.name} are about ${showNumber(most.size / least.size, 2)} times those of ${least.name}, but the loss takes them to be alike. So ${least.name} counts for too little, and the intervals may be wrong. Give each series a standardError or a weight, or a loss that fits each one's errors: negative-binomial, lognormal or huber.`,
  });
}

export function adviceOf(
  calibration: Calibration,
  regression: Regression,
  scatters: readonly Scatter[],
): (Finding & Advice)[] {
  if (!calibration.isSmooth) return [];
  const { points } = calibration;
  const byTerm = scatters.map((scatter) =>
    scatter.term.series.map((series) => {
      const rows = [...points.keys()].filter((j) => points[j].series === series);
      return { calibration, regression, scatter, series, rows };
    }),
  );
  const { length } = byTerm.flat();
  return byTerm.flatMap((subjects) => {
    const advice = subjects.flatMap((one) => {
      const own = adviceOn(one, length);
      return own ? { ...own, subject: one.series.output } : [];
    });
    return advice.length > 0 ? advice : unlikeAdvice(subjects);
  });
}
