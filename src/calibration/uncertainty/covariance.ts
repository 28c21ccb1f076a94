// The sandwich estimate. With J the slopes and W the loss's weights, a change e in the data moves the fit by
// Ae, where A = (JᵀWJ)⁻¹JᵀW. So the fit's covariance is AΣAᵀ, for Σ the covariance of the data.
import { symmetricEigen } from "../../core/numerics/matrices.js";
import { combine, dot, norm, sum, type Vector } from "../../core/numerics/vectors.js";
import type { Point } from "../../core/protocol.js";
import type { Calibration } from "../calibration.js";
import type { PenalizedLoss } from "../priors/penalized-loss.js";
import { PriorUpdate } from "../priors/update.js";
import { modesOf } from "./modes.js";
import { regressionOf, scatterOf, withForgone, type Regression, type Scatter } from "./scatter.js";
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
  readonly regression: Regression;
  /** For each term of the loss. */
  readonly scatters: readonly Scatter[];
  /** The typical standard deviation of an observation's own error, over the one that the loss takes it to have. */
  readonly scatter: number;
  /** With priors, which `fromData` then includes. */
  readonly update?: PriorUpdate;
}

/** The priors that shaped the answer, x, and whether it is free of every other limit. */
export interface Shaping {
  readonly loss: PenalizedLoss;
  readonly x: Point;
  readonly isFree: boolean;
}

/** `runs` are fresh ones at the answer. With `isStationary`, the exact fit has JᵀW(y − μ) = 0, which they can test. */
export function covarianceOf(
  calibration: Calibration,
  sensitivity: Sensitivity,
  runs: readonly Float64Array[],
  isStationary: boolean,
  shaping?: Shaping,
): Covariance {
  const { points, terms } = calibration;
  const { directions, effectiveRuns } = sensitivity;
  const count = runs.length;
  const unfitted = regressionOf(calibration, runs);
  const { deviations, residuals, spread, isProcess } = unfitted;
  const whiten = (values: Float64Array) => values.map((value, j) => value / deviations[j]);
  const { modes, undetermined } = modesOf(sensitivity, sensitivity.slopes.map(whiten), spread);
  const patterns = modes.map(({ pattern }) => pattern);
  const dataMoves = modes.map(({ weights }) => combine(directions, weights));
  const nowhere = directions[0].map(() => 0);
  const weight = shaping?.loss.scatterAt(calibration.of(unfitted.means)) ?? 1;
  const update =
    shaping &&
    new PriorUpdate(
      shaping.loss.priors,
      shaping.x,
      {
        mean: combine([nowhere, ...dataMoves], [0, ...patterns.map((pattern) => dot(pattern, residuals))]),
        factors: dataMoves.map((move) => move.map((part) => part * weight)),
        undetermined,
      },
      shaping.isFree,
    );
  const moves = update ? dataMoves.map((move) => update.moved(move)) : dataMoves;
  const moveOf = (change: Vector, factor = 1) =>
    combine([nowhere, ...moves], [0, ...patterns.map((pattern) => factor * dot(pattern, change))]);

  const regression = { ...unfitted, patterns };
  const scatters = terms
    .map((term) => scatterOf(term, regression, sensitivity.grain?.rounding ?? 0))
    .map((scatter) => (update ? withForgone(scatter, regression) : scatter));
  const independent = scatters.map(({ term, factor, shares, degrees }): Component => {
    if ((terms.length === 1 && !shares) || moves.length === 0)
      return { factors: moves.map((move) => move.map((part) => part * Math.sqrt(factor))), degrees };
    // One term's errors reach only its own part of each pattern.
    const parts = patterns.map((pattern) => term.partOf(pattern).map((part, j) => part * Math.sqrt(shares?.[j] ?? 1)));
    const { values, vectors } = symmetricEigen(parts.map((one) => parts.map((other) => factor * dot(one, other))));
    const scaled = vectors.map((vector, k) => vector.map((part) => part * Math.sqrt(Math.max(0, values[k]))));
    return { factors: scaled.map((weights) => combine(moves, weights)), degrees };
  });
  const ofRuns = spread.map((change) => moveOf(change));

  // Noise in the slopes acts through the residuals: it moves the fit by (JᵀWJ)⁻¹ δJᵀWr.
  const alongResiduals = norm(spread.map((change) => dot(change, residuals)));
  const ofSlopes = sensitivity.slopeErrors.map((errors) =>
    combine([nowhere, ...moves], [0, ...modes.map(({ weights }) => alongResiduals * dot(weights, errors))]),
  );

  // The step that the fresh runs call for is the search's own error, as far as it exceeds their noise.
  // What of it lies within a plateau is counted with the plateau.
  const plateaus = plateausOf(sensitivity, nowhere.length);
  const step = (update && isStationary ? update.step() : moveOf(residuals, Number(isStationary))).map((part, i) => {
    const halfWidth = (plateaus[i][1] - plateaus[i][0]) / 2;
    return Math.sign(part) * Math.sqrt(Math.max(0, part ** 2 - halfWidth ** 2));
  });
  const scores = step.map(
    (part, i) => (part * part) / (sum(ofRuns.map((move) => move[i] ** 2)) * (1 / count + 1 / effectiveRuns)) || 0,
  );
  const excess = Math.sqrt(Math.max(0, 1 - 1 / Math.max(...scores)));
  return {
    fromData: [
      ...(isProcess ? [{ factors: ofRuns, degrees: count - 1 }] : []),
      ...independent,
      ...(update ? [{ factors: update.factors, degrees: Infinity }] : []),
    ],
    fromSimulation: {
      factors: [
        ...ofRuns.map((move) => move.map((part) => part / Math.sqrt(effectiveRuns))),
        ...ofSlopes,
        step.map((part) => part * excess),
      ],
      degrees: count > 1 ? count - 1 : Infinity,
    },
    undetermined: update?.undetermined ?? undetermined,
    update,
    regression,
    scatters,
    scatter: Math.sqrt(sum(scatters.map(({ term, factor }) => factor * term.points.length)) / points.length),
  };
}
