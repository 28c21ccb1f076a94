// What every question that answers with one point says of it.
import { finding, type Finding } from "../core/messages/findings.js";
import type { Estimate, Interval } from "../core/statistics/summaries.js";
import { FAILING_STREAK } from "../run/execute.js";
import type { Halt, Tally } from "../run/task.js";

/**
 * "budget": the search used its runs. "converged": it could gain no more. "flat": the output never varied.
 * "interrupted": by the signal. "failing": so many runs failed in a row that the rest were saved.
 */
export type StopReason = "budget" | "converged" | "flat" | "interrupted" | "failing";

export interface Candidate<X> extends Estimate {
  readonly x: X;
  /** The successful runs behind the value. */
  readonly runs: number;
  /** With constraints on outputs: whether the means of those runs meet them all. */
  readonly feasible?: boolean;
}

export interface PointResult<X> extends Tally {
  readonly x: X;
  /** With `derived`: those values at x, with any uncertain input at its median. */
  readonly derived?: Readonly<Record<string, number>>;
  /** The mean at x, or the statistic or loss, from runs that played no part in finding or choosing x. */
  readonly value: number;
  /** 95%, for that value. */
  readonly interval: Interval;
  readonly stopReason: StopReason;
  /** The answer, and then the other local optima that were found, one for each basin. */
  readonly candidates: Candidate<X>[];
  /** What the transition handed to Phase II. A radius is a share of each parameter's range. */
  readonly regions: { readonly x: X; readonly radius: number }[];
}

export function haltedUnconfirmed(halt: Halt): Finding {
  const cause = halt === "failing" ? `stopped after ${FAILING_STREAK} failed runs in a row` : "was interrupted";
  return finding("halted", "study", `The study ${cause}. Its value is not confirmed on fresh runs, and may flatter.`);
}
