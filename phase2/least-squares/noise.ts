// What noise adds to the loss, and how wide a region must be for the outputs' slopes to show through it.
// Equations are those of docs/least-squares.md.
import type { Site } from "../../src/core/archive.js";
import type { SmoothLoss } from "../../src/core/loss.js";
import { symmetricEigen, type Rows } from "../../src/core/numerics/matrices.js";
import { lossBetween } from "./runs.js";
import { TUNING } from "./tuning.js";

/** ν of (13): what noise adds to the loss of one run, judged by the first and last runs of a site. */
export function noiseBiasAt({ outputs }: Site, loss: SmoothLoss): number {
  const [first, last] = [loss.read(outputs[0]), loss.read(outputs.at(-1)!)];
  return lossBetween(first, last, loss.derivatives(first).curvatures) / 2;
}

/** The standard deviation of one run's sum of squares, if noise is spread evenly over the observations. */
export function lossDeviation(bias: number, loss: number, observations: number): number {
  return 2 * Math.sqrt((bias * Math.max(loss - bias / 2, bias / 2)) / observations);
}

/** The least half width (13) along a direction of this sensitivity. */
export function leastWidth(bias: number, sensitivity: number): number {
  if (bias === 0) return 0;
  return Math.min(TUNING.widestForNoise, Math.sqrt((TUNING.signalToNoise * bias) / Math.max(0, sensitivity)));
}

/** The semi-axes (18) of the region on whose edge the outputs stand equally far above the noise. */
export function semiAxesFor(bias: number, sensitivity: Rows): number[][] {
  const { values, vectors } = symmetricEigen(sensitivity);
  return vectors.map((vector, k) => vector.map((part) => part * leastWidth(bias, values[k])));
}
