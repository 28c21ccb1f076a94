// The objectives of a search for trade-offs, read from its journal's definition.
import { Space, type ParameterValues } from "../core/space/space.js";
import { parseDerived } from "../problem/formulas/derived.js";
import { scoringOf } from "../problem/formulas/scoring.js";
import type { JournalledRun, Json } from "../run/journal/records.js";
import type { Design, FrontResult, Objective } from "../tradeoffs/types.js";

export type NamedFront = FrontResult<ParameterValues>;
export type NamedDesign = Design<ParameterValues>;

export interface StatedObjective {
  readonly name: string;
  readonly goal: "minimize" | "maximize";
  /** On one line. */
  readonly formula: string;
}

export const isFront = (definition: Json | undefined): boolean => definition?.kind === "front";

/** Other kinds of study have none. */
export function objectivesIn(definition: Json): StatedObjective[] {
  return Object.entries((definition.objectives ?? {}) as Record<string, Objective>).map(([name, objective]) => {
    const [goal, text] =
      "maximize" in objective
        ? (["maximize", objective.maximize] as const)
        : (["minimize", objective.minimize] as const);
    return { name, goal, formula: text.trim().replace(/\s+/g, " ") };
  });
}

/** Gives a run's value of each objective, in their order. A run that failed has none. */
export type ObjectiveReader = (run: Pick<JournalledRun, "parameters" | "value" | "outputs">) => number[] | undefined;

export async function objectiveReader(definition: Json): Promise<ObjectiveReader> {
  const space = new Space(definition.parameters as Space["parameters"]);
  const derived = await parseDerived(definition, space);
  const scorings = await Promise.all(
    objectivesIn(definition).map(({ name, formula }) => scoringOf(formula, { space, derived }, ["objectives", name])),
  );
  return ({ parameters, value, outputs }) =>
    value === undefined ? undefined : scorings.map(({ score }) => score(outputs ?? { value }, parameters));
}
