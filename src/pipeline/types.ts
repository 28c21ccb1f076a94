// The options and result of `optimize`.
import type { ClassificationOptions } from "../../phase1/classification.js";
import type { DirectOptions } from "../../phase1/direct.js";
import type { BudgetedQuadraticOptions } from "../../phase2/budgeted-quadratic.js";
import type { KrigingOptions } from "../../phase2/kriging.js";
import type { PooledOptions } from "../../phase2/pooled/pooled.js";
import type { UobyqaOptions } from "../../phase2/uobyqa/deterministic.js";
import type { NoisyUobyqaOptions } from "../../phase2/uobyqa/noisy.js";
import type { VnspOptions } from "../../phase2/uobyqa/vnsp.js";
import type { TransitionName, TransitionOptions } from "../../transition/regions.js";
import type { Posterior, PosteriorOptions } from "../calibration/posterior/types.js";
import type { PredictionOptions } from "../calibration/prediction/types.js";
import type { CalibrationResult, Observed } from "../calibration/types.js";
import type { Statistic } from "../core/statistics/criteria.js";
import type { Interval } from "../core/statistics/summaries.js";
import type { RunningOptions, SearchOptions } from "../problem/options.js";
import type { Answer, Box, CheckedParameters, ParameterSet, ValuesOf, WithDerived } from "../problem/types.js";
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

/** What decides a study's runs, whoever makes them. */
export interface StudyOptions<X, GivenPosterior = PosteriorOptions> extends SearchOptions<X> {
  /** Default "minimize". */
  readonly goal?: "minimize" | "maximize";
  /** What to optimize in place of the mean. */
  readonly statistic?: Statistic;
  /** Data to calibrate to. The objective then returns the outputs that `match` names. */
  readonly observed?: Observed;
  /** With `observed`: also draw the parameters from their posterior, within the same budget. */
  readonly posterior?: GivenPosterior;
  /** The runs and scenarios of `predict`. They play no part in the study itself. */
  readonly predict?: PredictionOptions;
  /** The fresh runs that estimate the answer's value. Default: from the budget. */
  readonly confirmation?: number;
  /** What to optimize when the objective gives several outputs: arithmetic on their names and the parameters'. */
  readonly formula?: string;
  readonly phase1?: Phase1;
  readonly transition?: Transition;
  readonly phase2?: Phase2;
}

export type OptimizeOptions<Given = Answer, GivenPosterior = PosteriorOptions> = Box &
  StudyOptions<number[], GivenPosterior> &
  RunningOptions<number[], Given>;

export type NamedOptimizeOptions<
  Set extends ParameterSet,
  Given = Answer,
  DerivedName extends string = never,
  GivenPosterior = PosteriorOptions,
> = {
  readonly parameters: CheckedParameters<Set>;
  readonly derived?: Readonly<Record<DerivedName, string | number>>;
} & NoInfer<StudyOptions<ValuesOf<Set>, GivenPosterior>> &
  RunningOptions<NoInfer<ValuesOf<Set>>, Given, NoInfer<WithDerived<ValuesOf<Set>, DerivedName>>>;

/**
 * "budget": the search used its runs. "converged": it could gain no more. "flat": the output never varied.
 * "interrupted": by the signal. "failing": so many runs failed in a row that the rest were saved.
 */
export type StopReason = "budget" | "converged" | "flat" | "interrupted" | "failing";

export interface Candidate<X> {
  readonly x: X;
  readonly value: number;
  readonly interval: Interval;
  /** The successful runs behind the value. */
  readonly runs: number;
  /** With constraints on outputs: whether the means of those runs meet them all. */
  readonly feasible?: boolean;
}

export interface ConstraintResult {
  readonly constraint: string;
  /** The mean, at x, of the side that holds the outputs. */
  readonly value: number;
  readonly interval: Interval;
  /** That the true mean meets the constraint. */
  readonly probability: number;
}

/** The keys of `CalibrationResult` come with `observed`. `Name` is that of any parameter. */
export interface OptimizeResult<X = number[], Name extends string = string> extends Partial<CalibrationResult<Name>> {
  readonly x: X;
  /** With `derived`: those values at x, with any uncertain input at its median. */
  readonly derived?: Readonly<Record<string, number>>;
  /** The mean at x, or the statistic or loss, from runs that played no part in finding or choosing x. */
  readonly value: number;
  /** 95%, for that value. */
  readonly interval: Interval;
  readonly evaluations: number;
  readonly failures: number;
  readonly stopReason: StopReason;
  readonly warnings: string[];
  /** The answer, and then the other local optima that were found, one for each basin. */
  readonly candidates: Candidate<X>[];
  /** What the transition handed to Phase II. A radius is a share of each parameter's range. */
  readonly regions: { readonly x: X; readonly radius: number }[];
  /** With `posterior`, once the study has finished. `uncertainty` and `correlations` then come from its draws. */
  readonly posterior?: Posterior;
  /** From "budgeted-quadratic": the fall in Bayes risk that one more run would bring, less its cost. */
  readonly nextRunWorth?: number;
  /** These two come with constraints on outputs. */
  readonly feasible?: boolean;
  readonly constraints?: ConstraintResult[];
}
