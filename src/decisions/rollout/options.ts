// The options and result of `rollout`.
import { z } from "zod";
import type { Estimate } from "../../core/statistics/summaries.js";
import { callable, strictObject, wholeNumber } from "../../core/messages/validation.js";
import { commonShape, goal } from "../../problem/schema.js";
import type { RunContext } from "../../run/function-executor.js";
import { libraryShape, probability, type DecisionOptions, type DecisionResult } from "../shared.js";

/** One thing that may follow an action. */
export interface Successor<State> {
  readonly probability: number;
  /** Incurred at once. Default 0. */
  readonly cost?: number;
  readonly state: State;
}

export interface RolloutOptions<Action, State> extends DecisionOptions {
  readonly actions: readonly Action[];
  readonly outcomes: (action: Action) => readonly Successor<State>[];
  /** The cost of one trajectory from this state to the end, under the base policy. */
  readonly simulate: (state: State, run: RunContext) => number | PromiseLike<number>;
  /** Trajectories. */
  readonly budget: number;
  /** Differences in expected cost below this do not matter. */
  readonly indifference: number;
  /** Default 0.9. */
  readonly targetPcs?: number;
  /**
   * What gets more trajectories at a time: one outcome; one state, whichever outcomes lead to it; or one action.
   * Default "by-state".
   */
  readonly scheme?: "by-state" | "finite-states" | "by-policy";
  /** Under "finite-states", states with one key are the same. Default: those with the same contents. */
  readonly stateKey?: (state: State) => string | number;
  /** The index of what the base policy would do now. It is kept unless another action is credibly better. */
  readonly baseAction?: number;
  readonly goal?: "minimize" | "maximize";
  /** For each state. Defaults 10 and 50,000. */
  readonly initialReplications?: number;
  readonly maxReplications?: number;
}

export interface RolloutResult extends DecisionResult {
  readonly index: number;
  /** A lower bound on the posterior probability that no action is better by more than the indifference. */
  readonly pcs: number;
  readonly qFactors: Estimate[];
  /** The trajectories behind each action. */
  readonly replications: number[];
}

const { budget, seed, batch, retries } = commonShape;
export const schema = strictObject({
  actions: z.array(z.unknown()).min(1),
  outcomes: callable<(action: unknown) => unknown>(),
  simulate: callable<(state: unknown, run: RunContext) => unknown>(),
  indifference: z.number().min(0),
  targetPcs: probability.default(0.9),
  scheme: z.enum(["by-state", "finite-states", "by-policy"]).default("by-state"),
  stateKey: callable<(state: unknown) => unknown>().optional(),
  baseAction: wholeNumber(0).optional(),
  initialReplications: wholeNumber(2).default(10),
  maxReplications: wholeNumber(2).default(50_000),
  ...{ budget, seed, batch, retries, goal },
  ...libraryShape,
});
export type RolloutSettings = z.output<typeof schema>;
