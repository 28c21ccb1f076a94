// How a budget is shared among the phases.
import { RUNS_PER_DIRECTION } from "../calibration/uncertainty/differences.js";
import { clamp } from "../core/numerics/vectors.js";
import { roundUp } from "../core/search.js";
import type { Criterion } from "../core/statistics/criteria.js";
import { checkLeastBudget } from "../run/task.js";
import type { LocalPhase } from "./methods/catalogue.js";
import type { OptimizationProblem } from "../calibration/problem.js";
import type { SearchSettings } from "./schema.js";

export interface Demands {
  readonly settings: SearchSettings;
  readonly problem: OptimizationProblem;
  readonly criterion?: Criterion;
}

/** The share of the budget that is kept for a fit's differences, in case the model proves not to be smooth. */
const DIFFERENCES_SHARE = 0.2;
/** The confirmation's share of the runs where a few will not do, and the most that it takes. */
const LARGER_SHARE = 0.12;
const MOST_CONFIRMING_RUNS = 300;

/** The runs that close a study: fresh ones at the answer, or without noise a calibration's differences. */
export function closingRuns({ settings, problem, criterion }: Demands, runs: number): number {
  const { noise, confirmation, batch } = settings;
  const { calibration, limits, domain } = problem;
  if (noise === "none") {
    const directions = calibration ? domain.axes.length - domain.discrete.length + domain.gradedAxes().length : 0;
    if (2 * directions > runs / 3) return 0;
    return clamp(Math.floor(DIFFERENCES_SHARE * runs), 2 * directions, RUNS_PER_DIRECTION * directions);
  }
  if (confirmation) return confirmation;
  // A mean needs few runs. A spread, a covariance, a yield or the chance of meeting a limit needs more.
  const [share, least] =
    (criterion ?? calibration ?? limits.at(0) ?? problem.yield)
      ? [LARGER_SHARE, criterion?.wantedRuns ?? 16]
      : [0.03, clamp(Math.floor(runs / 10), 4, 8)];
  const wanted = Math.max(
    2,
    Math.min(Math.floor(runs / 4), clamp(Math.round(share * runs), least, Math.max(least, MOST_CONFIRMING_RUNS))),
  );
  return roundUp(wanted, batch) <= runs / 4 ? roundUp(wanted, batch) : wanted;
}

/** The confirming runs for an output that turns out to be 0 or 1, or to have rare large values. */
export function largerConfirmation({ budget }: SearchSettings): number {
  return Math.min(Math.round(LARGER_SHARE * budget), MOST_CONFIRMING_RUNS);
}

/** The runs that choose among several finalists. */
export function choiceRuns({ noise }: SearchSettings, runs: number): number {
  return noise === "none" ? 0 : Math.floor(0.08 * runs);
}

/** Refuses a budget too small for the study, and names the least that will do. */
export function checkBudget(demands: Demands, local: LocalPhase | undefined): void {
  const { budget } = demands.settings;
  const size = demands.criterion?.groupSize ?? 1;
  const searchRuns = size * (1 + (local?.setupRuns ?? 0));
  const fits = (runs: number) => runs - roundUp(closingRuns(demands, runs), size) >= searchRuns;
  if (fits(budget)) return;
  let least = Math.max(budget, searchRuns);
  while (!fits(least)) least++;
  checkLeastBudget(budget, least, local?.setupRuns ? ` with ${local.name}` : "");
}
