// The share of builds that meet every one of some conditions.
import { Limit, RunFormula } from "../../core/feasibility.js";
import { OptionError } from "../../core/messages/validation.js";
import type { Outputs, Point } from "../../core/protocol.js";
import type { Space } from "../../core/space/space.js";
import { comparisonsOf } from "../constraints.js";
import type { Derived } from "../formulas/derived.js";
import { isMet, sidesOf, type Scoring, type Sides } from "../formulas/scoring.js";
import type { ConstrainedSpace, OutputConstraint, Yield } from "../problem.js";

/** Conditions alone are the objective. With `atLeast` they are a limit. */
export type YieldOption = readonly string[] | { readonly of: readonly string[]; readonly atLeast: number };

export async function yieldOf(given: YieldOption, space: Space, derived: Derived): Promise<Yield> {
  const [texts, path, atLeast] = "of" in given ? [given.of, ["yield", "of"], given.atLeast] : [given, ["yield"]];
  const conditions = await comparisonsOf(texts, space, derived, path);
  const equality = conditions.find(({ relation }) => relation === "==");
  if (equality)
    throw new OptionError(equality.path, 'no build meets an equality. Give a range, as in "9 <= gain <= 11".');
  const sides = conditions.map((condition) => sidesOf(condition, space));
  const score: Scoring["score"] = (outputs, parameters) =>
    // Every condition is worked out, so that a missing output fails a run whichever of them it meets.
    Math.min(...conditions.map((condition, k) => Number(isMet(condition, sides[k].at(outputs, parameters)))));
  const outputs = [...new Set(sides.flatMap((one) => one.outputs.flat()))];
  return { conditions, atLeast, scoring: { outputs, score } };
}

export const yieldLimitText = (atLeast: number): string => `yield >= ${atLeast}`;

export const yieldSides = ({ outputs, score }: Scoring, atLeast: number): Sides => ({
  outputs: [[], outputs],
  at: (given, parameters) => [atLeast, score(given, parameters)],
});

/** Where a yield is a limit: with that limit too, on the mean of each run's 1 or 0. */
export function withYieldLimit(constrained: ConstrainedSpace, share: Yield | undefined): ConstrainedSpace {
  if (share?.atLeast === undefined) return constrained;
  const { scoring, atLeast } = share;
  const { space, domain, constraints, limits } = constrained;
  const passes = (given: Outputs, x: Point) => scoring.score(given, space.decode(domain.snap(x)));
  const constraint: OutputConstraint = {
    isYield: true,
    text: yieldLimitText(atLeast),
    path: ["yield"],
    outputs: scoring.outputs,
    sides: yieldSides(scoring, atLeast),
    limit: new Limit((given, x) => atLeast - passes(given, x)),
    measure: new RunFormula(passes),
  };
  return { ...constrained, constraints: [...constraints, constraint], limits: [...limits, constraint.limit] };
}
