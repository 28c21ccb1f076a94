// The problem of an optimization, whose objective is an output, a formula, or a calibration's loss.
import type { Noise } from "../core/protocol.js";
import type { Statistic } from "../core/statistics/criteria.js";
import { Calibration } from "./calibration.js";
import { loadObservations } from "./data/observations.js";
import type { PenalizedLoss } from "./priors/penalized-loss.js";
import type { Observed } from "./types.js";
import { OptionError } from "../core/messages/validation.js";
import type { Space } from "../core/space/space.js";
import { parseDerived, type InputOptions } from "../problem/formulas/derived.js";
import { refusePriors } from "../problem/distributions.js";
import { constrain, problemOf, type Problem } from "../problem/problem.js";
import { scoringOf, type Scoring } from "../problem/formulas/scoring.js";

export interface OptimizationProblem extends Problem {
  readonly calibration?: Calibration;
  /** Where priors shape the fit: what the search minimizes in place of the calibration's loss. */
  readonly penalized?: PenalizedLoss;
}

interface ProblemOptions extends InputOptions {
  readonly noise: Noise;
  readonly goal: "minimize" | "maximize";
  readonly statistic?: Statistic;
  readonly constraints?: readonly string[];
  readonly observed?: Observed;
}

/** `formulaKey` is what the formula is called where the user wrote it. */
export async function optimizationProblem(
  space: Space,
  settings: ProblemOptions,
  formula: string | undefined,
  formulaKey: string,
): Promise<OptimizationProblem> {
  const { observed, noise, statistic } = settings;
  if (statistic && noise === "none") throw new OptionError(["statistic"], 'needs noisy runs, but noise is "none".');
  if (observed && formula !== undefined)
    throw new OptionError([formulaKey], "cannot go with observed, whose loss is the objective.");
  if (observed && settings.goal === "maximize") throw new OptionError(["goal"], "a calibration minimizes its loss.");
  if (statistic && observed?.fit === "mean")
    throw new OptionError(["statistic"], 'is one of the runs\' own losses, so it needs fit: "each-run".');

  const constrained = await constrain(space, settings.constraints, await parseDerived(settings, space));
  const calibration =
    observed &&
    new Calibration(await loadObservations(observed), { ...(statistic && { fit: "each-run" }), ...observed });
  if (!calibration) refusePriors(space);
  else if (!calibration.isSmooth)
    refusePriors(space, "cannot be weighed against the envelope loss, which is not a likelihood.");
  const constrainedOutputs = constrained.constraints.flatMap(({ outputs }) => outputs);
  const objective: Scoring = calibration
    ? { outputs: calibration.outputs, score: (outputs) => calibration.score(outputs) }
    : await scoringOf(formula, constrained, [formulaKey], constrainedOutputs);
  return { ...problemOf(constrained, objective), calibration };
}
