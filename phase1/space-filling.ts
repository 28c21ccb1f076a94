import type { Point } from "../src/core/protocol.js";
import { sample, type GlobalMethod, type Search } from "../src/core/search.js";
import { likelyWidths, LOOSE_WIDTH, scatterAbout } from "../src/core/space/start-scale.js";

/** A Latin hypercube of the domain. Where the user's start is small beside the bounds, half lies about the start. */
export function spread({ domain, start, random }: Search, count: number): Point[] {
  const widths = start && likelyWidths(domain, start, start);
  if (!start || !widths?.some((width) => width < LOOSE_WIDTH)) return domain.scatter(count, random.uniform);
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
