// What the decisions have in common.
import { z } from "zod";
import type { Archive } from "../core/archive.js";
import type { Noise } from "../core/protocol.js";
import type { Sampling } from "../core/search.js";
import { runningShape } from "../problem/schema.js";
import type { Progress } from "../run/execute.js";
import type { Identity } from "../run/journal/identity.js";
import { digest } from "../run/journal/records.js";
import type { Halt, EpochContext, Tally, Task } from "../run/task.js";
import type { Stage } from "../run/stage.js";

export interface DecisionOptions {
  /** Default 1. */
  readonly seed?: number;
  /** Runs are asked for in multiples of this where the method allows, to keep as many workers busy. Default 1. */
  readonly batch?: number;
  /** How often a failed run is repeated, with the same seed. Default 0. */
  readonly retries?: number;
  /** The path of a file that keeps every run. A call with the same path resumes it. */
  readonly journal?: string;
  /** How many calls of an async simulator may overlap. It never changes the result. Default 1. */
  readonly workers?: number;
  /** Stops the study, which then gives its answer so far. */
  readonly signal?: AbortSignal;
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

/** What it takes to run steps in one phase, on seeds of its own, leaving `reserve` runs. */
export function stageOf(
  phase: string,
  archive: Archive,
  epoch: EpochContext,
  { noise, batch }: { noise: Noise; batch: number },
  reserve = 0,
): Stage & Sampling {
  return {
    phase,
    stream: phase,
    archive,
    epoch,
    reserve,
    noise,
    batch,
    random: epoch.random,
    remaining: () => epoch.remaining() - reserve,
  };
}
