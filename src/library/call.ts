// What the library's entry points share: checked options in, results in the shape in which the bounds were given.
import { z } from "zod";
import { observed } from "../calibration/schema.js";
import type { ParameterValues } from "../core/space/space.js";
import { presenter, spaceOf, type SpaceOptions } from "../problem/parameters.js";
import { callShape } from "../problem/schema.js";
import { optimizationProblem } from "../calibration/problem.js";
import { studyShape, studyTask, type StudySettings } from "./task.js";
import type { NamedResult, OptimizeResult } from "./types.js";

export const libraryShape = {
  ...callShape,
  observed: observed.optional(),
  formula: z.string().optional(),
  ...studyShape,
};

export async function prepare(options: z.output<z.ZodObject<typeof libraryShape>> & StudySettings & SpaceOptions) {
  const problem = await optimizationProblem(spaceOf(options), options, options.formula, "formula");
  const { task, identity } = await studyTask(problem, options, options.priorRuns);
  const present = presenter(problem.space, options);
  const presented = <Item extends { x: ParameterValues }>(item: Item) => ({ ...item, x: present(item.x) });
  return {
    task,
    identity: { ...identity, question: { ...identity.question, objective: options.formula } },
    derived: problem.derived,
    present,
    presented,
    presentResult: (result: NamedResult): OptimizeResult<unknown> => ({
      ...presented(result),
      candidates: result.candidates.map(presented),
      regions: result.regions.map(presented),
    }),
  };
}
