// What the decisions have in common.
import { z } from "zod";
import type { RunningOptions, SearchOptions } from "../problem/options.js";
import { runningShape } from "../problem/schema.js";
import type { Progress } from "../run/execute.js";
import type { Identity } from "../run/journal/identity.js";
import { digest } from "../run/journal/records.js";
import type { Halt, Tally, Task } from "../run/task.js";

type SharedOptions = Pick<SearchOptions<never>, "seed" | "batch" | "retries" | "journal">;

export interface DecisionOptions extends SharedOptions, Pick<RunningOptions<never>, "workers" | "signal"> {
  readonly onProgress?: (progress: Progress) => void;
}

export interface DecisionResult extends Tally {
  /** "converged": the question was settled before the budget ran out. */
  readonly stopReason: "budget" | "converged" | Halt;
}

export interface Decision<Result extends Tally> {
  readonly task: Task<Result>;
  readonly identity: Identity;
}

export const libraryShape = { journal: z.string().min(1).optional(), ...runningShape };
export const probability = z.number().gt(0).lt(1);

/** Tells a journal's question from another, as far as the user's objects can be written down. */
export function fingerprint(value: unknown): string {
  try {
    return digest(JSON.stringify(value, (_, part: unknown) => (typeof part === "bigint" ? String(part) : part)));
  } catch {
    return "circular";
  }
}
