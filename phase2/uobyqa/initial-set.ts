import type { Site } from "../../src/core/archive.js";
import type { Point, Step } from "../../src/core/protocol.js";
import { moveInCube, sequence } from "../../src/core/numerics/vectors.js";

/** Multiples of the radius to try along an axis, when bounds or failed runs rule out the earlier ones. */
const FALLBACKS = [1, -1, 2, -2, 0.5, -0.5, 0.25, -0.25, 0.1, -0.1, 0.03, -0.03, 0.01, -0.01];

export interface SiteReader {
  evaluate(points: readonly Point[]): Step<Site[]>;
  /** How much higher the objective is at `site` than at the centre; Infinity if it is unusable there. */
  rise(site: Site): number;
}

/**
 * Powell's first points: two along each axis and one in each coordinate plane, leaning downhill.
 * They come in the order of `quadraticTerms`. The result is undefined if too many fail.
 */
export function* initialSet(centre: Site, radius: number, probe: SiteReader): Step<Site[] | undefined> {
  const axes = [...centre.x.keys()];
  const offsetBy = (...moves: [axis: number, offset: number][]) =>
    moveInCube(
      centre.x,
      axes.map((i) => moves.find(([axis]) => axis === i)?.[1] ?? 0),
    );
  const along = (axis: number, multiples: readonly number[]) =>
    multiples
      .filter((multiple) => Math.abs(centre.x[axis] + multiple * radius - 0.5) <= 0.5 + 1e-15)
      .map((multiple) => offsetBy([axis, multiple * radius]));
  const offsetOf = (site: Site, axis: number) => site.x[axis] - centre.x[axis];

  const first = yield* firstUsable(
    axes.map((axis) => along(axis, FALLBACKS)),
    probe,
  );
  if (!first) return undefined;
  const second = yield* firstUsable(
    axes.map((axis) => {
      const taken = offsetOf(first[axis], axis) / radius;
      const multiples = [probe.rise(first[axis]) < 0 ? 2 * taken : -taken, ...FALLBACKS];
      const distinct = multiples.filter((multiple) => Math.abs(multiple - taken) > 1e-3);
      return along(axis, distinct);
    }),
    probe,
  );
  if (!second) return undefined;

  const downhill = axes.map((axis) => {
    const [one, other] = [offsetOf(first[axis], axis), offsetOf(second[axis], axis)];
    return probe.rise(first[axis]) < 0 || one * other > 0 ? [one, other] : [other, one];
  });
  const corners = (i: number, j: number) =>
    [1, 0.5, 0.1].flatMap((shrink) =>
      downhill[i].flatMap((u) => downhill[j].map((v) => offsetBy([i, shrink * u], [j, shrink * v]))),
    );
  const planes = yield* firstUsable(
    axes.flatMap((i) => sequence(i, (j) => corners(i, j))),
    probe,
  );
  if (!planes) return undefined;
  return [centre, ...first, ...axes.flatMap((i) => [...planes.splice(0, i), second[i]])];
}

/** From each list of alternatives, the first point that works. All lists advance together, for parallel runs. */
function* firstUsable(alternatives: readonly (readonly Point[])[], probe: SiteReader): Step<Site[] | undefined> {
  const found: Site[] = [];
  let open = [...alternatives.keys()];
  for (let attempt = 0; open.length > 0; attempt++) {
    if (open.some((k) => attempt >= alternatives[k].length)) return undefined;
    const sites = yield* probe.evaluate(open.map((k) => alternatives[k][attempt]));
    open.forEach((k, position) => (found[k] = sites[position]));
    open = open.filter((k) => probe.rise(found[k]) === Infinity);
  }
  return found;
}
