import { z } from "zod";
import type { Finding } from "../core/messages/findings.js";
import type { Posterior, PosteriorOptions } from "../inference/posterior/types.js";
import { savePrediction } from "../inference/prediction/files.js";
import type { Prediction } from "../inference/prediction/types.js";
import { StudyError } from "../core/messages/errors.js";
import { callable, strictObject, validate } from "../core/messages/validation.js";
import type { ParameterValues } from "../core/space/space.js";
import { givingInputs } from "../problem/formulas/derived.js";
import { presenter, spaceOf } from "../problem/parameters.js";
import { runningShape } from "../problem/schema.js";
import type { Answer, CheckedAnswer, ParameterSet } from "../problem/types.js";
import { functionExecutor, type RunContext } from "../run/function-executor.js";
import { libraryShape } from "./call.js";
import { optimize } from "./optimize.js";
import { Predictor } from "../inference/prediction/predictor.js";
import { optimizationProblem } from "../calibration/problem.js";
import type { NamedOptimizeOptions, OptimizeOptions } from "./types.js";

export interface PredictResult extends Prediction {
  /** The one that the prediction was made from. It can be given to `predict` again. */
  readonly posterior: Posterior;
}

const shape = { objective: callable<(x: unknown, run: RunContext) => unknown>(), ...libraryShape, ...runningShape };

/** As much of a posterior as a prediction reads. JSON writes an infinite dispersion as null. */
const earlierPosterior = z.looseObject({
  draws: z.array(z.record(z.string(), z.unknown())).min(1),
  errors: z.record(z.string(), z.looseObject({ draws: z.array(z.unknown()).min(1) })),
  isStochastic: z.boolean(),
  verdict: z.looseObject({ isTrusted: z.boolean(), needsBudget: z.boolean(), explainsData: z.boolean() }),
});

const withStudy = strictObject(shape);
const withDraws = strictObject({ ...shape, posterior: earlierPosterior });

async function studied(options: OptimizeOptions): Promise<{ posterior: Posterior; findings: Finding[] }> {
  const { posterior, findings, warnings, stopReason } = await optimize(options);
  if (posterior) return { posterior, findings };
  const cause = stopReason === "interrupted" ? "was stopped before it had a posterior" : "gave no posterior";
  throw new StudyError([`The study ${cause}, so there is no prediction.`, ...warnings].join(" "));
}

/**
 * Runs the simulator at draws from a study's posterior, and forecasts every output under each scenario. It first runs or
 * resumes the study, unless `posterior` is that of an earlier result.
 */
export function predict<
  const Set extends ParameterSet,
  Given extends CheckedAnswer<Given> = Answer,
  DerivedName extends string = never,
  UncertainName extends string = never,
>(
  options: NamedOptimizeOptions<Set, Given, DerivedName, PosteriorOptions | Posterior, UncertainName>,
): Promise<PredictResult>;
export function predict<Given extends CheckedAnswer<Given> = Answer>(
  options: OptimizeOptions<Given, PosteriorOptions | Posterior>,
): Promise<PredictResult>;
export async function predict(input: unknown): Promise<PredictResult> {
  const given = (input as { posterior?: Posterior } | undefined)?.posterior;
  const hasDraws = Array.isArray(given?.draws);
  const { objective, workers, signal, onProgress, ...options } = hasDraws
    ? validate(withDraws, input)
    : validate(withStudy, input);
  const problem = await optimizationProblem(spaceOf(options), options, options.formula, "formula");
  const predictor = new Predictor(problem, options);
  predictor.checkPossible();
  const study = hasDraws ? { posterior: given, findings: [] } : await studied(input as OptimizeOptions);

  const present = presenter(problem.space, options);
  const simulate = functionExecutor((values: ParameterValues, run) => objective(present(values), run));
  const prediction = await predictor.predict(study, options, (runs) =>
    runs.complete(givingInputs(simulate, problem.derived), { workers, signal, onProgress }),
  );
  if (options.journal !== undefined) savePrediction(options.journal, prediction);
  return { ...prediction, posterior: study.posterior };
}
