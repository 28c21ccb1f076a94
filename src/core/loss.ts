import type { Outputs } from "./protocol.js";
import type { Vector } from "./numerics/vectors.js";

/** A sum over observations of smooth functions of the simulator's mean outputs. */
export interface SmoothLoss {
  /** A run's value for each observation. */
  read(outputs: Outputs): Float64Array;
  /** For each observation, an error that adds about 1 to the loss. */
  readonly units: Vector;
  of(values: Vector): number;
  /** By each value. The curvatures are positive, as in Fisher scoring. */
  derivatives(values: Vector): { slopes: Float64Array; curvatures: Float64Array };
}
