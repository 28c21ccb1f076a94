// The share of a design's builds that meet a limit, or all the conditions of a yield.
// A run that failed counts as a build that does not pass, since a design that breaks its solver may well be a bad one.
import type { Site } from "../core/archive.js";
import { binomialCdf } from "../core/statistics/distributions.js";
import { chanceInterval, type Estimate } from "../core/statistics/summaries.js";
import { isMet } from "../problem/formulas/scoring.js";
import type { OutputConstraint, Problem } from "../problem/problem.js";

export interface Share extends Estimate {
  /** The builds behind it. */
  readonly builds: number;
  /** The probability that the true share is at least this. */
  chanceAbove(least: number): number;
}

/** `runs` are single runs at one design. Without a `constraint`, the share is the problem's yield. */
export function shareOf(
  problem: Problem,
  runs: Site,
  constraint?: Pick<OutputConstraint, "comparison" | "sides">,
): Share {
  const nominal = problem.space.decode(problem.domain.snap(runs.x));
  const { length: passes } = runs.outputs.filter((outputs) =>
    constraint?.comparison
      ? isMet(constraint.comparison, constraint.sides.at(outputs, nominal))
      : problem.yield!.scoring.score(outputs, nominal) === 1,
  );
  const builds = runs.count + runs.failures;
  return {
    value: passes / Math.max(1, builds),
    interval: chanceInterval(passes, builds),
    builds,
    // The tail of the beta distribution that a flat prior leads to.
    chanceAbove: (least) => binomialCdf(passes, builds + 1, least),
  };
}

export const estimateIn = ({ value, interval }: Estimate): Estimate => ({ value, interval });
