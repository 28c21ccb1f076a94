import type { Point } from "../src/core/protocol.js";
import { sample, type GlobalMethod, type Search } from "../src/core/search.js";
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
