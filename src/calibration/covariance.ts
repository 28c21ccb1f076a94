// The sandwich estimate. With J the slopes and W the loss's weights, a change e in the data moves the fit by
// Ae, where A = (JᵀWJ)⁻¹JᵀW. So the fit's covariance is AΣAᵀ, for Σ the covariance of the data.
import { combine, dot, norm, sum, type Vector } from "../core/numerics/vectors.js";
import { chiSquareQuantile } from "../core/statistics/distributions.js";
import type { Calibration } from "./calibration.js";
import { modesOf } from "./modes.js";
import { plateausOf, type Sensitivity } from "./sensitivity.js";

/** A covariance in the unit cube, as the sum of these vectors' outer products. */
export interface Component {
  readonly factors: readonly Vector[];
  /** The degrees of freedom behind it. */
  readonly degrees: number;
}

export interface Covariance {
  /** From the data's variation as one run of the process, and from its own independent errors. */
  readonly fromData: readonly Component[];
  readonly fromSimulation: Component;
  /** Orthonormal directions in which the data says nothing. */
  readonly undetermined: readonly (readonly number[])[];
  /** Whether the data is too short to show its own scatter. */
  readonly isScatterUnknown: boolean;
  /** The standard deviation of an observation's own error, over the one that the loss takes it to have. */
  readonly scatter: number;
  /** Present if the residuals are larger than the declared errors, and the runs' variation, could make them. */
  readonly misfit?: { readonly chiSquare: number; readonly degrees: number };
}

/** The share of correct models that are called a bad fit. */
const FALSE_ALARMS = 0.001;

/** `runs` are fresh ones at the answer. With `isStationary`, the exact fit has JᵀW(y − μ) = 0, which they can test. */
export function covarianceOf(
  calibration: Calibration,
  sensitivity: Sensitivity,
  runs: readonly Float64Array[],
  isStationary: boolean,
): Covariance {
  const { points, options, isCount, isScatterDeclared } = calibration;
  const { directions, effectiveRuns } = sensitivity;
  const count = runs.length;
  const means = combine(
    runs,
    runs.map(() => 1 / count),
  );
  const deviations = calibration.deviationsAt(means);
  const whiten = (values: Float64Array) => values.map((value, j) => value / deviations[j]);

  const spread =
    count > 1
      ? runs.map((run) => whiten(combine([run, means], [1, -1])).map((part) => part / Math.sqrt(count - 1)))
      : [];
  const { modes, undetermined } = modesOf(sensitivity, sensitivity.slopes.map(whiten), spread);
  const patterns = modes.map(({ pattern }) => pattern);
  const moves = modes.map(({ weights }) => combine(directions, weights));
  const nowhere = directions[0].map(() => 0);
  const moveOf = (change: Vector, factor = 1) =>
    combine([nowhere, ...moves], [0, ...patterns.map((pattern) => factor * dot(pattern, change))]);
  const unexplained = (change: Vector) =>
    dot(change, change) - sum(patterns.map((pattern) => dot(pattern, change) ** 2));

  const residuals = whiten(calibration.residualsAt(means));
  const isProcess = options.scatter !== "independent" && count > 1;
  // What the runs' own variation leaves of the residuals is put down to independent errors.
  const degrees = points.length - modes.length;
  const ofProcess = sum(spread.map(unexplained)) * (Number(isProcess) + 1 / count);
  const chiSquare = unexplained(residuals);
  const isMisfit = isScatterDeclared && degrees > 0 && chiSquare > largestChiSquare(degrees, ofProcess);
  const isTrusted = isScatterDeclared && !isCount && !isMisfit;
  // Outputs that are printed to few digits cannot be fitted more closely than that.
  const least = Math.max(
    Number(isTrusted || (isCount && !isProcess)),
    (sensitivity.grain?.rounding ?? 0) ** 2 / points.length,
  );
  const factor = isTrusted || degrees <= 0 ? least : Math.max(least, (chiSquare - ofProcess) / degrees);
  const independent = {
    factors: moves.map((move) => move.map((part) => part * Math.sqrt(factor))),
    degrees: factor === least ? Infinity : degrees,
  };
  const ofRuns = spread.map((change) => moveOf(change));

  // Noise in the slopes acts through the residuals: it moves the fit by (JᵀWJ)⁻¹ δJᵀWr.
  const alongResiduals = norm(spread.map((change) => dot(change, residuals)));
  const ofSlopes = sensitivity.slopeErrors.map((errors) =>
    combine([nowhere, ...moves], [0, ...modes.map(({ weights }) => alongResiduals * dot(weights, errors))]),
  );

  // The step that the fresh runs call for is the search's own error, as far as it exceeds their noise.
  // What of it lies within a plateau is counted with the plateau.
  const plateaus = plateausOf(sensitivity, nowhere.length);
  const step = moveOf(residuals, Number(isStationary)).map((part, i) => {
    const halfWidth = (plateaus[i][1] - plateaus[i][0]) / 2;
    return Math.sign(part) * Math.sqrt(Math.max(0, part ** 2 - halfWidth ** 2));
  });
  const scores = step.map(
    (part, i) => (part * part) / (sum(ofRuns.map((move) => move[i] ** 2)) * (1 / count + 1 / effectiveRuns)) || 0,
  );
  const excess = Math.sqrt(Math.max(0, 1 - 1 / Math.max(...scores)));
  return {
    fromData: isProcess ? [{ factors: ofRuns, degrees: count - 1 }, independent] : [independent],
    fromSimulation: {
      factors: [
        ...ofRuns.map((move) => move.map((part) => part / Math.sqrt(effectiveRuns))),
        ...ofSlopes,
        step.map((part) => part * excess),
      ],
      degrees: count > 1 ? count - 1 : Infinity,
    },
    undetermined,
    isScatterUnknown: degrees <= 0 && !isScatterDeclared && !isProcess,
    scatter: Math.sqrt(factor),
    misfit: isMisfit ? { chiSquare, degrees } : undefined,
  };
}

/** The runs' variation adds `ofProcess` to the expected χ². At worst it is all in one pattern, which varies the most. */
function largestChiSquare(degrees: number, ofProcess: number): number {
  const expected = degrees + ofProcess;
  // Satterthwaite's degrees of freedom.
  const effective = expected ** 2 / (degrees - 1 + (1 + ofProcess) ** 2);
  return (expected * chiSquareQuantile(1 - FALSE_ALARMS, effective)) / effective;
}
