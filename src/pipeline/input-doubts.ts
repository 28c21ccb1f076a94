// Warnings of priors and data that are valid, and yet probably not what was meant. A study and `check` both give them.
import { UnmarkedTotals } from "../calibration/data/unmarked-totals.js";
import { misplacedPriorWarnings } from "../calibration/priors/misplaced.js";
import type { Outcome } from "../core/protocol.js";
import { outcomeOf } from "../run/schedule.js";
import type { Plan, Run } from "../run/task.js";
import type { OptimizationProblem } from "./problem.js";

export class InputDoubts {
  private readonly totals?: UnmarkedTotals;

  /** `runs` are those that have been made so far. */
  constructor(
    private readonly problem: OptimizationProblem,
    runs: readonly Partial<Run>[],
  ) {
    this.totals = problem.calibration && new UnmarkedTotals(problem.calibration.observations);
    for (const run of runs) this.see(outcomeOf(run, 0, 1));
  }

  get warnings(): string[] {
    return [...misplacedPriorWarnings(this.problem.space), ...(this.totals?.warnings ?? [])];
  }

  /** The same plan, with the warnings that its runs bear out. They come first, as they may explain the others. */
  *around<Result extends { readonly warnings: string[] }>(plan: Plan<Result>): Plan<Result> {
    let next = plan.next();
    while (!next.done) {
      const outcomes = yield next.value;
      if (this.totals?.isOpen) for (const outcome of outcomes.flat()) this.see(outcome);
      next = plan.next(outcomes);
    }
    return { ...next.value, warnings: [...this.warnings, ...next.value.warnings] };
  }

  private see(outcome: Outcome): void {
    if (outcome.ok && this.totals?.isOpen) this.totals.see(this.problem.calibration!.read(outcome.outputs));
  }
}
