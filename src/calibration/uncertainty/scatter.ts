// How large each term's own errors are, judged by the residuals that neither the fit nor the runs' variation explains.
import { combine, dot, meanOfVectors, sum, type Vector } from "../../core/numerics/vectors.js";
import { chiSquareQuantile } from "../../core/statistics/distributions.js";
import type { Calibration } from "../calibration.js";
import type { Term } from "../losses/terms.js";

/** The fit as a linear regression. Each observation is divided by the standard deviation that the loss takes it to have. */
export interface Regression {
  readonly means: Float64Array;
  readonly deviations: Float64Array;
  readonly residuals: Float64Array;
  /** Orthonormal: the changes in the outputs that the parameters can make. */
  readonly patterns: readonly Float64Array[];
  /** The covariance of one run is the sum of these vectors' outer products. */
  readonly spread: readonly Float64Array[];
  /** Whether the data is taken to vary as one run does. */
  readonly isProcess: boolean;
}

export interface Scatter {
  readonly term: Term;
  /** The variance of an observation's own error, over the one that the loss takes it to have. */
  readonly factor: number;
  /** How that variance is shared among the observations, with a mean of 1. Undefined if evenly. */
  readonly shares?: Float64Array;
  /** The degrees of freedom behind the factor. */
  readonly degrees: number;
  /** Whether the data is too short to show it. */
  readonly isUnknown: boolean;
  /** Present if the residuals are larger than the declared errors, and the runs' variation, could make them. */
  readonly misfit?: { readonly chiSquare: number; readonly degrees: number };
}

/** The share of correct models that are called a bad fit. */
const FALSE_ALARMS = 0.001;
/** Huber's scale, and his share of residuals within the corner, are as uncertain as a variance from half the data. */
const HUBER_EFFICIENCY = 0.5;

/** With no parameters yet. `runs` are fresh ones at the answer. */
export function regressionOf(calibration: Calibration, runs: readonly Float64Array[]): Regression {
  const count = runs.length;
  const means = meanOfVectors(runs);
  const deviations = calibration.deviationsAt(means);
  const whiten = (values: Float64Array) => values.map((value, j) => value / deviations[j]);
  const spread =
    count > 1
      ? runs.map((run) => whiten(combine([run, means], [1, -1])).map((part) => part / Math.sqrt(count - 1)))
      : [];
  const isProcess = calibration.options.scatter !== "independent" && count > 1;
  return { means, deviations, residuals: whiten(calibration.residualsAt(means)), patterns: [], spread, isProcess };
}

/** What is left of a change in the outputs once the parameters have made up for all that they can. */
export function unexplained(change: Vector, patterns: readonly Vector[]): Float64Array {
  return combine([change, ...patterns], [1, ...patterns.map((pattern) => -dot(pattern, change))]);
}

/** For each observation, the share of a change in it that the fit follows. */
export function leveragesOf({ means, patterns }: Pick<Regression, "means" | "patterns">): Float64Array {
  return means.map((_, j) => sum(patterns.map((pattern) => pattern[j] ** 2)));
}

/** How many times one run's variance the residuals hold: that of the data, and that of the mean of the runs. */
export function processShare({ spread, isProcess }: Regression): number {
  return Number(isProcess) + 1 / Math.max(1, spread.length);
}

/** `rounding` is the length of the outputs' rounding error. */
export function scatterOf(term: Term, regression: Regression, rounding: number): Scatter {
  const { means, residuals, patterns, spread, isProcess } = regression;
  const { points, isCount, isScatterDeclared, isProfiled } = term;
  const isWhole = points.length === means.length;
  const squaresOf = (change: Vector) =>
    isWhole
      ? dot(change, change) - sum(patterns.map((pattern) => dot(pattern, change) ** 2))
      : sum(term.partOf(unexplained(change, patterns)).map((part) => part * part));
  const fitted = isWhole ? patterns.length : sum(term.partOf(leveragesOf(regression)));
  const degrees = points.length - fitted;
  const hasDegrees = degrees >= 1;
  // What the runs' own variation leaves of the residuals is put down to independent errors.
  const ofProcess = sum(spread.map(squaresOf)) * processShare(regression);
  const chiSquare = squaresOf(residuals);
  const isMisfit = isScatterDeclared && hasDegrees && chiSquare > largestChiSquare(degrees, ofProcess);
  const isTrusted = isScatterDeclared && !isCount && term.loss !== "huber" && !isMisfit;
  // Counts vary no less than Poisson's, unless the runs have drawn that variation themselves.
  const hasFloor = isCount
    ? !isProcess && (isScatterDeclared || term.profileAt(means).model.noise === Infinity)
    : isScatterDeclared;
  // Outputs that are printed to few digits cannot be fitted more closely than that.
  const least = Math.max(Number(hasFloor && (isCount || !isMisfit)), rounding ** 2 / means.length);
  const factor = isTrusted || !hasDegrees ? least : Math.max(least, (chiSquare - ofProcess) / degrees);
  return {
    term,
    factor,
    shares: isProfiled && isProcess && hasDegrees ? sharesOf(term, regression, chiSquare / degrees) : undefined,
    degrees: factor === least ? Infinity : term.loss === "huber" ? Math.max(1, HUBER_EFFICIENCY * degrees) : degrees,
    isUnknown: !hasDegrees && !isScatterDeclared && (isProfiled || !isProcess),
    misfit: isMisfit ? { chiSquare, degrees } : undefined,
  };
}

/** Priors may hold the fit away from the data's best. Errors of unknown size must then cover that gap too. */
export function withForgone(scatter: Scatter, { residuals, patterns }: Regression): Scatter {
  const { term, factor, degrees } = scatter;
  if (term.isScatterDeclared) return scatter;
  const forgone = term.partOf(combine([residuals, unexplained(residuals, patterns)], [1, -1]));
  const count = term.points.length;
  return { ...scatter, factor: Math.max(factor, (factor * Math.min(degrees, count) + dot(forgone, forgone)) / count) };
}

/** A fitted variance is that of the whole residual, so an observation's own error is what its runs leave of the `total`. */
function sharesOf(term: Term, regression: Regression, total: number): Float64Array | undefined {
  const ofRuns = term.partOf(regression.means.map((_, j) => sum(regression.spread.map((change) => change[j] ** 2))));
  const left = ofRuns.map((variance) => Math.max(0, total - processShare(regression) * variance));
  const average = sum(left) / left.length;
  return average > 0 ? left.map((variance) => variance / average) : undefined;
}

/** The runs' variation adds `ofProcess` to the expected χ². At worst it is all in one pattern, which varies the most. */
function largestChiSquare(degrees: number, ofProcess: number): number {
  const expected = degrees + ofProcess;
  // Satterthwaite's degrees of freedom.
  const effective = expected ** 2 / (degrees - 1 + (1 + ofProcess) ** 2);
  return (expected * chiSquareQuantile(1 - FALSE_ALARMS, effective)) / effective;
}
