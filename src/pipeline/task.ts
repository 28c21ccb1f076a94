// An optimization as a task for the driver.
import { describeData } from "../calibration/data/records.js";
import type { By } from "../calibration/types.js";
import { criterionOf, type Criterion } from "../core/statistics/criteria.js";
import { statedPriors, withoutPriors } from "../core/statistics/priors.js";
import type { ParameterValues, Space } from "../core/space/space.js";
import { sequence } from "../core/numerics/vectors.js";
import type { Identity } from "../run/journal/journal.js";
import { digest } from "../run/journal/records.js";
import type { Task } from "../run/task.js";
import { globalPhase, localPhase, usesResiduals } from "./methods/catalogue.js";
import { reportingDerived } from "../problem/derived.js";
import { startOf } from "../problem/parameters.js";
import { loadPriorRuns, seedAfter, type PriorSource } from "../problem/prior-runs.js";
import { InputDoubts } from "./input-doubts.js";
import { checkPosterior, posteriorPlan } from "./posterior.js";
import { priorFitOf } from "./prior-fit.js";
import type { OptimizationProblem } from "./problem.js";
import { Reporter } from "./result.js";
import type { StudySettings } from "./schema.js";
import { checkBudget, closingRuns } from "./budget.js";
import type { Setup } from "./steps/state.js";
import { TwoPhaseSearch } from "./two-phase.js";
import type { OptimizeResult } from "./types.js";

export type NamedResult = OptimizeResult<ParameterValues>;

/** What an optimization's journal says of it. */
export type Definition = Pick<StudySettings, "noise" | "seed" | "goal" | "constraints" | "derived"> & {
  readonly kind: "optimize";
  readonly parameters: Space["parameters"];
  readonly order: readonly string[];
  readonly observed?: {
    readonly loss: string;
    readonly dispersion?: number;
    readonly by?: By;
    readonly dataOrWeights: string;
  };
};

function criterionFor(settings: StudySettings, problem: OptimizationProblem, sign: 1 | -1): Criterion | undefined {
  const { statistic, noise, budget } = settings;
  const { calibration, space } = problem;
  if (statistic) return criterionOf(statistic, sign, budget / Math.max(1, space.dimension));
  return calibration?.fitsMean && noise !== "none"
    ? calibration.criterion(usesResiduals(settings, problem), problem.penalized)
    : undefined;
}

export async function optimizationTask(
  given: OptimizationProblem,
  settings: StudySettings,
  priorSource?: PriorSource,
): Promise<{ task: Task<NamedResult>; identity: Identity }> {
  const { noise, seed, budget, retries } = settings;
  const { space, domain, calibration } = given;
  const priorFit = await priorFitOf(given, settings);
  const problem = priorFit?.problem ?? given;
  const { dimension } = space;
  const sign = settings.goal === "maximize" ? -1 : 1;
  if (settings.posterior) checkPosterior(problem, settings);
  const start = settings.start && startOf(space, domain, settings.start);
  const criterion = criterionFor(settings, problem, sign);
  const demands = { settings, problem, criterion };
  const local =
    dimension > 0
      ? localPhase(settings, problem, closingRuns(demands, budget) / (criterion?.groupSize ?? 1))
      : undefined;
  const global = await globalPhase(settings, problem, start ?? sequence(dimension, () => 0.5));
  if (!settings.posterior) checkBudget(demands, local);
  const needsOutputs = calibration !== undefined || problem.limits.length > 0;
  const prior = await loadPriorRuns(priorSource, given, { needsOutputs, noise });
  const priorRuns = priorFit?.penalized(prior.runs) ?? prior.runs;
  const setup: Setup = { ...demands, dimension, sign, start, global, local, priorRuns };

  const task: Task<NamedResult> = {
    noise,
    seed: seedAfter(prior, seed),
    budget,
    retries,
    sign,
    parameters: (point) => space.decode(domain.snap(point)),
    score: problem.scoring.score,
    begin(epoch) {
      const search = new TwoPhaseSearch(setup, epoch);
      const inputWarnings = [...(calibration?.observations.warnings ?? []), ...prior.warnings];
      const reporter = new Reporter(setup, search, inputWarnings);
      const plan = settings.posterior ? posteriorPlan(setup, epoch, inputWarnings) : reporter.plan(epoch);
      return {
        plan: calibration ? new InputDoubts(given, epoch.earlier).around(plan) : plan,
        best() {
          const best = search.incumbent.current;
          return best && { point: best.x, value: sign * best.estimate + 0 };
        },
        unfinished: (halt, runs) => reporter.unfinished(halt, runs),
      };
    },
  };
  const { goal, constraints, batch, statistic, confirmation, phase1, transition, phase2 } = settings;
  const { loss = "least-squares", dispersion, by, fit, scatter } = calibration?.options ?? {};
  const definition: Definition = {
    ...{ kind: "optimize", parameters: withoutPriors(space), order: space.names, noise, seed, goal, constraints },
    derived: settings.derived,
    observed: calibration && {
      loss,
      dispersion,
      by,
      dataOrWeights: digest(describeData(calibration.observations, calibration.options)),
    },
  };
  const priors = statedPriors(space);
  const strategy = {
    start,
    batch,
    retries,
    statistic,
    fit,
    scatter,
    confirmation,
    phase1,
    transition,
    phase2,
    posterior: settings.posterior,
    priorRuns: prior.digest,
    priors: Object.keys(priors).length > 0 ? priors : undefined,
  };
  return {
    task: reportingDerived(priorFit?.around(task) ?? task, problem.derived, ({ x }) => x),
    identity: { definition, strategy, priorOrigin: prior.origin },
  };
}
