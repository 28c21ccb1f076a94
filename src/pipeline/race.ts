// Shares Phase II's runs among its starts by successive halving.
import type { Limit } from "../core/feasibility.js";
import type { Point } from "../core/protocol.js";
import { rank } from "../core/statistics/ranking.js";
import { sample, type Sampling } from "../core/search.js";
import { clamp, distance } from "../core/numerics/vectors.js";
import type { Plan } from "../run/task.js";
import { complete, type Lane, type Track } from "../run/track.js";

export interface Contender {
  readonly track: Track;
  /** Its answer so far. */
  x: Point;
}

/** The share of the runs that goes to the heats; the winner gets the rest. */
export const HEATS_SHARE = 0.4;
/** Two searches this close have found the same minimum. */
const SAME_BASIN = 0.03;

const roundsFor = (starts: number) => Math.ceil(Math.log2(starts));

/** The most starts, up to 10, for which the first heat still lets each make `leastRuns`. */
export function affordableStarts(runs: number, leastRuns: number): number {
  let starts = 10;
  while (starts * roundsFor(starts) * leastRuns > HEATS_SHARE * runs && starts > 1) starts--;
  return starts;
}

/** Gives the distinct contenders, best first. */
export function* race(
  contenders: readonly Contender[],
  sampling: Sampling,
  lane: Lane,
  limits: readonly Limit[],
): Plan<Contender[]> {
  const heatRuns = (HEATS_SHARE * sampling.remaining()) / roundsFor(contenders.length);
  let active = [...contenders];
  const benched: Contender[] = [];
  while (active.length > 1) {
    for (const { track } of active) yield* track.advance(heatRuns / active.length);
    const replications = clamp(Math.floor(heatRuns / active.length / 15), 2, 30);
    const ranked = yield* standings(active, replications, sampling, lane, limits);
    active = ranked.slice(0, Math.ceil(active.length / 2));
    benched.unshift(...ranked.slice(active.length));
  }
  // Runs that the winner leaves go to those that were behind, in case a slow starter has the deeper basin.
  const finished: Contender[] = [];
  for (const contender of [...active, ...benched]) {
    if (isNear(contender, finished)) continue;
    yield* contender.track.advance();
    if (!isNear(contender, finished)) finished.push(contender);
  }
  return finished;
}

function isNear({ x }: Contender, others: readonly Contender[]): boolean {
  return others.some((other) => distance(other.x, x) < SAME_BASIN);
}

function* standings(
  contenders: readonly Contender[],
  replications: number,
  sampling: Sampling,
  lane: Lane,
  limits: readonly Limit[],
): Plan<Contender[]> {
  const sites = contenders.map(({ x }) => sampling.archive.at(x));
  const points = sites.map(({ x }) => x);
  yield* complete(sample(sampling, points, replications), lane);
  const distinct: Contender[] = [];
  for (const site of rank(sites, sampling.noise, limits).sites) {
    const contender = contenders[sites.indexOf(site)];
    if (!isNear(contender, distinct)) distinct.push(contender);
  }
  return distinct.length > 0 ? distinct : [contenders[0]];
}
