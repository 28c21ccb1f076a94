// The methods and the result of a search for the best point.
import type { ClassificationOptions } from "../../phase1/classification.js";
import type { DirectOptions } from "../../phase1/direct.js";
import type { BudgetedQuadraticOptions } from "../../phase2/budgeted-quadratic.js";
import type { KrigingOptions } from "../../phase2/kriging.js";
import type { PooledOptions } from "../../phase2/pooled/pooled.js";
import type { UobyqaOptions } from "../../phase2/uobyqa/deterministic.js";
import type { NoisyUobyqaOptions } from "../../phase2/uobyqa/noisy.js";
import type { VnspOptions } from "../../phase2/uobyqa/vnsp.js";
import type { TransitionName, TransitionOptions } from "../../transition/regions.js";
import type { ParameterValues } from "../core/space/space.js";
import type { CalibrationResult } from "../calibration/types.js";
import type { Estimate, Interval } from "../core/statistics/summaries.js";
import type { PointResult } from "../problem/result.js";
import type { Method } from "./methods/user-method.js";

/** A method's name, alone or with its options. `budget` caps the runs of the phase. */
type Named<Name, Options = unknown> = Name | ({ readonly method: Name; readonly budget?: number } & Options);

export type Phase1 =
  | Named<"auto" | "none" | "latin-hypercube" | Method>
  | Named<"budgeted-quadratic", BudgetedQuadraticOptions>
  | Named<"direct", DirectOptions>
  | Named<"classification", ClassificationOptions>;

export type Phase2 =
  | Named<"auto" | "none" | Method>
  | Named<"pooled" | "gauss-newton", PooledOptions>
  | Named<"budgeted-quadratic", BudgetedQuadraticOptions>
  | Named<"kriging", KrigingOptions>
  | Named<"uobyqa", UobyqaOptions>
  | Named<"vnsp", VnspOptions>
  | Named<"noisy-uobyqa", NoisyUobyqaOptions>;

export type Transition = "auto" | TransitionName | ({ readonly method: "auto" | TransitionName } & TransitionOptions);

/** Points of a sweep, as values of the output `axis`. Without one, they are positions in the list, from 1. */
export interface SweepPlaces {
  readonly axis?: string;
  readonly values: number[];
}

export interface ConditionResult {
  readonly condition: string;
  /** The share of builds that meet it. A run that failed does not. */
  readonly passing: Estimate;
  /** For a condition on a sweep: where a build came nearest to breaking it, or broke it most. */
  readonly tightest?: SweepPlaces;
}

export interface ConstraintResult {
  readonly constraint: string;
  /** The mean, at x, of the side that holds the outputs. */
  readonly value: number;
  readonly interval: Interval;
  /** That the true mean meets the constraint. */
  readonly probability: number;
  /** With tolerances or uncertain inputs: the share of builds that meet it. A run that failed does not. */
  readonly passing?: Estimate;
  /** Whether x lies on the limit or beyond it, as nearly as the search can tell. */
  readonly binds?: boolean;
  /** For a limit on a sweep: where a run at x came nearest to breaking it, or broke it most. */
  readonly tightest?: SweepPlaces;
}

/** The keys of `CalibrationResult` come with `observed`. `Name` is that of any parameter. */
export interface SearchResult<X = ParameterValues, Name extends string = string>
  extends PointResult<X>, Partial<CalibrationResult<Name>> {
  /** From "budgeted-quadratic": the fall in Bayes risk that one more run would bring, less its cost. */
  readonly nextRunWorth?: number;
  /** These two come with constraints on outputs. */
  readonly feasible?: boolean;
  readonly constraints?: ConstraintResult[];
  /** The constraints on parameters alone that x lies on, if any. */
  readonly bindingOnParameters?: string[];
  /** With `yield`: the share of builds that meet all its conditions. A run that failed does not. */
  readonly yield?: Estimate;
  readonly conditions?: ConditionResult[];
}
