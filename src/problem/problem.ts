// What a study asks: where it may run, what it optimizes, and what its outputs must keep to.
import type { Domain } from "../core/space/domain.js";
import { Limit, RunFormula } from "../core/feasibility.js";
import type { Noise, Outputs, Point } from "../core/protocol.js";
import type { Space } from "../core/space/space.js";
import type { Path } from "../core/messages/validation.js";
import { buildsOf, type Builds } from "./builds/tolerances.js";
import { parseConstraints } from "./constraints.js";
import { Derived } from "./formulas/derived.js";
import { sidesOf, type Inequality, type Scoring, type Sides } from "./formulas/scoring.js";

interface LimitOnOutputs {
  readonly text: string;
  readonly path: Path;
  readonly outputs: readonly string[];
  readonly sides: Sides;
  readonly limit: Limit;
  /** The side of the comparison that holds the outputs; if both do, the lesser side less the greater. */
  readonly measure: RunFormula;
}

/** A comparison as the user wrote it, or the limit on a yield, whose measure is each run's 1 or 0. */
export type OutputConstraint = LimitOnOutputs &
  (
    | { readonly isYield?: false; readonly comparison: Inequality }
    | { readonly isYield: true; readonly comparison?: undefined }
  );

export interface Yield {
  readonly conditions: readonly Inequality[];
  /** Absent if the yield is the objective. */
  readonly atLeast?: number;
  /** 1 for a run that meets every condition, and otherwise 0. */
  readonly scoring: Scoring;
}

/** The parameters with their constraints. Those on parameters alone make the domain; the rest are on outputs. */
export interface ConstrainedSpace {
  readonly space: Space;
  /** `derived.at(parameters)` gives the derived values anywhere. */
  readonly derived: Derived;
  readonly domain: Domain;
  /** The comparisons that make the domain. */
  readonly onParameters: readonly Inequality[];
  readonly constraints: readonly OutputConstraint[];
  readonly limits: readonly Limit[];
}

export interface Problem extends ConstrainedSpace {
  /** It fails a run that lacks any output that the study needs. */
  readonly scoring: Scoring;
  /** With tolerances. */
  readonly builds?: Builds;
  readonly yield?: Yield;
}

export async function constrain(
  space: Space,
  texts: readonly string[] = [],
  derived = new Derived(),
  sidesFor = (comparison: Inequality): Sides => sidesOf(comparison, space),
): Promise<ConstrainedSpace> {
  const { domain, onParameters, onOutputs } = await parseConstraints(texts, space, derived);
  const constraints = onOutputs.map((comparison): OutputConstraint => {
    const { text, path, relation } = comparison;
    const sides = sidesFor(comparison);
    const at = (outputs: Outputs, x: Point) => sides.at(outputs, space.decode(domain.snap(x)));
    const excess = (outputs: Outputs, x: Point) => at(outputs, x).reduce((lesser, greater) => lesser - greater);
    const [hasLesser, hasGreater] = sides.outputs.map(({ length }) => length > 0);
    return {
      comparison,
      text,
      path,
      outputs: sides.outputs.flat(),
      sides,
      limit: new Limit((outputs, x) => excess(outputs, x) || (relation === "<" ? 1e-300 : 0)),
      measure: new RunFormula(hasLesser && hasGreater ? excess : (outputs, x) => at(outputs, x)[hasLesser ? 0 : 1]),
    };
  });

  return { space, derived, domain, onParameters, constraints, limits: constraints.map(({ limit }) => limit) };
}

/** `noise` is as the user gave it. */
export function problemOf(constrained: ConstrainedSpace, objective: Scoring, noise?: Noise): Problem {
  const score: Scoring["score"] = (outputs, parameters) => {
    for (const { sides } of constrained.constraints) sides.at(outputs, parameters);
    return objective.score(outputs, parameters);
  };
  return { ...constrained, scoring: { ...objective, score }, builds: buildsOf(constrained.derived, noise) };
}

export const maximizesYield = (problem: Pick<Problem, "yield">): boolean =>
  problem.yield !== undefined && problem.yield.atLeast === undefined;
