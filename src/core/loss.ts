import type { Outputs } from "./protocol.js";
import type { Vector } from "./numerics/vectors.js";

/** A smooth function, never negative, of the simulator's mean outputs. */
export interface SmoothLoss {
  /** Where the loss depends on the point too: the axes whose coordinates are the last of the values. */
  readonly axes?: readonly number[];
  /** A run's value for each observation. */
  read(outputs: Outputs): Float64Array;
  /** For each observation, an error that adds about 1 to the loss. */
  readonly units: Vector;
  of(values: Vector): number;
  /** What changes of the loss are large or small beside. Undefined where that is the loss itself, as for a sum of squares. */
  sizeAt?(values: Vector): number | undefined;
  /** By each value. The curvatures are positive, as in Fisher scoring. */
  derivatives(values: Vector): { slopes: Float64Array; curvatures: Float64Array };
}
