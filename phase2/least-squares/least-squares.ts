// A derivative-free Gauss–Newton search with restarts, for fits to data. docs/least-squares.md describes it.
import type { SmoothLoss } from "../../src/core/loss.js";
import { roundUp, type LocalMethod, type Region } from "../../src/core/search.js";
import { semiAxesFor } from "./noise.js";
import { Restarts } from "./restarts/restarts.js";
import type { Descent } from "./state.js";
import { TUNING } from "./tuning.js";

export interface LeastSquaresOptions {
  readonly loss: SmoothLoss;
  /**
   * The method that takes over from the best descent, where noise or failed runs hide the minimum from interpolation.
   * It is told whether other basins still deserve runs.
   */
  readonly finish: (shouldExplore: boolean) => LocalMethod;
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
    const isExact = search.noise === "none";
    const reserve = (isExact ? TUNING.polishShare : TUNING.pooledShare) * search.budget;
    if (!isExact && search.remaining() <= reserve) return yield* finish(true)(search, region);
    const samples = new Set(search.archive.successful());
    const restarts = new Restarts({ search, loss, samples }, initialRadius ?? TUNING.initialRadius);
    yield* restarts.descendFrom(region.centre, reserve);

    const beyondExploration = Math.max(0, search.remaining() - exploration * search.budget);
    while (yield* restarts.restart(Math.max(reserve, beyondExploration)));
    if (!isExact) {
      const { rivals } = restarts;
      for (const x of rivals) search.nominate?.(x);
      yield* restarts.polishLeader();
      return yield* finish(rivals.length > 0)(search, regionUnderNoise(restarts.leader, region.radius));
    }

    // What polishing leaves of the reserve goes to further restarts.
    do yield* restarts.polishContenders();
    while (!restarts.isBlocked && (yield* restarts.restart(beyondExploration)));
    if (restarts.isBlocked) yield* finish(true)(search, { centre: restarts.leader.centre.x, radius: region.radius });
  };
}

function regionUnderNoise({ centre, noise: { bias }, sensitivity }: Descent, radius: number): Region {
  const hasShape = TUNING.handsOverShape && bias > 0 && sensitivity?.flat().every(Number.isFinite);
  return { centre: centre.x, radius, semiAxes: hasShape ? semiAxesFor(bias, sensitivity!) : undefined };
}
