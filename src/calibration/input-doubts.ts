// Warnings of priors and data that are valid, and yet probably not what was meant. A study and `check` both give them.
import type { Finding } from "../core/messages/findings.js";
import { outcomeOf } from "../run/schedule.js";
import type { Run } from "../run/task.js";
import { UnmarkedTotals } from "./data/unmarked-totals.js";
import { misplacedPriorFindings } from "./priors/misplaced.js";
import type { OptimizationProblem } from "./problem.js";

/** `runs` are those that have been made so far. */
export function inputDoubts({ space, calibration }: OptimizationProblem, runs: readonly Partial<Run>[]): Finding[] {
  if (!calibration) return [];
  const totals = new UnmarkedTotals(calibration.observations);
  for (const run of runs) {
    const outcome = totals.isOpen && outcomeOf(run, 0, 1);
    if (outcome && outcome.ok) totals.see(calibration.read(outcome.outputs));
  }
  return [...misplacedPriorFindings(space), ...totals.findings];
}
