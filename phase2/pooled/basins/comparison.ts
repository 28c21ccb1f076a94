// How two local searches stand to each other.
import type { Step } from "../../../src/core/protocol.js";
import { sample, type Search } from "../../../src/core/search.js";
import { posteriorOf } from "../../../src/core/statistics/posterior.js";
import type { LocalSearch } from "../local-search.js";
import type { RunLog } from "../sampler.js";

/** A ridge is looked for off the middle, where a third minimum may well be. */
const RIDGE_POSITION = 0.62;
/** Under CRN, two searches are compared on a few pairs of runs, and on one more for so many of the challenger's runs. */
const PAIRS = { least: 3, runsPerPair: 30 };

/** Whether each lies in or near the other's trust region. */
export function haveMet(leader: LocalSearch, challenger: LocalSearch): boolean {
  return (
    challenger.state.ellipsoid.squaredNormOf(leader.centre) < 1 &&
    leader.state.ellipsoid.squaredNormOf(challenger.centre) < 4
  );
}

/** Whether no ridge lies between the two. */
export function* shareBasin(log: RunLog, one: LocalSearch, other: LocalSearch): Step<boolean> {
  const { search } = log;
  const between = search.domain.snap(one.centre.map((value, i) => value + RIDGE_POSITION * (other.centre[i] - value)));
  if (search.noise === "crn") {
    const sites = yield* sample(search, [one.centre, other.centre, between], PAIRS.least);
    const { means } = posteriorOf(sites, "crn", sites[0]);
    return sites.every(({ count }) => count > 0) && means[2] <= Math.max(means[0], means[1]);
  }
  const site = search.archive.at(between);
  if (site.count + site.failures < 2) yield* log.sample([[between]], 2 - site.count - site.failures);
  const [a, b] = [one.state.estimate, other.state.estimate];
  return site.count > 0 && site.mean <= Math.max(a.level, b.level) + Math.max(a.noise, b.noise) / Math.sqrt(site.count);
}

/** How far the challenger is above the leader, with its standard error. */
export function* compare(
  search: Search,
  leader: LocalSearch,
  challenger: LocalSearch,
  areValuesFair: boolean,
): Step<{ gap: number; error: number }> {
  const [held, rival] = [leader.state.estimate, challenger.state.estimate];
  // Nearness to the limits comes first. An infeasible challenger may go on for as long as it is making its way.
  if (rival.violation !== held.violation)
    return { gap: rival.violation < held.violation ? -Infinity : Math.max(0, rival.level - held.level), error: 0 };
  if (search.noise !== "crn" || !areValuesFair)
    return { gap: rival.level - held.level, error: Math.hypot(rival.standardError, held.standardError) };
  const sites = yield* sample(
    search,
    [leader.centre, challenger.centre],
    Math.ceil(PAIRS.least + challenger.runs / PAIRS.runsPerPair),
  );
  if (sites.some(({ count }) => count < 2)) return { gap: 0, error: Infinity };
  const { means, errors, counts } = posteriorOf(sites, "crn", sites[0]);
  // Widened, as Student's t is, since it rests on few pairs.
  return { gap: means[1] - means[0], error: errors[1] * (1 + 4 / counts[1]) };
}
