// Tells a machine's fault from a run's failure. A failure is charged to its parameters; a machine's fault never is.
import { hostname } from "node:os";
import { setTimeout as delay } from "node:timers/promises";
import { StudyError } from "../core/messages/errors.js";
import type { Executor } from "./execute.js";
import type { Job, Reply } from "./task.js";

/** A machine lacks something for good, or is short of it while so many runs go on, or had its processes signalled. */
export type FaultKind = "lack" | "shortage" | "signal";

export class MachineFault extends StudyError {
  constructor(
    readonly kind: FaultKind,
    readonly reason: string,
  ) {
    super(`${reason}\nThe fault is with the machine ${hostname()}, not the parameters, so the run was not counted.`);
  }
}

/** What is known of how a run went wrong. */
export interface Symptoms {
  /** The system's code, such as "ENOENT", if a program could not be started. */
  readonly startError?: string;
  /** A program's exit status or signal, unless it was we who ended it. */
  readonly exit?: number | string;
  /** Standard error, or the message that was thrown. */
  readonly complaint: string;
}

const SHORTAGE_CODES = ["EMFILE", "ENFILE", "EAGAIN", "ENOMEM"];
const LACK_CODES = ["ENOENT", "EACCES", "EPERM", "ENOEXEC", "ESTALE", "EIO"];
/** What a shell gives for a program that it cannot execute or find; the last is that of Windows. */
const LACK_EXITS: readonly unknown[] = [126, 127, 9009];
/**
 * Requests to stop, and 128 plus their numbers, from a program that traps them. SIGKILL is left out, as it
 * is what ends a run whose parameters ask for too much memory.
 */
const SIGNAL_EXITS: readonly unknown[] = ["SIGHUP", "SIGINT", "SIGTERM", 129, 130, 143];
/** Python, R and Node exit with status 1 for a missing package, as for any error, so only their words tell. */
const LACK_WORDS = /ModuleNotFoundError|there is no package called|MODULE_NOT_FOUND|no space left on device/i;
const SHORTAGE_WORDS = /cannot fork|fork: (retry: )?resource temporarily unavailable|too many open files in system/i;
/** Earlier lines may be warnings about what the program then did without. R and Node add a few after the error. */
const LAST_LINES = 6;
/** A scheduler signals a job's processes one after another, and ours may be the last. */
const SIGNAL_LAG_MILLISECONDS = 1000;

export const isShortage = (code = ""): boolean => SHORTAGE_CODES.includes(code);

/** Undefined if the run itself failed. */
export function faultKind({ startError = "", exit, complaint }: Symptoms): FaultKind | undefined {
  if (isShortage(startError)) return "shortage";
  if (LACK_CODES.includes(startError) || LACK_EXITS.includes(exit)) return "lack";
  if (SIGNAL_EXITS.includes(exit)) return "signal";
  if (exit === undefined || exit === 0) return undefined;
  const lastLines = complaint.trimEnd().split("\n").slice(-LAST_LINES).join("\n");
  if (SHORTAGE_WORDS.test(lastLines)) return "shortage";
  return LACK_WORDS.test(lastLines) ? "lack" : undefined;
}

/** Resolves if a failed run is to count as one, or `signal` has aborted. Otherwise it throws a `MachineFault`. */
export type FaultCheck = (reason: string, symptoms: Symptoms) => Promise<void>;

/** An executor that has each of its failures diagnosed before it replies. */
export type Attempt = (job: Job, signal: AbortSignal, diagnose: FaultCheck) => Promise<Reply>;

function faultCheck(signal: AbortSignal, wasSignalled: boolean): FaultCheck {
  const began = performance.now();
  return async (reason, symptoms) => {
    const kind = faultKind(symptoms);
    // A program may answer a signal with any status, so every failure waits for ours, though no longer than it ran.
    const patience = kind === "signal" && !wasSignalled ? Infinity : performance.now() - began;
    if (symptoms.exit !== undefined)
      await delay(Math.min(SIGNAL_LAG_MILLISECONDS, patience), undefined, { signal }).catch(() => {});
    // A run that ends by a signal twice brings it on itself.
    if (kind && !signal.aborted && !(kind === "signal" && wasSignalled)) throw new MachineFault(kind, reason);
  };
}

/** Makes a signalled run again, and fewer runs at once after a shortage. Other faults of the machine are thrown. */
export function outlastingFaults(attempt: Attempt, log?: (message: string) => void): Executor {
  let [running, capacity] = [0, Infinity];
  const waiting: (() => void)[] = [];
  return async (job, signal) => {
    for (let wasSignalled = false; ;) {
      while (running >= capacity) await new Promise<void>((resolve) => waiting.push(resolve));
      const wasAlone = capacity === 1;
      running++;
      try {
        if (signal.aborted) return { ok: false, reason: "interrupted" };
        return await attempt(job, signal, faultCheck(signal, wasSignalled));
      } catch (error) {
        if (!(error instanceof MachineFault) || error.kind === "lack") throw error;
        if (error.kind === "signal") wasSignalled = true;
        else if (wasAlone) throw error;
        else {
          if (capacity === Infinity) log?.(`${hostname()} will make fewer runs at once, because ${error.reason}`);
          capacity = Math.max(1, Math.min(capacity, running - 1));
        }
      } finally {
        running--;
        waiting.shift()?.();
      }
    }
  };
}
