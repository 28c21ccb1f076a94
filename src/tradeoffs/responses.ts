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

/** In the user's signs. */
export function readingOf(problem: FrontProblem): Reading {
  const { objectives, constraints } = problem;
  const responses = responsesOf(problem);
  const names = [...objectives.map(({ name }) => name), ...constraints.map(({ text }) => `the excess over ${text}`)];
  return (site) => responses.map((response, k) => [names[k], (objectives[k]?.sign ?? 1) * response.at(site).mean]);
}
