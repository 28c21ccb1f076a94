// The options that the library's searches over parameters share.
import type { Noise } from "../core/protocol.js";
import type { Progress } from "../run/execute.js";
import type { RunContext } from "../run/function-executor.js";
import type { TableOptions } from "../tables/table.js";
import type { Answer, Output } from "./types.js";

export interface SearchOptions<X> {
  /** Simulator runs: a hard limit, which includes retries and confirmation. */
  readonly budget: number;
  /** Default "white". */
  readonly noise?: Noise;
  /** Default 1. */
  readonly seed?: number;
  readonly start?: X extends number[] ? readonly number[] : Partial<X>;
  /**
   * Such as "a + b <= 7", which is on parameters and holds at every run, or "wait <= 10", which holds for an output's mean.
   */
  readonly constraints?: readonly string[];
  /** Named formulas over the parameters and earlier derived values. Other formulas may use them. */
  readonly derived?: Readonly<Record<string, string | number>>;
  /** Methods ask for runs in multiples of this, to keep as many workers busy. Default 1. */
  readonly batch?: number;
  /** How often a failed run is repeated, with the same seed. Default 0. */
  readonly retries?: number;
  /** The path of a file that keeps every run. A study with the same path resumes it. */
  readonly journal?: string;
  /** Runs made before, which cost no budget: a list, or the path of a journal or a table. */
  readonly priorRuns?:
    | string
    | ({ readonly file: string } & TableOptions)
    | readonly { x: X; value?: number; outputs?: Readonly<Record<string, Output>>; seed?: number }[];
}

export interface RunningOptions<X, Given = Answer, Asked = X> {
  readonly objective: (x: Asked, run: RunContext) => Given | PromiseLike<Given>;
  /** How many calls of an async objective may overlap. It never changes the result. Default 1. */
  readonly workers?: number;
  /** Stops the study, which then gives its answer so far. */
  readonly signal?: AbortSignal;
  /** Called after each run. */
  readonly onProgress?: (progress: Progress<X>) => void;
}
