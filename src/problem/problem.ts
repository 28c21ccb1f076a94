// What a study asks: where it may run, what it optimizes, and what its outputs must keep to.
import { Calibration } from "../calibration/calibration.js";
import { loadObservations } from "../calibration/observations.js";
import type { Observed } from "../calibration/types.js";
import type { Domain } from "../core/space/domain.js";
import { Limit } from "../core/feasibility.js";
import type { Outputs, Point } from "../core/protocol.js";
import type { Space } from "../core/space/space.js";
import { OptionError, type Path } from "../core/messages/validation.js";
import { parseConstraints } from "./constraints.js";
import type { StudySettings } from "../pipeline/schema.js";
import { scoringByFormula, scoringOf, type Scoring } from "./scoring.js";

export interface OutputConstraint {
  readonly text: string;
  readonly path: Path;
  readonly outputs: readonly string[];
  readonly limit: Limit;
  /** The side of the comparison that holds the outputs; if both do, the lesser side less the greater. */
  readonly measure: Limit;
}

export interface Problem {
  readonly space: Space;
  readonly domain: Domain;
  /** It fails a run that lacks any output that the study needs. */
  readonly scoring: Scoring;
  readonly constraints: readonly OutputConstraint[];
  readonly limits: readonly Limit[];
  readonly calibration?: Calibration;
}

/** `formulaKey` is what the formula is called where the user wrote it. */
export async function problemOf(
  space: Space,
  settings: Pick<StudySettings, "noise" | "goal" | "statistic" | "constraints"> & { readonly observed?: Observed },
  formula: string | undefined,
  formulaKey: string,
): Promise<Problem> {
  const { observed, noise, statistic } = settings;
  if (statistic && noise === "none") throw new OptionError(["statistic"], 'needs noisy runs, but noise is "none".');
  if (observed && formula !== undefined)
    throw new OptionError([formulaKey], "cannot go with observed, whose loss is the objective.");
  if (observed && settings.goal === "maximize") throw new OptionError(["goal"], "a calibration minimizes its loss.");
  if (statistic && observed?.fit === "mean")
    throw new OptionError(["statistic"], 'is one of the runs\' own losses, so it needs fit: "each-run".');

  const { domain, onOutputs } = await parseConstraints(settings.constraints ?? [], space);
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
      limit: new Limit((outputs, x) => excess(outputs, x) || (relation === "<" ? 1e-300 : 0)),
      measure: new Limit(hasLesser && hasGreater ? excess : hasLesser ? lesser : greater),
    };
  });

  const calibration =
    observed &&
    new Calibration(await loadObservations(observed), { ...(statistic && { fit: "each-run" }), ...observed });
  const constrained = constraints.flatMap(({ outputs }) => outputs);
  const objective: Scoring = calibration
    ? { outputs: calibration.outputs, score: (outputs) => calibration.score(outputs) }
    : await scoringOf(formula, space, [formulaKey], constrained);
  const score: Scoring["score"] = (outputs, parameters) => {
    for (const side of sides.flat()) side.score(outputs, parameters);
    return objective.score(outputs, parameters);
  };
  const limits = constraints.map(({ limit }) => limit);
  return { space, domain, scoring: { outputs: objective.outputs, score }, constraints, limits, calibration };
}
