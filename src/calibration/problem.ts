// The problem of an optimization, whose objective is an output, a formula, or a calibration's loss.
import type { Noise } from "../core/protocol.js";
import type { Statistic } from "../core/statistics/criteria.js";
import { Calibration } from "./calibration.js";
import { loadObservations } from "./data/observations.js";
import type { PenalizedLoss } from "./priors/penalized-loss.js";
import type { Observed } from "./types.js";
import { OptionError } from "../core/messages/validation.js";
import type { Space } from "../core/space/space.js";
import { tolerancedIn } from "../problem/builds/tolerances.js";
import { withYieldLimit, yieldOf, type YieldOption } from "../problem/builds/yield.js";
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
  readonly goal?: "minimize" | "maximize";
  readonly statistic?: Statistic;
  readonly constraints?: readonly string[];
  readonly observed?: Observed;
  readonly yield?: YieldOption;
}

function checkYield(settings: ProblemOptions, isRandom: boolean, hasFormula: boolean): void {
  const { yield: given, observed, statistic, goal } = settings;
  if (!given) return;
  const refuse = (problem: string) => new OptionError(["yield"], problem);
  if (observed) throw refuse("cannot go with observed, since a calibration builds nothing.");
  if (statistic) throw refuse("counts single builds, so it cannot go with a statistic of several.");
  if (!isRandom)
    throw refuse('needs runs that differ, but noise is "none" and no parameter has a tolerance. Use constraints.');
  if ("of" in given) return;
  if (hasFormula)
    throw refuse("takes the place of an objective. To keep both, write yield: { of: [conditions], atLeast: 0.95 }.");
  if (goal === "minimize") throw new OptionError(["goal"], "a yield is maximized.");
}

/** `formulaKey` is what the formula is called where the user wrote it. */
export async function optimizationProblem(
  space: Space,
  settings: ProblemOptions,
  formula: string | undefined,
  formulaKey: string,
): Promise<OptimizationProblem> {
  const { observed, noise, statistic } = settings;
  const toleranced = tolerancedIn(space).at(0);
  const isRandom = noise !== "none" || toleranced !== undefined;
  if (observed && toleranced !== undefined)
    throw new OptionError(
      ["parameters", toleranced, "tolerance"],
      "cannot go with observed, since a calibration builds nothing. For an input that varies from run to run, use uncertain.",
    );
  const listed = space.free.find((_, i) => space.axes[i].levels);
  if (observed && listed !== undefined)
    throw new OptionError(
      ["parameters", listed],
      "a series or a step cannot go with observed. Fit the value freely, or derive it from an integer.",
    );
  checkYield(settings, isRandom || settings.uncertain !== undefined, formula !== undefined);
  if (statistic && !isRandom) throw new OptionError(["statistic"], 'needs noisy runs, but noise is "none".');
  if (observed && formula !== undefined)
    throw new OptionError([formulaKey], "cannot go with observed, whose loss is the objective.");
  if (observed && settings.goal === "maximize") throw new OptionError(["goal"], "a calibration minimizes its loss.");
  if (statistic && observed?.fit === "mean")
    throw new OptionError(["statistic"], 'is one of the runs\' own losses, so it needs fit: "each-run".');

  const derived = await parseDerived(settings, space);
  const stated = await constrain(space, settings.constraints, derived);
  if (!observed) refusePriors(space);
  const share = settings.yield && (await yieldOf(settings.yield, space, derived));
  if (share && share.atLeast === undefined) return { ...problemOf(stated, share.scoring, noise), yield: share };
  const constrained = withYieldLimit(stated, share);
  const calibration =
    observed &&
    new Calibration(await loadObservations(observed), { ...(statistic && { fit: "each-run" }), ...observed });
  if (calibration && !calibration.isSmooth)
    refusePriors(space, "cannot be weighed against the envelope loss, which is not a likelihood.");
  const constrainedOutputs = constrained.constraints.flatMap(({ outputs }) => outputs);
  const objective: Scoring = calibration
    ? { outputs: calibration.outputs, score: (outputs) => calibration.score(outputs) }
    : await scoringOf(formula, constrained, [formulaKey], constrainedOutputs);
  return { ...problemOf(constrained, objective, noise), calibration, yield: share };
}
