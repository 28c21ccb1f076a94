// A derivative-free Gauss–Newton search with restarts, for fits to data. docs/least-squares.md describes it.
import type { SmoothLoss } from "../../src/core/loss.js";
import { median } from "../../src/core/statistics/summaries.js";
import type { Point } from "../../src/core/protocol.js";
import { roundUp, type LocalMethod } from "../../src/core/search.js";
import { Restarts } from "./restarts.js";
import { TUNING } from "./tuning.js";

export interface LeastSquaresOptions {
  readonly loss: SmoothLoss;
  /** It takes over from the best descent where noise or failed runs hide the minimum from interpolation. */
  readonly finish: LocalMethod;
  /** The share of the runs that restarts may use. By default, all that the best descent can spare. */
  readonly exploration?: number;
  /** As a share of each parameter's range. */
  readonly initialRadius?: number;
}

/** Phase I's runs before this method. */
export function samplesBeforeFit(total: number, dimension: number, batch: number): number {
  return Math.min(total / 2, roundUp(TUNING.samplesPerParameter * dimension, batch));
}

export function leastSquares({ loss, finish, exploration = 1, initialRadius }: LeastSquaresOptions): LocalMethod {
  return function* (search, region) {
    const { start } = search;
    const isExact = search.noise === "none";
    const reserve = (isExact ? TUNING.polishShare : TUNING.pooledShare) * search.budget;
    if (search.remaining() <= reserve && !isExact) return yield* finish(search, region);
    const restarts = new Restarts({ search, loss }, initialRadius ?? TUNING.initialRadius);
    yield* restarts.descendFrom(region.centre, reserve);

    const leastLeft = search.remaining() - exploration * search.budget;
    const hasRun = (x: Point) => Boolean(search.archive.find(x)?.count);
    function* restartUntil(left: number) {
      while (search.remaining() > Math.max(left, leastLeft) + search.dimension && !restarts.isExhausted) {
        const isStartDue = start && restarts.count === 1 && hasRun(start) && String(start) !== String(region.centre);
        const x = isStartDue ? start : yield* restarts.nextStart();
        if (!x) return;
        yield* restarts.descendFrom(x, Math.max(left, leastLeft));
        if (left === 0) yield* restarts.polish();
      }
    }
    yield* restartUntil(reserve);
    if (isExact) {
      yield* restarts.polish();
      if (restarts.leader.failedRuns === 0) yield* restartUntil(0);
    }

    for (const { centre } of restarts.contenders().slice(1)) search.nominate?.(centre.x);
    const { centre, radius, scales, failedRuns } = restarts.leader;
    if (!isExact) yield* finish(search, { centre: centre.x, radius: radius * median(scales) });
    else if (failedRuns > 0) yield* finish(search, { centre: centre.x, radius: region.radius });
  };
}
