// A front's objectives and limits, as formulas over the values that a run gives.
import type { Site } from "../core/archive.js";
import type { Formulation } from "../core/formulation.js";
import type { Formula } from "../problem/formulas/formula.js";
import { formulationOf, gainsFromOutputs } from "../problem/formulas/formulation.js";
import type { NamedObjective } from "./constraints.js";
import type { FrontProblem } from "./problem.js";

function withObjectivesIn(formula: Formula, named: readonly NamedObjective[]): Formula {
  const find = (name: string) => named.find((objective) => objective.name === name)?.compiled;
  return {
    ...formula,
    names: formula.names.flatMap((name) => find(name)?.names ?? name),
    evaluate: (valueOf) => formula.evaluate((name) => find(name)?.evaluate(valueOf) ?? valueOf(name)),
  };
}

/** Undefined where a model of each formula's own value would do as well. `first` is a point that has been run. */
export function frontFormulation(problem: FrontProblem, first: Site, isExact: boolean): Formulation | undefined {
  const [outputs] = first.outputs;
  const named = problem.limitedObjectives.filter(({ name }) => !Object.hasOwn(outputs, name));
  const constraints = problem.constraints.map((constraint) => {
    if (constraint.isYield) return constraint;
    const { comparison } = constraint;
    const [lesser, greater] = [comparison.lesser, comparison.greater].map((side) => withObjectivesIn(side, named));
    return { ...constraint, comparison: { ...comparison, lesser, greater } };
  });
  const objectives = problem.objectives.map(({ compiled, sign }) => ({ formula: compiled, sign }));
  const formulation = formulationOf({ ...problem, constraints }, objectives, outputs);
  const values = formulation.read(outputs, first.x);
  return values && gainsFromOutputs({ ...formulation, builds: undefined }, values, isExact) ? formulation : undefined;
}
