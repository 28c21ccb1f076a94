// The options and result of `optimize`.
import type { Observed } from "../calibration/types.js";
import type { ParameterValues } from "../core/space/space.js";
import type { Statistic } from "../core/statistics/criteria.js";
import type { Posterior, PosteriorOptions } from "../inference/posterior/types.js";
import type { PredictionOptions } from "../inference/prediction/types.js";
import type { Phase1, Phase2, SearchResult, Transition } from "../pipeline/types.js";
import type { YieldOption } from "../problem/builds/yield.js";
import type { RunningOptions, SearchOptions } from "../problem/options.js";
import type { Answer, Box, NamedInputs, ParameterSet, ValuesOf, WithDerived } from "../problem/types.js";

/** What decides a study's runs, whoever makes them. */
export interface StudyOptions<X, GivenPosterior = PosteriorOptions> extends SearchOptions<X> {
  /** Default "minimize". */
  readonly goal?: "minimize" | "maximize";
  /** What to optimize in place of the mean. */
  readonly statistic?: Statistic;
  /**
   * Conditions such as "loss <= 1", in place of a formula: the share of builds that meet them all is maximized.
   * `{ of: conditions, atLeast: 0.95 }` makes that share a limit.
   */
  readonly yield?: YieldOption;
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
  UncertainName extends string = never,
> = NamedInputs<Set, DerivedName, UncertainName> &
  NoInfer<StudyOptions<ValuesOf<Set>, GivenPosterior>> &
  RunningOptions<NoInfer<ValuesOf<Set>>, Given, NoInfer<WithDerived<ValuesOf<Set>, DerivedName | UncertainName>>>;

export interface OptimizeResult<X = number[], Name extends string = string> extends SearchResult<X, Name> {
  /** With `posterior`, once the study has finished. `uncertainty` and `correlations` then come from its draws. */
  readonly posterior?: Posterior;
}

export type NamedResult = OptimizeResult<ParameterValues>;
