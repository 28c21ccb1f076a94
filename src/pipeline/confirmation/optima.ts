// Which of the local optima are distinct, and which of those the runs cannot separate from the answer.
import type { Site } from "../../core/archive.js";
import { isFeasible } from "../../core/feasibility.js";
import { distance, sortedBy } from "../../core/numerics/vectors.js";
import type { Point } from "../../core/protocol.js";
import { isSameBasin } from "../../core/search.js";
import type { Domain } from "../../core/space/domain.js";
import { normalQuantile, studentQuantile } from "../../core/statistics/distributions.js";
import type { Plan } from "../../run/task.js";
import { BEATEN, type Rival } from "./rivals.js";
import type { SearchState } from "../steps/state.js";

/** Where a ridge is looked for. It is off the middle, where a third optimum may well be. */
const RIDGE_POSITION = 0.38;

/** A share of the ridge between two optima. A loss has its own margin, so only rounding error is left to allow for. */
const NEGLIGIBLE_SHARE = { objective: 1e-4, loss: 1e-8 };

/** Whether a gap between two optima, however sure, is so small that it may come from where each search stopped. */
export function isNegligible({ setup }: SearchState, gap: number, ridgeHeight: number): boolean {
  return gap <= NEGLIGIBLE_SHARE[setup.problem.calibration ? "loss" : "objective"] * ridgeHeight;
}

/** The point so far of the way from one point to another. */
export function between(domain: Domain, from: Point, to: Point, share: number): Point {
  const blend = (part: number, i: number) =>
    domain.axes[i].kind === "choice" ? (share < 0.5 ? part : to[i]) : part + share * (to[i] - part);
  return domain.snap(from.map(blend));
}

/**
 * The rise in a calibration's loss that the data's scatter allows, t²s². A fit within it belongs in each parameter's
 * 95% interval. It is 0 for any other objective.
 */
export function equalFitMargin({ setup }: SearchState, answer: Site): number {
  const { calibration, penalized } = setup.problem;
  if (!calibration?.isSmooth || answer.count === 0) return 0;
  const { points, terms } = calibration;
  const degrees = points.length - setup.dimension;
  const normal = normalQuantile(BEATEN) ** 2;
  const isCount = terms.some((term) => term.isCount);
  if (calibration.isScatterDeclared && !isCount) return normal;
  if (penalized && calibration.isScatterDeclared) return normal;
  if (calibration.isProfiled || penalized)
    return studentQuantile(BEATEN, Math.max(1, degrees)) ** 2 * (points.length / Math.max(1, degrees));
  const loss = Math.max(0, setup.criterion && answer.count > 1 ? setup.criterion.estimate(answer).value : answer.mean);
  const fromScatter = degrees > 0 ? (studentQuantile(BEATEN, degrees) ** 2 * loss) / degrees : 0;
  return Math.max(fromScatter, isCount ? normal : 0);
}

/**
 * Keeps one optimum for each basin other than the answer's. `isRidge` judges a point between an optimum and the nearest
 * one that is kept. Two optima with different choices need no ridge.
 */
export function* distinctOptima(
  domain: Domain,
  answer: Point,
  optima: readonly Rival[],
  isRidge: (x: Point, optimum: Rival) => Plan<boolean>,
): Plan<Rival[]> {
  const kept: Rival[] = [];
  for (const optimum of sortedBy(optima, ({ isBeaten }) => Number(isBeaten))) {
    const x = domain.snap(optimum.x);
    const others = [answer, ...kept.map((other) => other.x)].map((other) => domain.snap(other));
    const [nearest] = sortedBy(others, (other) => distance(other, x));
    const hasOtherChoice = domain.axes.some(({ kind }, i) => kind === "choice" && x[i] !== nearest[i]);
    const middle = between(domain, x, nearest, RIDGE_POSITION);
    const isNeighbour = isSameBasin(x, nearest) || [x, nearest].some((end) => distance(end, middle) === 0);
    if (hasOtherChoice || (!isNeighbour && (yield* isRidge(middle, optimum)))) kept.push(optimum);
  }
  return kept;
}

/** Whether runs that failed or broke a limit part two basins, whatever their values. */
export function isBarrier({ setup }: SearchState, site: Site): boolean {
  return site.count === 0 || !isFeasible(site, setup.problem.limits);
}
