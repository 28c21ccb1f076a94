// A series whose errors are of unknown size has the loss of the size that suits the outputs best: its profile likelihood.
// That is a function of the outputs alone. docs/least-squares.md has the equations.
import { sum, type Vector } from "../../core/numerics/vectors.js";
import { normalCdf } from "../../core/statistics/distributions.js";
import type { DataPoint } from "../data/points.js";
import { profileDispersion } from "./dispersion.js";
import { counts, huber, HUBER_CORNER, type ObservationModel } from "./models.js";

/** Some observations' model, at the size of errors that goes with the outputs. */
export interface Profile {
  readonly model: ObservationModel;
  readonly loss: number;
  /** The loss's derivatives over those of the model's deviance. */
  readonly gain: number;
}

export type Profiler = (means: Vector) => Profile;

/** Of the data's own size. An exact fit is given this scatter, which keeps its loss finite. */
export const LEAST_SCATTER = 1e-6;

function devianceOf(model: ObservationModel, points: readonly DataPoint[], means: Vector): number {
  let total = 0;
  for (let j = 0; j < points.length; j++) total += model.deviance(points[j], means[j]);
  return total;
}

/** The scatter at which the errors are typically as large as the data itself. */
export function sizeOf(points: readonly DataPoint[], unit: ObservationModel): number {
  return (
    Math.sqrt(sum(points.map((point) => point.value! ** 2 / unit.variance(point, point.value!))) / points.length) || 1
  );
}

export function fixedNoise(points: readonly DataPoint[], model: ObservationModel): Profiler {
  return (means) => ({ model, loss: devianceOf(model, points, means), gain: 1 });
}

export function fittedDispersion(points: readonly DataPoint[]): Profiler {
  return (means) => {
    const { dispersion, loss } = profileDispersion(points, means);
    return { model: counts(dispersion), loss, gain: 1 };
  };
}

/** With S the sum of squares, the loss is n log(S / n), up to a constant that makes an exact fit's 0. */
export function fittedScatter(points: readonly DataPoint[], modelOf: (scatter: number) => ObservationModel): Profiler {
  const least = LEAST_SCATTER * sizeOf(points, modelOf(1));
  return (means) => {
    const ratio = devianceOf(modelOf(least), points, means) / points.length;
    return { model: modelOf(least * Math.sqrt(1 + ratio)), loss: points.length * Math.log1p(ratio), gain: 1 };
  };
}

/** Of normal errors: the share within Huber's corner, and their mean square once they are cut at it. */
const WITHIN = 2 * normalCdf(HUBER_CORNER) - 1;
const CUT_SQUARE =
  WITHIN +
  HUBER_CORNER ** 2 * (1 - WITHIN) -
  HUBER_CORNER * Math.sqrt(2 / Math.PI) * Math.exp(-(HUBER_CORNER ** 2) / 2);

/** The scale at which the residuals, cut at the corner, have the mean square that normal errors would. */
function huberScale(squares: Float64Array): number {
  const count = squares.sort().length;
  const totals = new Float64Array(count + 1);
  squares.forEach((square, j) => (totals[j + 1] = totals[j] + square));
  for (let within = count; ; within--) {
    const variance = totals[within] / (count * CUT_SQUARE - (count - within) * HUBER_CORNER ** 2);
    if (!(squares[within - 1] > HUBER_CORNER ** 2 * variance)) return Math.sqrt(variance);
  }
}

/**
 * Huber's "Proposal 2": the scale σ minimizes Q = σ (deviance + n × CUT_SQUARE), and no single outlier can inflate it,
 * as one can the most likely scale. The factor on log Q makes the loss rise by 1 over a standard error.
 */
export function fittedHuberScale(points: readonly DataPoint[]): Profiler {
  const least = LEAST_SCATTER * sizeOf(points, huber(1));
  const constant = points.length * CUT_SQUARE;
  const factor = (2 * points.length * WITHIN ** 2) / CUT_SQUARE;
  return (means) => {
    const squares = Float64Array.from(points, ({ value, weight }, j) => weight * (value! - means[j]) ** 2);
    const model = huber(Math.max(least, huberScale(squares)));
    const total = devianceOf(model, points, means) + constant;
    return { model, loss: factor * Math.log((model.noise * total) / (least * constant)), gain: factor / total };
  };
}
