// The points that the search's answer must beat, and what the runs already made say of them.
import { Site } from "../../core/archive.js";
import { isFeasible } from "../../core/feasibility.js";
import { clamp, distance, distinct, sortedBy } from "../../core/numerics/vectors.js";
import type { Point } from "../../core/protocol.js";
import { isSameBasin } from "../../core/search.js";
import { studentQuantile } from "../../core/statistics/distributions.js";
import { standardDeviation } from "../../core/statistics/summaries.js";
import type { SearchState } from "../steps/state.js";

export interface Rival {
  /** The user's start, the previous epoch's answer, another local optimum, or one of the lowest runs. */
  readonly role: "start" | "previous" | "optimum" | "lowest";
  readonly x: Point;
  /** The runs that speak for it, which may be those of a point close by, or none. */
  readonly runs: Site;
  /** Whether they are single runs, although the search may have worked on groups. */
  readonly isSingle?: boolean;
  /** Whether runs have shown it to be worse than the answer. */
  readonly isBeaten: boolean;
}

export const MOST_FINALISTS = 8;
/** A point is beaten when it is worse with this probability, as at the end of a 95% interval. */
export const BEATEN = 0.975;
/** A model's minimum may never have been run. The best of so many runs around it stands in for it. */
const RUNS_AROUND_OPTIMUM = 4;
/** As a share of the distance to the answer. */
const STAND_IN_DISTANCE = 0.2;
const MOST_LOWEST = 2;
/** An output is coarse when its distinct values number less than this share of the runs. */
const COARSE_SHARE = 0.1;

/** One run at the start may be unlucky by more than the answer's noise. So it gets this many, if they cost so little. */
const RUNS_AT_START = { count: 4, share: 0.01 };

/** The runs that the start needs before it can be ruled out. */
export function runsAtStart({ setup, grouping }: SearchState): number {
  const { budget, noise } = setup.settings;
  return noise === "none" ? 1 : clamp(grouping.groupsIn(RUNS_AT_START.share * budget), 1, RUNS_AT_START.count);
}

/** The successful sites nearest to x, as many as it takes to hold so many runs. */
export function nearestSites({ archive }: SearchState, x: Point, runs: number): Site[] {
  const nearest: Site[] = [];
  for (const site of sortedBy(archive.successful(), (site) => distance(site.x, x))) {
    if (runs <= 0) break;
    nearest.push(site);
    runs -= site.count;
  }
  return nearest;
}

/** How many standard deviations the lowest of the search's sites may owe to luck: √(2 ln N) for N normal draws. */
function luckOf({ archive }: SearchState): number {
  return Math.sqrt(2 * Math.log(archive.sites.length + 1));
}

/** A test of whether a site's own runs meet the limits by more than luck would, if they scatter as the answer's do. */
export function feasibilityTest(state: SearchState, answer: Site): (site: Site) => boolean {
  const tests = state.setup.problem.limits.map((limit) => {
    const all = [answer, ...state.archive.sites].flatMap((site) => limit.at(site).values);
    // An output of few values, such as 0 or 1, often repeats one by chance. Equal runs do not show it to be steady.
    const isCoarse = new Set(all).size < COARSE_SHARE * all.length;
    const deviation = Math.max(limit.at(answer).deviation, isCoarse ? standardDeviation(all) : 0);
    return (site: Site) => {
      const own = limit.at(site);
      return own.mean + (luckOf(state) * Math.max(own.deviation, deviation)) / Math.sqrt(own.count) <= 0;
    };
  });
  return (site) => tests.every((test) => test(site));
}

/** How far `runs` lie above the answer's, in standard errors of their difference. Luck counts against a lowest run. */
function standing(state: SearchState, { role, runs }: Pick<Rival, "role" | "runs">, answer: Site): number {
  if (runs.count === 0) return 0;
  const deviation = Math.max(answer.deviation, runs.deviation);
  const luck = role === "lowest" ? (luckOf(state) * deviation) / Math.sqrt(runs.count) : 0;
  const gap = runs.mean + luck - answer.mean;
  return gap === 0 ? 0 : gap / (deviation * Math.sqrt(1 / runs.count + 1 / answer.count));
}

const criticalValue = (answer: Site) => studentQuantile(BEATEN, Math.max(1, answer.count - 1));

/** Whether the runs so far make a rival look better than the answer, by more than luck would. */
export function looksBetter(state: SearchState, rival: Pick<Rival, "role" | "runs">, answer: Site): boolean {
  return standing(state, rival, answer) < (rival.role === "lowest" ? 0 : -criticalValue(answer));
}

/** A local optimum as a rival. If it has no runs, the best of those around it, far from the answer, stands in. */
export function optimumAt(state: SearchState, x: Point, answer: Point): Rival {
  const own = state.archive.find(x) ?? new Site(x);
  const around = nearestSites(state, x, RUNS_AROUND_OPTIMUM).filter(
    (site) => distance(site.x, x) < STAND_IN_DISTANCE * distance(answer, x),
  );
  const runs = own.count > 0 ? own : (sortedBy(around, ({ mean }) => mean).at(0) ?? own);
  return { role: "optimum", x, runs, isBeaten: false };
}

/**
 * The answer's rivals, those that matter most first. `answer` holds runs at or around it, in the search's own units.
 * `finalists` are the other searches' answers. It makes no runs.
 */
export function rivalsOf(state: SearchState, answer: Site, finalists: readonly Rival[] = []): Rival[] {
  const { archive, incumbent, previousAnswer, setup } = state;
  const { limits, domain } = setup.problem;
  const given = (role: Rival["role"], x: Point | undefined): Rival[] => {
    const runs = x && archive.find(domain.snap(x));
    return runs?.count && isFeasible(runs, limits) ? [{ role, x: runs.x, runs, isBeaten: false }] : [];
  };
  const optima = sortedBy(
    incumbent.nominated.map((x) => optimumAt(state, x, answer.x)),
    ({ runs }) => runs.mean,
  ).filter(({ x }) => [answer, ...finalists].every((other) => !isSameBasin(other.x, x)));
  const isShownFeasible = feasibilityTest(state, answer);
  const lowest = sortedBy(
    archive.successful().map((runs): Rival => ({ role: "lowest", x: runs.x, runs, isBeaten: false })),
    ({ runs }) => runs.mean + (luckOf(state) * answer.deviation) / Math.sqrt(runs.count),
  ).filter(({ runs }) => runs.mean < answer.mean && isShownFeasible(runs));

  const looksWorse = (rival: Rival) =>
    (rival.role !== "start" || rival.runs.count >= runsAtStart(state)) &&
    standing(state, rival, answer) > criticalValue(answer);
  const rivals = [
    ...given("start", setup.start),
    ...given("previous", previousAnswer),
    ...[...finalists, ...optima].slice(0, MOST_FINALISTS - 1),
    ...lowest.slice(0, MOST_LOWEST),
  ].map((rival) => ({ ...rival, isBeaten: rival.isBeaten || looksWorse(rival) }));
  const place = ({ x }: { x: Point }) => String(domain.snap(x));
  return distinct(rivals, place).filter((rival) => place(rival) !== place(answer));
}
