// The problem of a front: several objectives over one constrained space.
import { OptionError } from "../core/messages/validation.js";
import type { Space } from "../core/space/space.js";
import { parseDerived } from "../problem/formulas/derived.js";
import { refusePriors } from "../problem/distributions.js";
import { checkName } from "../problem/parameters.js";
import { problemOf, type ConstrainedSpace, type Problem } from "../problem/problem.js";
import { scoringOf, type Scoring } from "../problem/formulas/scoring.js";
import { RunFailure } from "../run/answers.js";
import { constrainFront, objectivesNamedIn, refuseLateOutputs, type NamedObjective } from "./constraints.js";
import type { FrontSettings } from "./schema.js";

const OBJECTIVES = { least: 2, most: 4 };

export interface FrontProblem extends Problem {
  readonly objectives: readonly NamedObjective[];
  /** Those that a constraint names, unless a run turns out to have an output of that name. */
  readonly limitedObjectives: readonly NamedObjective[];
}

async function objectiveOf(
  name: string,
  { minimize, maximize }: FrontSettings["objectives"][string],
  names: Pick<ConstrainedSpace, "space" | "derived">,
): Promise<NamedObjective> {
  const path = ["objectives", name];
  checkName(name, path);
  const formula = minimize ?? maximize;
  if (formula === undefined || (minimize !== undefined && maximize !== undefined))
    throw new OptionError(path, `needs exactly one of minimize and maximize, as in { minimize: "cost" }.`);
  const {
    outputs,
    score,
    formula: compiled,
  } = await scoringOf(formula, names, [...path, minimize ? "minimize" : "maximize"]);
  const at: Scoring["score"] = (answer, parameters) => {
    try {
      return score(answer, parameters);
    } catch (error) {
      throw error instanceof RunFailure ? new RunFailure(`in the objective ${name}, ${error.message}`) : error;
    }
  };
  return { name, sign: minimize ? 1 : -1, formula, compiled: compiled!, outputs, at };
}

/**
 * `knownOutputs` are those that the simulator is known to give. A run's
 * value is its first objective, and it fails if it lacks any.
 */
export async function frontProblem(
  space: Space,
  settings: Pick<FrontSettings, "objectives" | "constraints" | "derived"> & Partial<Pick<FrontSettings, "noise">>,
  knownOutputs: readonly string[] = [],
): Promise<FrontProblem> {
  const given = Object.entries(settings.objectives);
  const refuse = (problem: string) => new OptionError(["objectives"], problem);
  if (given.length < OBJECTIVES.least)
    throw refuse(
      `a trade-off needs two or more, but there ${given.length ? "is one" : "are none"}. Optimize a single one.`,
    );
  if (given.length > OBJECTIVES.most)
    throw refuse(`there are ${given.length}, and the most is ${OBJECTIVES.most}. Turn the others into constraints.`);
  if (space.dimension === 0) throw refuse("a trade-off needs a parameter that is free to vary.");
  refusePriors(space);
  const derived = await parseDerived(settings, space);
  const objectives: NamedObjective[] = [];
  for (const [name, objective] of given) objectives.push(await objectiveOf(name, objective, { space, derived }));
  const { constraints = [] } = settings;
  const named = objectivesNamedIn(constraints, objectives, { space, derived }, knownOutputs);
  const constrained = await constrainFront(space, constraints, derived, named);
  const scoring: Scoring = {
    outputs: [...new Set(objectives.flatMap(({ outputs }) => outputs))],
    score(outputs, parameters) {
      refuseLateOutputs(named, outputs, parameters);
      return objectives.map(({ at }) => at(outputs, parameters))[0];
    },
  };
  return { ...problemOf(constrained, scoring, settings.noise), objectives, limitedObjectives: named };
}
