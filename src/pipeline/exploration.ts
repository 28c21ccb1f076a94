// Space-filling runs for when a search has nothing to go on yet.
import type { Archive } from "../core/archive.js";
import type { Point, Step } from "../core/protocol.js";
import { roundUp, sample, type Search } from "../core/search.js";
import { sequence } from "../core/numerics/vectors.js";

/** Batches to try until a run succeeds: `first`, then points all over the cube. They are few, as runs are dear. */
export function footholds({ dimension, domain, batch, random }: Search, first: Point): Point[][] {
  const batches = Math.ceil((20 + Math.min(dimension, 10)) / batch);
  const points = [domain.snap(first), ...domain.scatter(batches * batch - 1, random.uniform)];
  return sequence(batches, (index) => points.slice(index * batch, (index + 1) * batch));
}

export function isFlat(archive: Archive): boolean {
  const sites = archive.successful();
  return sites.every((site) => site.deviation === 0 && site.mean === sites[0].mean);
}

/** Spreads runs until the output changes: a plateau may hide a well, and no model can point to it. */
export function* exploreWhileFlat(search: Search): Step {
  const { domain, batch, archive, random } = search;
  while (isFlat(archive)) {
    const count = roundUp(Math.max(4, archive.sites.length / 4), batch);
    const before = search.remaining();
    yield* sample(search, domain.scatter(count, random.uniform));
    // A discrete space can run out of points.
    if (search.remaining() === before) return;
  }
}
