// The share of a design's builds that meet a limit, or all the conditions of a yield.
// A run that failed counts as a build that does not pass, since a design that breaks its solver may well be a bad one.
import type { Site } from "../core/archive.js";
import { binomialCdf, normalCdf, normalQuantile } from "../core/statistics/distributions.js";
import { chanceInterval, type Estimate } from "../core/statistics/summaries.js";
import { isMet, sidesOf, type Inequality } from "../problem/formulas/scoring.js";
import type { Problem } from "../problem/problem.js";
import type { ModelledBuild } from "./modelled-builds.js";

export interface Share extends Estimate {
  /** The real builds behind it. */
  readonly builds: number;
  readonly isModelled?: boolean;
  /** The probability that the true share is at least this. */
  chanceAbove(least: number): number;
}

/** By default, the share that meets the conditions of the problem's yield. */
export type Shares = (comparisons?: readonly Inequality[]) => Share;

function counted({ space, domain }: Problem, runs: Site, comparisons: readonly Inequality[]): Share {
  const nominal = space.decode(domain.snap(runs.x));
  const { length: passes } = runs.outputs.filter((outputs) =>
    comparisons.every((comparison) => isMet(comparison, sidesOf(comparison, space).at(outputs, nominal))),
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

/** Its interval runs from the builds that pass however wrong the model is, to those that may. */
function modelledShare(modelled: readonly ModelledBuild[], limits: readonly number[], builds: number): Share {
  const [sure, likely, possible] = [1, 0, -1].map(
    (sign) => modelled.filter((build) => limits.every((q) => build[q].excess + sign * build[q].doubt <= 0)).length,
  );
  const value = likely / modelled.length;
  const [low, high] = [chanceInterval(sure, modelled.length)[0], chanceInterval(possible, modelled.length)[1]];
  const chanceAbove = (least: number) =>
    normalCdf((normalQuantile(0.975) * (value - least)) / (least < value ? value - low : high - value) || 0);
  return { value, interval: [low, high], builds, isModelled: true, chanceAbove };
}

/** `runs` are single runs at one design. Where builds of it are `modelled` too, the narrower interval is taken. */
export function sharesAt(problem: Problem, runs: Site, modelled?: readonly ModelledBuild[]): Shares {
  const conditions = problem.yield?.conditions ?? [];
  const all = [...problem.constraints.flatMap(({ comparison }) => comparison ?? []), ...conditions];
  const widthOf = ({ interval: [low, high] }: Share) => high - low;
  return (comparisons = conditions) => {
    const real = counted(problem, runs, comparisons);
    const limits = comparisons.map((comparison) => all.indexOf(comparison));
    const share = modelled && modelledShare(modelled, limits, real.builds);
    return share && widthOf(share) < widthOf(real) ? share : real;
  };
}

export const estimateIn = ({ value, interval }: Estimate): Estimate => ({ value, interval });
