import type { Limit } from "../src/core/feasibility.js";
import type { Point } from "../src/core/protocol.js";
import { roundUp, sample, type GlobalMethod, type Search } from "../src/core/search.js";
import { rank } from "../src/core/statistics/ranking.js";
import { likelyWidths, looseAxes, scatterAbout } from "../src/core/space/start-scale.js";

/** A Latin hypercube of the domain. Where the user's start is small beside the bounds, half lies about the start. */
export function spread({ domain, start, random }: Search, count: number): Point[] {
  if (!start || !looseAxes(domain, start).includes(true)) return domain.scatter(count, random.uniform);
  const widths = likelyWidths(domain, start, start);
  const near = Math.ceil(count / 2);
  return [
    ...scatterAbout(domain, start, widths, near, random.uniform),
    ...domain.scatter(count - near, random.uniform),
  ];
}

/** One run at each point of a Latin hypercube: the cheapest way to see every basin of some size. */
export const spaceFilling: GlobalMethod = function* (search) {
  const { budget, batch } = search;
  yield* sample(search, spread(search, budget < batch ? budget : budget - (budget % batch)));
};

/** A start that was picked at random beats so many other points once in nine times. */
const RIVALS_OF_START = 8;

/** Ends after a few runs if none of them beats the user's start, and otherwise goes on with the design. */
export function unlessStartLeads(design: GlobalMethod, limits: readonly Limit[]): GlobalMethod {
  return function* (search) {
    const { start, archive, domain, noise, batch, budget } = search;
    const first = roundUp(RIVALS_OF_START, batch);
    if (!start || first >= budget) return yield* design(search);
    yield* sample(search, spread(search, first));
    if (rank(archive.sites, noise, limits).sites[0] !== archive.find(domain.snap(start)))
      yield* design({ ...search, budget: search.remaining() });
  };
}
