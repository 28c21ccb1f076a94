// What the library's entry points share: checked options in, results in the shape in which the bounds were given.
import { z } from "zod";
import { observed } from "../calibration/schema.js";
import type { ParameterValues, Space } from "../core/space/space.js";
import { strictObject } from "../core/messages/validation.js";
import { spaceOf, type SpaceOptions } from "../problem/parameters.js";
import { parameterSet, priorFile } from "../problem/schema.js";
import { optimizationProblem } from "./problem.js";
import { studyShape, type StudySettings } from "./schema.js";
import { optimizationTask, type NamedResult } from "./task.js";
import type { OptimizeResult } from "./types.js";

const priorRun = strictObject({
  x: z.union([z.array(z.unknown()), z.record(z.string(), z.unknown())]),
  value: z.unknown().optional(),
  outputs: z.record(z.string(), z.unknown()).optional(),
  seed: z.int().optional(),
});

export const libraryShape = {
  lower: z.array(z.number()).optional(),
  upper: z.array(z.number()).optional(),
  parameters: parameterSet.optional(),
  observed: observed.optional(),
  formula: z.string().optional(),
  priorRuns: z.union([z.array(priorRun), priorFile]).optional(),
  journal: z.string().min(1).optional(),
  ...studyShape,
};

/** Each caller gets a copy of its own. A list has no place for derived values. */
export function presenter({ names }: Space, { parameters }: SpaceOptions) {
  return (values: ParameterValues) => (parameters ? { ...values } : names.map((name) => values[name]));
}

export async function prepare(options: z.output<z.ZodObject<typeof libraryShape>> & StudySettings & SpaceOptions) {
  const problem = await optimizationProblem(spaceOf(options), options, options.formula, "formula");
  const { task, identity } = await optimizationTask(problem, options, options.priorRuns);
  const present = presenter(problem.space, options);
  const presented = <Item extends { x: ParameterValues }>(item: Item) => ({ ...item, x: present(item.x) });
  return {
    task,
    identity: { ...identity, definition: { ...identity.definition, objective: options.formula } },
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
