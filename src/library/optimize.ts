import type { PosteriorOptions } from "../inference/posterior/types.js";
import { setAsideOrphanedRuns } from "../inference/prediction/files.js";
import { callable, strictObject, validate } from "../core/messages/validation.js";
import { givingInputs } from "../problem/formulas/derived.js";
import { runningShape } from "../problem/schema.js";
import type { Answer, CheckedAnswer, ParameterSet, ValuesOf } from "../problem/types.js";
import type { Progress } from "../run/execute.js";
import { functionExecutor, type RunContext } from "../run/function-executor.js";
import { runTask } from "../run/open.js";
import { libraryShape, prepare } from "./call.js";
import type { NamedOptimizeOptions, OptimizeOptions, OptimizeResult } from "./types.js";

const schema = strictObject({
  objective: callable<(x: unknown, run: RunContext) => unknown>(),
  ...libraryShape,
  ...runningShape,
});

/** Finds the parameters at which a noisy objective has its best mean, within a budget of runs. */
export function optimize<
  const Set extends ParameterSet,
  Given extends CheckedAnswer<Given> = Answer,
  DerivedName extends string = never,
  UncertainName extends string = never,
>(
  options: NamedOptimizeOptions<Set, Given, DerivedName, PosteriorOptions, UncertainName>,
): Promise<OptimizeResult<ValuesOf<Set>, keyof Set & string>>;
export function optimize<Given extends CheckedAnswer<Given> = Answer>(
  options: OptimizeOptions<Given>,
): Promise<OptimizeResult>;
export async function optimize(input: unknown): Promise<OptimizeResult<unknown>> {
  const { objective, workers, signal, onProgress, ...options } = validate(schema, input);
  const { task, identity, derived, present, presented, presentResult } = await prepare(options);
  if (options.journal !== undefined) setAsideOrphanedRuns(options.journal);
  const executor = givingInputs(
    functionExecutor((values, run) => objective(present(values), run)),
    derived,
  );
  const report = (progress: Progress) => onProgress?.({ ...progress, best: progress.best && presented(progress.best) });
  const running = { workers, signal, journal: options.journal, onProgress: onProgress && report };
  return presentResult(await runTask({ task, identity }, executor, running));
}
