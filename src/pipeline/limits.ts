// What is said of a limit at the answer.
import type { Site } from "../core/archive.js";
import { finding, findingsOn, type Finding } from "../core/messages/findings.js";
import { showNumber, showPercent, showShare } from "../core/messages/format.js";
import type { OutputConstraint, Problem } from "../problem/problem.js";
import { placesOf } from "./binding.js";
import type { SearchSettings } from "./schema.js";
import { estimateIn, type Share, type Shares } from "./shares.js";
import type { ConditionResult, ConstraintResult } from "./types.js";

export interface JudgedLimit {
  readonly known: ConstraintResult;
  readonly findings: readonly Finding[];
}

/** The level of the intervals. */
const SHOWN = 0.95;

export function infeasibleFinding(text: string, value: number, probability: number): Finding {
  const found = `"${text}": at the answer it comes to ${showNumber(value, 4)}`;
  return finding(
    "infeasible",
    text,
    probability < 0.01
      ? `No point was found that meets ${found}. The answer is the nearest point, and is infeasible.`
      : `The answer is probably infeasible. It may miss ${found}, and is met with probability ${showPercent(probability)}.`,
  );
}

export function onMeanFinding(text: string, passing: Share, { statistic }: SearchSettings): Finding {
  return finding(
    "limit-on-mean",
    text,
    `"${text}" holds for the mean${statistic ? ", since the statistic is that of the objective alone" : ""}. ` +
      `The share of builds that meet it is ${showShare(passing)}. ` +
      `To ask for a share, write yield: { of: [conditions], atLeast: 0.95 }${statistic ? " in place of the statistic" : ""}.`,
  );
}

export function yieldLimitAt(problem: Problem, share: Share, { text }: OutputConstraint): JudgedLimit {
  const atLeast = problem.yield!.atLeast!;
  const probability = share.chanceAbove(atLeast);
  const leastBuilds = Math.ceil(Math.log(1 - SHOWN) / Math.log(atLeast));
  return {
    known: { constraint: text, ...estimateIn(share), probability, passing: estimateIn(share) },
    findings:
      share.value < atLeast
        ? [infeasibleFinding(text, share.value, probability)]
        : findingsOn(text, {
            "needs-budget":
              probability < SHOWN &&
              (share.isModelled
                ? `The yield is ${showShare(share)}, so it is not sure to reach ${showPercent(atLeast)}. Raise the budget, or ask for a little more.`
                : `The yield is ${showShare(share)}, so ${share.builds} fresh builds have not shown that it reaches ${showPercent(atLeast)}. ` +
                  `That takes ${leastBuilds} if all pass, and many more if the yield is near its limit. Raise the budget, or confirmation.`),
          }),
  };
}

/** Which of a yield's conditions lose the builds. */
export function conditionsAt(
  problem: Problem,
  answer: Site,
  sites: readonly Site[],
  shares: Shares,
): ConditionResult[] {
  return problem.yield!.conditions.map((comparison) => {
    const passing = estimateIn(shares([comparison]));
    const tightest = placesOf(problem, comparison, answer, sites);
    return { condition: comparison.text, passing, ...(tightest && { tightest }) };
  });
}
