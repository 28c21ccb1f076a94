// The sandwich estimate. With J the slopes and W the loss's weights, a change e in the data moves the fit by
// Ae, where A = (JᵀWJ)⁻¹JᵀW. So the fit's covariance is AΣAᵀ, for Σ the covariance of the data.
import { symmetricEigen } from "../core/numerics/matrices.js";
import { combine, dot, norm, orthonormalize, sum, type Vector } from "../core/numerics/vectors.js";
import type { Calibration } from "./calibration.js";
import type { Sensitivity } from "./sensitivity.js";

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
}

/** An eigenvalue this small, with every direction scaled to the same effect, is the error of the slopes. */
const SINGULAR = 1e-9;

/** `runs` are fresh ones at the answer. With `isStationary`, the exact fit has JᵀW(y − μ) = 0, which they can test. */
export function covarianceOf(
  calibration: Calibration,
  sensitivity: Sensitivity,
  runs: readonly Float64Array[],
  isStationary: boolean,
): Covariance {
  const { points, options, observations } = calibration;
  const { directions, effectiveRuns } = sensitivity;
  const count = runs.length;
  const means = combine(
    runs,
    runs.map(() => 1 / count),
  );
  const deviations = means.map((mean, j) =>
    Math.sqrt(calibration.varianceAt(j, Math.max(mean, (points[j].value ?? 0) / 4))),
  );
  const whiten = (values: Float64Array) => values.map((value, j) => value / deviations[j]);

  const columns = sensitivity.slopes.map(whiten);
  const longest = Math.max(...columns.map(norm));
  const lengths = columns.map((column) => Math.max(norm(column), 1e-7 * longest) || 1);
  const { values, vectors } = symmetricEigen(
    columns.map((a, i) => columns.map((b, k) => dot(a, b) / lengths[i] / lengths[k])),
  );
  const weightsOf = (k: number, factor: number) => vectors[k].map((part, i) => (factor * part) / lengths[i]);
  const known = [...values.keys()].filter((k) => values[k] > SINGULAR);
  // Each mode is a unit pattern in the whitened data, with the move of the fit that it causes.
  const patterns = known.map((k) => combine(columns, weightsOf(k, 1 / Math.sqrt(values[k]))));
  const moves = known.map((k) => combine(directions, weightsOf(k, 1 / Math.sqrt(values[k]))));
  const nowhere = directions[0].map(() => 0);
  const moveOf = (change: Vector, factor = 1) =>
    combine([nowhere, ...moves], [0, ...patterns.map((pattern) => factor * dot(pattern, change))]);
  const unexplained = (change: Vector) =>
    dot(change, change) - sum(patterns.map((pattern) => dot(pattern, change) ** 2));

  const spread =
    count > 1
      ? runs.map((run) => whiten(combine([run, means], [1, -1])).map((part) => part / Math.sqrt(count - 1)))
      : [];
  const residuals = whiten(means.map((mean, j) => (calibration.isSmooth ? points[j].value! - mean : 0)));
  const isProcess = options.scatter !== "independent" && count > 1;
  // What the runs' own variation leaves of the residuals is put down to independent errors.
  const degrees = points.length - known.length;
  const left = unexplained(residuals) - sum(spread.map(unexplained)) * (Number(isProcess) + 1 / count);
  const isStated = observations.areErrorsStated || !calibration.isSmooth;
  const isCount = options.loss === "poisson" || options.loss === "negative-binomial";
  const least = Number(isCount && !isProcess);
  const factor = isStated ? 1 : Math.max(least, degrees > 0 ? left / degrees : 0);
  const independent = {
    factors: moves.map((move) => move.map((part) => part * Math.sqrt(factor))),
    degrees: isStated || factor === least ? Infinity : degrees,
  };
  const ofRuns = spread.map((change) => moveOf(change));

  // Noise in the slopes acts through the residuals: it moves the fit by (JᵀWJ)⁻¹ δJᵀWr.
  const alongResiduals = norm(spread.map((change) => dot(change, residuals)));
  const ofSlopes = sensitivity.slopeErrors.map((errors) =>
    combine(
      [nowhere, ...moves],
      [0, ...known.map((k) => alongResiduals * dot(weightsOf(k, 1 / Math.sqrt(values[k])), errors))],
    ),
  );

  // The step that the fresh runs call for is the search's own error, as far as it exceeds their noise.
  const step = moveOf(residuals, Number(isStationary));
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
    undetermined: orthonormalize(
      [...values.keys()].filter((k) => !known.includes(k)).map((k) => [...combine(directions, weightsOf(k, 1))]),
    ),
    isScatterUnknown: degrees <= 0 && !isStated && !isProcess && !isCount,
  };
}
