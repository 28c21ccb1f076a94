// How noise compares with the outputs' curvature, which sets how small a descent's region may usefully be.
// Equations are those of docs/least-squares.md.
import type { Site } from "../../src/core/archive.js";
import type { SmoothLoss } from "../../src/core/loss.js";
import { clamp } from "../../src/core/numerics/vectors.js";
import { squaredDistance } from "./runs.js";

export interface NoiseLevel {
  /** ν of (13): what noise adds to the loss of one run. */
  readonly bias: number;
  /** The loss of the point where that was measured. */
  readonly measuredAt: number;
}

/** One surprising run may change the estimate of the curvature by at most this factor. */
const LARGEST_REVISION = 100;

/** From the first and last runs of a site. */
export function noiseLevelAt({ outputs, mean }: Site, loss: SmoothLoss): NoiseLevel {
  const [first, last] = [loss.read(outputs[0]), loss.read(outputs.at(-1)!)];
  return { bias: squaredDistance(first, last, loss.derivatives(first).curvatures) / 2, measuredAt: mean };
}

/** The standard deviation of one run's loss, if noise is spread evenly over the observations. */
export function lossDeviation(bias: number, loss: number, observations: number): number {
  return 2 * Math.sqrt((bias * Math.max(loss, bias)) / observations);
}

/** The next estimate (13) of the curvature's size, given the squared error of a prediction and its expected parts. */
export function reviseCurvature(
  curvature: number,
  squaredError: number,
  { ofCurvature, ofNoise }: { ofCurvature: number; ofNoise: number },
): number {
  const surprise = squaredError / (curvature * (ofCurvature + ofNoise));
  return curvature * Math.sqrt(clamp(surprise || 1, LARGEST_REVISION ** -2, LARGEST_REVISION ** 2));
}
