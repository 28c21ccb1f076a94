// A study with one objective asks for its best point, or for its posterior. The two share one kind of journal.
import { z } from "zod";
import { startOf } from "../problem/parameters.js";
import { describeData } from "../calibration/data/records.js";
import { inputDoubts } from "../calibration/input-doubts.js";
import type { OptimizationProblem } from "../calibration/problem.js";
import type { By } from "../calibration/types.js";
import { OptionError, strictObject, wholeNumber } from "../core/messages/validation.js";
import type { Space } from "../core/space/space.js";
import { statedPriors } from "../core/statistics/priors.js";
import { posteriorTask } from "../inference/posterior/task.js";
import { predictionOptions } from "../inference/prediction/scenarios.js";
import { searchShape, type SearchSettings } from "../pipeline/schema.js";
import { optimizationTask } from "../pipeline/task.js";
import { noiseMet } from "../problem/builds/tolerances.js";
import { reportingDerived } from "../problem/formulas/derived.js";
import { loadPriorRuns, type PriorSource } from "../problem/prior-runs.js";
import { maximizesYield } from "../problem/problem.js";
import { formatOf, meaningOf } from "../problem/task.js";
import type { Identity } from "../run/journal/identity.js";
import { digest } from "../run/journal/records.js";
import type { Run, Task } from "../run/task.js";
import type { NamedResult } from "./types.js";

export const studyShape = {
  ...searchShape,
  posterior: strictObject({ draws: wholeNumber(10).max(100_000).default(1000) })
    .describe("With observed: also draw the parameters from their posterior, within the same budget.")
    .optional(),
  predict: predictionOptions.describe("The forecasts and scenarios of stillpoint predict.").optional(),
};

export type StudySettings = z.output<z.ZodObject<typeof studyShape>>;

/** What an optimization's journal says of it. */
export type Definition = Pick<
  SearchSettings,
  "noise" | "seed" | "goal" | "constraints" | "derived" | "uncertain" | "yield"
> & {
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

function refuseSearchOptions(settings: StudySettings): void {
  const refuse = (problem: string) => new OptionError(["posterior"], problem);
  if (settings.statistic) throw refuse("cannot go with a statistic, since it uses each run's outputs.");
  for (const key of ["phase1", "transition", "phase2"] as const)
    if (settings[key].method !== "auto") throw refuse(`places its own runs, so it cannot go with ${key}.`);
}

export async function studyTask(
  problem: OptimizationProblem,
  given: StudySettings,
  priorSource?: PriorSource,
): Promise<{ task: Task<NamedResult>; identity: Identity }> {
  const { space, domain, calibration, limits, derived, builds } = problem;
  const goal = maximizesYield(problem) ? "maximize" : (given.goal ?? "minimize");
  const settings: StudySettings = { ...given, goal, noise: noiseMet(given.noise, builds) };
  const { noise, retries, posterior } = settings;
  if (posterior) refuseSearchOptions(settings);
  const start = settings.start && startOf(space, domain, settings.start);
  const needsOutputs = calibration !== undefined || limits.length > 0 || problem.yield !== undefined;
  const prior = await loadPriorRuns(priorSource, problem, { needsOutputs, noise });
  const task: Task<NamedResult> = posterior
    ? posteriorTask(problem, { ...settings, ...posterior }, { start, prior })
    : await optimizationTask(problem, settings, { start, prior });
  const doubts = (runs: readonly Partial<Run>[]) => inputDoubts(problem, runs);

  const { constraints, batch, statistic, confirmation, phase1, transition, phase2 } = settings;
  const { loss = "least-squares", dispersion, by, fit, scatter } = calibration?.options ?? {};
  const dataOrWeights = calibration && digest(describeData(calibration.observations, calibration.options));
  const observed = calibration && { loss, dispersion, by, dataOrWeights };
  const question = { kind: "optimize", goal, constraints, observed, yield: settings.yield };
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
    posterior,
    exactBuilds: builds?.isExact ? true : undefined,
    priorRuns: prior.digest,
    priors: Object.keys(priors).length > 0 ? priors : undefined,
  };
  return {
    task: reportingDerived({ ...task, doubts }, derived, ({ x }) => x),
    identity: {
      meaning: meaningOf(space, settings),
      question,
      strategy,
      priorOrigin: prior.origin,
      format: formatOf(problem),
    },
  };
}
