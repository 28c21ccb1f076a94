// What a front's search must know at each point: the objectives, and the excess over each constraint on outputs.
import { RunFormula } from "../core/feasibility.js";
import type { Outputs, Point } from "../core/protocol.js";
import type { Reading } from "../problem/prior-recheck.js";
import { RunFailure } from "../run/answers.js";
import type { Quantity } from "../surrogate/index.js";
import type { FrontProblem } from "./problem.js";

/** The objectives come first. Those that follow from the parameters alone read no output of the model. */
export function responsesOf({ objectives, limits, space }: FrontProblem): {
  quantities: Quantity[];
  modelled: RunFormula[];
} {
  const modelled: RunFormula[] = [];
  const asOutput = (formula: RunFormula): Quantity => {
    const k = modelled.push(formula) - 1;
    return { outputs: [k], of: (means) => means[k] };
  };
  const ofObjectives = objectives.map(({ sign, outputs: needed, at }): Quantity => {
    const valueOf = (outputs: Outputs, x: Point) => sign * at(outputs, space.decode(x));
    if (needed.length > 0) return asOutput(new RunFormula(valueOf));
    return {
      outputs: [],
      of(_, x) {
        try {
          return valueOf({}, x);
        } catch (error) {
          if (error instanceof RunFailure) return NaN;
          throw error;
        }
      },
    };
  });
  return { quantities: [...ofObjectives, ...limits.map(asOutput)], modelled };
}

/**
 * The objectives in the user's signs, and the outputs that constraints use. The excess over a limit would not do: it is
 * small near the limit, so a table's rounding would pass for a change.
 */
export function readingOf({ objectives, constraints, space }: FrontProblem): Reading {
  const constrained = [...new Set(constraints.flatMap(({ outputs }) => outputs))];
  return (site) => [
    ...objectives.map(({ name, at }) => [name, at(site.outputs[0], space.decode(site.x))] as const),
    ...constrained.flatMap((name) => [site.outputs[0][name]].flat().map((value) => [name, value] as const)),
  ];
}
