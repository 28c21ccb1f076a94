// The runs of a fit, as the vectors that its models are built from.
import type { Site } from "../../src/core/archive.js";
import type { SmoothLoss } from "../../src/core/loss.js";
import { meanOfVectors, type Vector } from "../../src/core/numerics/vectors.js";
import type { Point } from "../../src/core/protocol.js";

/** The successful runs at one point. */
export interface FitRun {
  readonly x: Point;
  readonly loss: number;
  /** F of (1), against which changes of the loss are judged. */
  readonly size: number;
  /** The mean output for each observation. */
  readonly outputs: Float64Array;
  /** The same on the logarithmic scale of (6). */
  readonly logOutputs: Float64Array;
}

export function runAt(site: Site, loss: SmoothLoss): FitRun {
  const outputs = meanOfVectors(site.outputs.map((one) => loss.read(one)));
  const size = loss.sizeAt?.(outputs) ?? site.mean;
  const logOutputs = outputs.map((y, j) => Math.asinh(y / loss.units[j]));
  return { x: site.x, loss: site.mean, size, outputs, logOutputs };
}

/** About what the difference between two sets of outputs would add to a loss of 0, given its curvatures. */
export function lossBetween(one: Vector, other: Vector, curvatures: Vector): number {
  let total = 0;
  for (let j = 0; j < one.length; j++) total += curvatures[j] * (one[j] - other[j]) ** 2;
  return total / 2;
}
