// What a front's search must know at each point: the objectives, and the excess over each constraint on outputs.
import type { Site } from "../core/archive.js";
import { Limit } from "../core/feasibility.js";
import type { Outputs, Point } from "../core/protocol.js";
import type { Reading } from "../problem/prior-recheck.js";
import { RunFailure } from "../run/answers.js";
import type { FrontProblem } from "./problem.js";

/** A number in each run, whose mean should be low. */
export interface Response {
  /** The same runs, with this response for their values. */
  at(site: Site): Site;
  /** If it follows from the parameters alone. NaN where its formula has no value. */
  readonly exact?: (x: Point) => number;
}

/** The objectives come first. */
export function responsesOf({ objectives, limits, space }: FrontProblem): Response[] {
  const ofObjectives = objectives.map(({ sign, outputs: needed, at }): Response => {
    const valueOf = (outputs: Outputs, x: Point) => sign * at(outputs, space.decode(x));
    const exact = (x: Point) => {
      try {
        return valueOf({}, x);
      } catch (error) {
        if (error instanceof RunFailure) return NaN;
        throw error;
      }
    };
    const series = new Limit(valueOf);
    return { at: (site) => series.at(site), exact: needed.length === 0 ? exact : undefined };
  });
  return [...ofObjectives, ...limits];
}

/**
 * The objectives in the user's signs, and the outputs that constraints use. The excess over a limit would not do: it is
 * small near the limit, so a table's rounding would pass for a change.
 */
export function readingOf(problem: FrontProblem): Reading {
  const { objectives, constraints } = problem;
  const responses = responsesOf(problem);
  const constrained = [...new Set(constraints.flatMap(({ outputs }) => outputs))];
  return (site) => [
    ...objectives.map(({ name, sign }, k) => [name, sign * responses[k].at(site).mean] as const),
    ...constrained.flatMap((name) => [site.outputs[0][name]].flat().map((value) => [name, value] as const)),
  ];
}
