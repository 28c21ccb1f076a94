import type { Scalar } from "./numerics/operations.js";
import type { Outputs, Point } from "./protocol.js";

/** A study's objectives and limits, as known formulas over the values that a run gives. */
export interface Formulation {
  /** The length of each output that the formulas read. A parameter that they name counts as one. */
  readonly lengths: readonly number[];
  /** Where among the values those parameters are. */
  readonly parameters: readonly number[];
  /** Those outputs of the run at x, end to end. Undefined if it has other lengths, or its lists are selected by other values. */
  readonly read: (outputs: Outputs, x: Point) => Float64Array | undefined;
  /** What they come to in one run. Objectives are minimized, and the others are met at or below 0. */
  of(values: readonly Scalar[]): { objectives: Scalar[]; excesses: Scalar[]; conditions: Scalar[] };
  /** Whether the objective is the share of runs that meet all the conditions. */
  readonly maximizesYield?: boolean;
  /** Where that share is the last limit: the least that it may be. */
  readonly leastYield?: number;
  /** For an exact simulator that is handed built values. They have a cube of their own, which begins with the study's axes. */
  readonly builds?: {
    /** Where the run at x was really made. */
    placeOf(outputs: Outputs, x: Point): Point;
    /** Where a run at any x would be, with this seed. */
    draw(seed: number): (x: Point) => Point;
  };
}
