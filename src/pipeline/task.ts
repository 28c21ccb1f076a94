// An optimization as a task for the driver.
import { criterionOf, type Criterion } from "../core/statistics/criteria.js";
import { sequence } from "../core/numerics/vectors.js";
import { taskBasics, type Footing } from "../problem/task.js";
import type { Task } from "../run/task.js";
import { globalPhase, localPhase, usesResiduals } from "./methods/catalogue.js";
import { priorFitOf } from "./prior-fit.js";
import type { OptimizationProblem } from "../calibration/problem.js";
import { Reporter } from "./result.js";
import type { SearchSettings } from "./schema.js";
import { checkBudget, closingRuns } from "./budget.js";
import type { Setup } from "./steps/state.js";
import { TwoPhaseSearch } from "./two-phase.js";
import type { SearchResult } from "./types.js";

function criterionFor(settings: SearchSettings, problem: OptimizationProblem, sign: 1 | -1): Criterion | undefined {
  const { statistic, noise, budget } = settings;
  const { calibration, space } = problem;
  if (statistic) return criterionOf(statistic, sign, budget / Math.max(1, space.dimension));
  return calibration?.fitsMean && noise !== "none"
    ? calibration.criterion(usesResiduals(settings, problem), problem.penalized)
    : undefined;
}

export async function optimizationTask(
  given: OptimizationProblem,
  settings: SearchSettings,
  { start, prior }: Footing,
): Promise<Task<SearchResult>> {
  const priorFit = await priorFitOf(given, settings);
  const problem = priorFit?.problem ?? given;
  const { dimension } = problem.space;
  const sign = settings.goal === "maximize" ? -1 : 1;
  const criterion = criterionFor(settings, problem, sign);
  const demands = { settings, problem, criterion };
  const confirmationRuns = closingRuns(demands, settings.budget) / (criterion?.groupSize ?? 1);
  const local = dimension > 0 ? localPhase(settings, problem, confirmationRuns) : undefined;
  const global = await globalPhase(settings, problem, start ?? sequence(dimension, () => 0.5));
  checkBudget(demands, local);
  const priorRuns = priorFit?.penalized(prior.runs) ?? prior.runs;
  const setup: Setup = { ...demands, dimension, sign, start, global, local, priorRuns };
  const inputFindings = [...(given.calibration?.observations.findings ?? []), ...prior.findings];

  const task: Task<SearchResult> = {
    ...taskBasics(given, settings, prior),
    sign,
    begin(epoch) {
      const search = new TwoPhaseSearch(setup, epoch);
      const reporter = new Reporter(setup, search, inputFindings);
      return {
        plan: reporter.plan(epoch),
        best() {
          const best = search.incumbent.current;
          return best && { point: best.x, value: sign * best.estimate + 0 };
        },
        unfinished: (halt, runs) => reporter.unfinished(halt, runs),
      };
    },
  };
  return priorFit?.around(task) ?? task;
}
