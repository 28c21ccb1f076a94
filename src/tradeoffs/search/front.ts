// The front of a set of candidates, and the few designs that best stand for it.
import { indexOfLeast, norm, sortedBy, sum } from "../../core/numerics/vectors.js";
import { cover, gainOver, scaledTo, undominated, type Extent, type Rays } from "./hypervolume.js";

interface Valued {
  readonly values: readonly number[];
}

export interface Front<Item> {
  readonly members: readonly Item[];
  readonly extent: Extent;
}

/** In shares of the front's extent: gaining less than this in one objective is not worth all of another. */
export const LEAST_TRADE = 0.01;
/** Each pass drops the members whose trade is too poor at the last pass's scale. */
const PASSES = 3;
/** Exchanges gain little after so many sweeps. */
const SWEEPS = 3;

/** A front of one design has no extent, so no width is below `leastWidths`. */
function extentOf(members: readonly Valued[], leastWidths: readonly number[] = []): Extent {
  const endOf = (pick: (one: number, other: number) => number) =>
    members[0].values.map((first, i) => members.reduce((end, { values }) => pick(end, values[i]), first));
  const [best, worst] = [endOf(Math.min), endOf(Math.max)];
  return { best, widths: best.map((least, i) => Math.max(worst[i] - least, leastWidths[i] ?? 0) || 1) };
}

/** Equation (2). There must be a candidate. */
export function frontOf<Item extends Valued>(candidates: readonly Item[], leastWidths: readonly number[]): Front<Item> {
  const blended = (scaled: number[]) => scaled.map((value) => value + LEAST_TRADE * (sum(scaled) - value));
  let members = undominated(candidates, ({ values }) => values);
  for (let pass = 0; pass < PASSES; pass++) {
    const extent = extentOf(members, leastWidths);
    members = undominated(members, ({ values }) => blended(scaledTo(extent, values)));
  }
  return { members, extent: extentOf(members, leastWidths) };
}

/** The best member in each objective. */
function endsOf<Item extends Valued>({ members, extent }: Front<Item>): Item[] {
  return [...new Set(extent.best.map((_, i) => members[indexOfLeast(members.map(({ values }) => values[i]))]))];
}

/** The ends, and the best member along each ray. */
export function leadersOf<Item extends Valued>(front: Front<Item>, rays: Rays): Item[] {
  const [covered, volumes] = [new Float64Array(rays.count), new Float64Array(rays.count)];
  const leaders: Item[] = [];
  for (const member of front.members) {
    rays.volumesOf(scaledTo(front.extent, member.values), volumes);
    for (let ray = 0; ray < rays.count; ray++)
      if (volumes[ray] > covered[ray]) [covered[ray], leaders[ray]] = [volumes[ray], member];
  }
  return [...new Set([...endsOf(front), ...leaders.filter(Boolean)])];
}

/** The ends, and then the members that add most volume, improved by exchanges. The more important come first. */
export function representatives<Item extends Valued>(front: Front<Item>, rays: Rays, most: number): Item[] {
  const members = leadersOf(front, rays);
  const volumes = members.map(({ values }) => rays.volumesOf(scaledTo(front.extent, values)));
  const chosen = endsOf(front).map((end) => members.indexOf(end));
  const ends = chosen.length;
  const bestBeside = (others: readonly number[]) => {
    const covered = others.reduce<Float64Array>((so, k) => cover(so, volumes[k]), new Float64Array(rays.count));
    return indexOfLeast(volumes.map((own, k) => (others.includes(k) ? Infinity : -gainOver(covered, own))));
  };
  while (chosen.length < Math.min(most, members.length)) chosen.push(bestBeside(chosen));
  for (let sweep = 0; sweep < SWEEPS && members.length > most; sweep++)
    for (let k = ends; k < chosen.length; k++) chosen[k] = bestBeside(chosen.toSpliced(k, 1));
  return chosen.map((k) => members[k]);
}

/** The design nearest to being best in everything, with each objective scaled to the front's extent. */
export function kneeOf<Item extends Valued>(members: readonly Item[]): Item {
  const extent = extentOf(members);
  return sortedBy(members, ({ values }) => norm(scaledTo(extent, values)))[0];
}
