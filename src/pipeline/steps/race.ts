// Shares Phase II's runs among its starts by successive halving.
import type { Limit } from "../../core/feasibility.js";
import { clamp } from "../../core/numerics/vectors.js";
import type { Point } from "../../core/protocol.js";
import { isSameBasin, type Sampling } from "../../core/search.js";
import type { Stage, StepRunner } from "../../run/stage.js";
import type { Plan } from "../../run/task.js";
import { rankOnPairedRuns } from "../confirmation/comparison.js";

/** The search from one start. */
export interface Racer {
  readonly runner: StepRunner;
  /** Its answer so far. */
  x: Point;
}

/** The share of the runs that goes to the rounds of elimination; the winner gets the rest. */
export const ELIMINATION_SHARE = 0.4;

const roundsFor = (starts: number) => Math.ceil(Math.log2(starts));

/** The most starts, up to 10, for which the first round still lets each make `leastRuns`. */
export function affordableStarts(runs: number, leastRuns: number): number {
  let starts = 10;
  while (starts * roundsFor(starts) * leastRuns > ELIMINATION_SHARE * runs && starts > 1) starts--;
  return starts;
}

/** Gives the searches that ended in distinct basins, best first. `finish` runs a survivor to its end. */
export function* race(
  searches: readonly Racer[],
  sampling: Sampling,
  stage: Stage,
  limits: readonly Limit[],
  finish: (search: Racer) => Plan,
): Plan<Racer[]> {
  const roundRuns = (ELIMINATION_SHARE * sampling.remaining()) / roundsFor(searches.length);
  let active = [...searches];
  const eliminated: Racer[] = [];
  while (active.length > 1) {
    for (const { runner } of active) yield* runner.advance(roundRuns / active.length);
    const replications = clamp(Math.floor(roundRuns / active.length / 15), 2, 30);
    const points = active.map(({ x }) => x);
    const ranked: Racer[] = [];
    for (const site of yield* rankOnPairedRuns(points, replications, sampling, stage, limits)) {
      const search = active.find(({ x }) => sampling.archive.at(x) === site)!;
      if (!sharesBasin(search, ranked)) ranked.push(search);
    }
    if (ranked.length === 0) ranked.push(active[0]);
    active = ranked.slice(0, Math.ceil(active.length / 2));
    eliminated.unshift(...ranked.slice(active.length));
  }
  // Runs that the winner leaves go to those that were behind, in case a slow starter has the deeper basin.
  const finished: Racer[] = [];
  for (const search of [...active, ...eliminated]) {
    if (sharesBasin(search, finished)) continue;
    yield* finish(search);
    if (!sharesBasin(search, finished)) finished.push(search);
  }
  return finished;
}

function sharesBasin({ x }: Racer, others: readonly Racer[]): boolean {
  return others.some((other) => isSameBasin(other.x, x));
}
