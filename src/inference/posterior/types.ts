// The options and result of a posterior.
import type { ParameterValue } from "../../core/space/space.js";
import type { Summary } from "../../core/statistics/summaries.js";

export interface PosteriorOptions {
  /** How many sets of parameters to draw. They cost no runs. Default 1,000. */
  readonly draws?: number;
}

/** The size of one series' observation errors, where it was left to the data. */
export interface FittedErrors {
  /** The negative binomial's k, or a standard deviation: of the logarithm for `lognormal`, and at a weight of 1. */
  readonly kind: "dispersion" | "scatter";
  /** One for each draw of the parameters. */
  readonly draws: number[];
  readonly summary: Summary;
}

/** What the checks found. Each finding against the draws is also one of the result's warnings. */
export interface Verdict {
  /** False if the surrogate failed its test, the sampler did not converge, or no parameters explain the data. */
  readonly isTrusted: boolean;
  /** Whether the surrogate's error is large enough that more runs would change the draws. */
  readonly needsBudget: boolean;
  readonly explainsData: boolean;
  /** The parameters whose draws are distributed as their priors are. */
  readonly uninformed: string[];
  /** The parameters whose draws pile up against a bound. */
  readonly atBounds: string[];
  /** The parameters whose priors the data disagrees with. */
  readonly contradicted: string[];
  /** The runs at drawn parameters on which the surrogate was tested before it had seen them. */
  readonly freshRuns: number;
  /** How far the surrogate's error may move a parameter's mean, in its posterior standard deviations. */
  readonly surrogateError: number;
  /** Of a stochastic simulator: how often a fresh run, taken as data, gave 95% intervals that held its parameters. */
  readonly coverage?: number;
  /** The largest R̂ among the parameters, over independent runs of the sampler. It is near 1 if they agree. */
  readonly rHat: number;
}

export interface Posterior {
  /** Records by name, with fixed parameters and derived values. They are equally weighted and in random order. */
  readonly draws: Record<string, ParameterValue>[];
  /** For each parameter and derived value that is a number. */
  readonly summary: Record<string, Summary>;
  /** For each parameter with choices, the share of the draws that has each. */
  readonly shares: Record<string, Record<string, number>>;
  /** By output. */
  readonly errors: Record<string, FittedErrors>;
  /** Whether runs with equal parameters differ. */
  readonly isStochastic: boolean;
  readonly verdict: Verdict;
}
