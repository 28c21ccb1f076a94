// What a study asks: where it may run, what it optimizes, and what its outputs must keep to.
import type { Domain } from "../core/space/domain.js";
import { Limit } from "../core/feasibility.js";
import type { Outputs, Point } from "../core/protocol.js";
import type { Space } from "../core/space/space.js";
import type { Path } from "../core/messages/validation.js";
import { parseConstraints } from "./constraints.js";
import { scoringByFormula, type Scoring } from "./scoring.js";

export interface OutputConstraint {
  readonly text: string;
  readonly path: Path;
  readonly outputs: readonly string[];
  /** The lesser side and the greater. */
  readonly sides: readonly Scoring[];
  readonly limit: Limit;
  /** The side of the comparison that holds the outputs; if both do, the lesser side less the greater. */
  readonly measure: Limit;
}

/** The parameters with their constraints. Those on parameters alone make the domain; the rest are on outputs. */
export interface ConstrainedSpace {
  readonly space: Space;
  readonly domain: Domain;
  readonly constraints: readonly OutputConstraint[];
  readonly limits: readonly Limit[];
}

export interface Problem extends ConstrainedSpace {
  /** It fails a run that lacks any output that the study needs. */
  readonly scoring: Scoring;
}

export async function constrain(space: Space, texts: readonly string[] = []): Promise<ConstrainedSpace> {
  const { domain, onOutputs } = await parseConstraints(texts, space);
  const sides = onOutputs.map(({ lesser, greater }) => [lesser, greater].map((side) => scoringByFormula(side, space)));
  const constraints = onOutputs.map(({ text, path, relation }, k): OutputConstraint => {
    const [lesser, greater] = sides[k].map(
      ({ score }) =>
        (outputs: Outputs, x: Point) =>
          score(outputs, space.decode(domain.snap(x))),
    );
    const excess = (outputs: Outputs, x: Point) => lesser(outputs, x) - greater(outputs, x);
    const [hasLesser, hasGreater] = sides[k].map(({ outputs }) => outputs.length > 0);
    return {
      text,
      path,
      outputs: sides[k].flatMap(({ outputs }) => outputs),
      sides: sides[k],
      limit: new Limit((outputs, x) => excess(outputs, x) || (relation === "<" ? 1e-300 : 0)),
      measure: new Limit(hasLesser && hasGreater ? excess : hasLesser ? lesser : greater),
    };
  });

  return { space, domain, constraints, limits: constraints.map(({ limit }) => limit) };
}

export function problemOf(constrained: ConstrainedSpace, objective: Scoring): Problem {
  const sides = constrained.constraints.flatMap(({ sides }) => sides);
  const score: Scoring["score"] = (outputs, parameters) => {
    for (const side of sides) side.score(outputs, parameters);
    return objective.score(outputs, parameters);
  };
  return { ...constrained, scoring: { outputs: objective.outputs, score } };
}
