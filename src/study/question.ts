import type { Point } from "../core/protocol.js";
import type { DecisionResult } from "../decisions/shared.js";
import type { Predictor } from "../inference/prediction/predictor.js";
import type { Derived, DerivedValues } from "../problem/formulas/derived.js";
import type { OutputConstraint } from "../problem/problem.js";
import type { StopReason } from "../problem/result.js";
import type { Identity } from "../run/journal/identity.js";
import type { Task } from "../run/task.js";
import type { FrontProblem } from "../tradeoffs/problem.js";

export type Kind = "optimize" | "front" | "select" | "size" | "allocate";

/** The command that runs this kind of study. */
export const commandFor = (kind: Kind): string =>
  `stillpoint ${kind === "optimize" || kind === "front" ? "run" : kind}`;

/** What every kind of result has. */
export type AnyResult = Omit<DecisionResult, "stopReason"> & {
  readonly stopReason: StopReason;
  readonly derived?: DerivedValues;
};

/** What a study file asks, apart from its simulator. */
export interface Question {
  readonly task: Task<AnyResult>;
  readonly identity: Identity;
  /** Of the values that each run is given. */
  readonly names: readonly string[];
  /** Those of them that come from a range. The others are as the file gives them. */
  readonly numberTypes?: ReadonlyMap<string, "real" | "integer">;
  readonly derived: Derived;
  /** Two points at which to try the simulator. */
  readonly probes: readonly [Point, Point];
  /** The outputs that the objective names, and those that serve other ends. */
  readonly outputs: readonly string[];
  readonly constrained: readonly string[];
  /** Those of them that the conditions of a yield name. */
  readonly yieldOutputs?: readonly string[];
  /** The limits on outputs, if the first probe is the user's start. */
  readonly limitsAtStart?: readonly OutputConstraint[];
  /** In a calibration, the outputs that are compared with data. */
  readonly fitted?: readonly string[];
  /** Of a search for trade-offs. */
  readonly objectives?: FrontProblem["objectives"];
  readonly limitedObjectives?: FrontProblem["limitedObjectives"];
  /** Of an optimization or a calibration. */
  readonly predictor?: Predictor;
  /** Whether the file has the key `predict`. */
  readonly asksPrediction?: boolean;
}
