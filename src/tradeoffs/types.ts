// The options and result of `findFront`.
import type { Estimate, Interval } from "../core/statistics/summaries.js";
import type { DerivedValues } from "../problem/formulas/derived.js";
import type { RunningOptions, SearchOptions } from "../problem/options.js";
import type { StopReason } from "../problem/result.js";
import type { Answer, Box, NamedInputs, ParameterSet, ValuesOf, WithDerived } from "../problem/types.js";
import type { Tally } from "../run/task.js";

/** A formula over outputs, parameters and derived values, whose mean is to be small or large. */
export type Objective = { readonly minimize: string } | { readonly maximize: string };

interface Objectives<Name extends string> {
  /** Two to four, by the names that the result will use. */
  readonly objectives: Readonly<Record<Name, Objective>>;
}

export type FrontOptions<Name extends string = string, Given = Answer> = Box &
  Objectives<Name> &
  SearchOptions<number[]> &
  RunningOptions<number[], Given>;

export type NamedFrontOptions<
  Set extends ParameterSet,
  Name extends string = string,
  Given = Answer,
  DerivedName extends string = never,
  UncertainName extends string = never,
> = NamedInputs<Set, DerivedName, UncertainName> &
  Objectives<Name> &
  NoInfer<SearchOptions<ValuesOf<Set>>> &
  RunningOptions<NoInfer<ValuesOf<Set>>, Given, NoInfer<WithDerived<ValuesOf<Set>, DerivedName | UncertainName>>>;

/** What an estimate rests on: fresh runs of this design, the surrogate of all the runs, or the parameters alone. */
export type Basis = "runs" | "model" | "exact";

export interface Design<X, Name extends string = string> {
  readonly x: X;
  readonly derived?: DerivedValues;
  /** Each objective's estimated mean. */
  readonly values: Record<Name, number>;
  /** 95%. They allow for the design's having been chosen because it looked good. */
  readonly intervals: Record<Name, Interval>;
  readonly basis: Record<Name, Basis>;
  /** The successful runs at exactly these parameters. */
  readonly runs: number;
  /** With constraints on outputs: the chance that the design's true means meet them all. */
  readonly feasibility?: number;
  /** With tolerances or uncertain inputs, by constraint: the share of its fresh builds that meet it, if it had any. */
  readonly passing?: Record<string, Estimate>;
}

export interface FrontResult<X = number[], Name extends string = string> extends Tally {
  /** At most 50 designs, none of which beats another in every objective. They go from the best first objective on. */
  readonly front: Design<X, Name>[];
  /** The index in `front` of the best compromise. Absent if the front is empty. */
  readonly knee?: number;
  readonly stopReason: StopReason;
}
