import { callable, strictObject, validate } from "../core/messages/validation.js";
import { givingInputs } from "../problem/formulas/derived.js";
import { presenter, spaceOf } from "../problem/parameters.js";
import { callShape, runningShape } from "../problem/schema.js";
import type { Answer, CheckedAnswer, ParameterSet, ValuesOf } from "../problem/types.js";
import { functionExecutor, type RunContext } from "../run/function-executor.js";
import { runTask } from "../run/open.js";
import { frontProblem } from "../tradeoffs/problem.js";
import { frontShape } from "../tradeoffs/schema.js";
import { frontTask } from "../tradeoffs/task.js";
import type { FrontOptions, FrontResult, NamedFrontOptions } from "../tradeoffs/types.js";

const schema = strictObject({
  objective: callable<(x: unknown, run: RunContext) => unknown>(),
  ...callShape,
  ...frontShape,
  ...runningShape,
});

/** Finds the designs that no other beats in the means of all the objectives, within a budget of runs. */
export function findFront<
  const Set extends ParameterSet,
  Name extends string,
  Given extends CheckedAnswer<Given> = Answer,
  DerivedName extends string = never,
  UncertainName extends string = never,
>(options: NamedFrontOptions<Set, Name, Given, DerivedName, UncertainName>): Promise<FrontResult<ValuesOf<Set>, Name>>;
export function findFront<Name extends string, Given extends CheckedAnswer<Given> = Answer>(
  options: FrontOptions<Name, Given>,
): Promise<FrontResult<number[], Name>>;
export async function findFront(input: unknown): Promise<FrontResult<unknown>> {
  const { objective, ...options } = validate(schema, input);
  const problem = await frontProblem(spaceOf(options), options);
  const present = presenter(problem.space, options);
  const executor = givingInputs(
    functionExecutor((values, run) => objective(present(values), run)),
    problem.derived,
  );
  const result = await runTask(await frontTask(problem, options, options.priorRuns), executor, options);
  return { ...result, front: result.front.map((design) => ({ ...design, x: present(design.x) })) };
}
