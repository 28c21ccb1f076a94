// A discrete space that is small beside the budget is not searched: every point is run, and the best selected.
import type { Limit } from "../core/feasibility.js";
import type { Point, Step } from "../core/protocol.js";
import type { Search } from "../core/search.js";
import { selectBestSite } from "../core/statistics/selection.js";
import { clamp } from "../core/numerics/vectors.js";

const WANTED_CERTAINTY = 0.999;
/** With noise, each round ranks all the points. */
const MOST_RANKED = 2000;

/** The points that are worth running in full, with so many runs. */
export function enumerable({ domain, noise, archive, budget }: Search): Point[] | undefined {
  return domain.enumerate(noise === "none" ? budget + archive.sites.length : Math.min(MOST_RANKED, budget / 4));
}

export function* enumerate(search: Search, points: readonly Point[], limits: readonly Limit[]): Step {
  // In order, a region that fails would look like a simulator that has broken.
  const sites = search.random.shuffled(points).map((x) => search.archive.at(x));
  const initialReplications = clamp(Math.floor(search.budget / (3 * points.length)), 3, 10);
  yield* selectBestSite(search, sites, { initialReplications, target: WANTED_CERTAINTY, limits });
}
