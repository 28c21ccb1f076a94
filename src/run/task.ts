// What the driver needs to know of a study, whatever question the study asks.
import { findingsOn, type Finding, type Warned } from "../core/messages/findings.js";
import { OptionError } from "../core/messages/validation.js";
import type { Noise, Outcome, Point, SampleRequest } from "../core/protocol.js";
import type { Random } from "../core/statistics/random.js";
import type { ParameterValues } from "../core/space/space.js";

/** As a journal keeps them. A list may hold text, such as the date or the region of each value in another list. */
export type StoredOutputs = Readonly<Record<string, number | readonly (number | string)[]>>;

export interface Batch {
  readonly phase: string;
  /** Under CRN, runs share a seed when they have the same stream and replication. */
  readonly stream: string;
  readonly requests: readonly SampleRequest[];
  /** Runs that later phases need, which retries must leave alone. */
  readonly reserve: number;
}

export type Plan<Result = void> = Generator<Batch, Result, readonly (readonly Outcome[])[]>;

/** The same plan, with each of its batches answered by `relay`, which may ask for other runs in their place. */
export function* relayed<Result>(plan: Plan<Result>, relay: (batch: Batch) => Plan<Outcome[][]>): Plan<Result> {
  for (let next = plan.next(); ; next = plan.next(yield* relay(next.value))) if (next.done) return next.value;
}

/** One run for a simulator to make. */
export interface Job {
  /** The run's place in the study, from 1. */
  readonly id: number;
  readonly parameters: ParameterValues;
  readonly seed: number;
}

/** What came of a job. The answer is still unchecked. */
export type Reply = { readonly ok: true; readonly answer: unknown } | { readonly ok: false; readonly reason: string };

export interface Run {
  readonly id: number;
  readonly phase: string;
  readonly point: Point;
  readonly seed: number;
  /** The inputs, and the errors of parts, that were drawn from that seed. Earlier releases did not record them. */
  readonly uncertain?: Readonly<Record<string, number>>;
  /** In the user's sign; absent if the run failed. */
  readonly value?: number;
  readonly outputs?: StoredOutputs;
  readonly error?: string;
  readonly seconds?: number;
}

/** What a plan knows of its epoch: the stretch of a study that is run under one budget and strategy. */
export interface EpochContext {
  /** The runs of earlier epochs. They count against the budget. */
  readonly earlier: readonly Run[];
  readonly random: Random;
  remaining(): number;
}

export type Halt = "interrupted" | "failing";

/** A task at work in one epoch. */
export interface EpochPlan<Result> {
  readonly plan: Plan<Result>;
  /** The answer so far, in the user's sign. */
  best(): { readonly point: Point; readonly value: number } | undefined;
  /** The result of a study that is stopped before its plan ends. `runs` are all that it has made. */
  unfinished(halt: Halt, runs: readonly Run[]): Result;
}

export interface Tally extends Warned {
  readonly evaluations: number;
  readonly failures: number;
}

export interface Task<Result extends Tally> {
  readonly noise: Noise;
  /** Every stream of the study is named after this. */
  readonly seed: number | string;
  readonly budget: number;
  readonly retries: number;
  /** Methods minimize sign × value. */
  readonly sign: 1 | -1;
  parameters(point: Point): ParameterValues;
  /** For a task whose runs must keep their seeds from one epoch to the next. */
  readonly seedAt?: (point: Point) => number;
  /** For a plan that makes its own retries. They come together, and their failing again shows no broken simulator. */
  readonly isRetry?: (point: Point) => boolean;
  /** The value of a run, from its outputs. A `RunFailure` fails the run alone. */
  score(outputs: Readonly<Record<string, unknown>>, parameters: ParameterValues): number;
  /** The uncertain inputs of the run with this seed. */
  readonly draws?: (seed: number) => Readonly<Record<string, number>>;
  /** A run's outputs, with the values that formulas need and that follow from its seed. */
  withDraws?(
    outputs: Readonly<Record<string, unknown>>,
    parameters: ParameterValues,
    seed: number,
  ): Readonly<Record<string, unknown>>;
  /** What looks like a slip in the study's inputs, in the light of these runs. */
  readonly doubts?: (runs: readonly Partial<Run>[]) => Finding[];
  /** The counts in the result are left to the driver. */
  begin(epoch: EpochContext): EpochPlan<Untallied<Result>>;
}

export type Untallied<Result> = Omit<Result, "evaluations" | "failures" | "warnings">;

export function haltFindings(stopReason: Halt | "budget" | "converged"): Finding[] {
  const cause = stopReason === "failing" ? "stopped because its runs kept failing" : "was interrupted";
  const isHalted = stopReason === "failing" || stopReason === "interrupted";
  return findingsOn("study", { halted: isHalted && `The study ${cause}. This is its answer so far.` });
}

/** `purpose` is as in " for 5 designs". */
export function checkLeastBudget(budget: number, least: number, purpose: string): void {
  if (budget < least)
    throw new OptionError(["budget"], `${budget} is too small: the least budget${purpose} is ${least}.`);
}
