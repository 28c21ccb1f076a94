import type { Archive, Site } from "./archive.js";
import type { Domain } from "./space/domain.js";
import type { Noise, Point, Step } from "./protocol.js";
import type { Random } from "./statistics/random.js";
import { distance, sequence, sum } from "./numerics/vectors.js";

/** What it takes to ask for runs. Whoever drives the step files every outcome in `archive`. */
export interface Sampling {
  readonly noise: Noise;
  readonly batch: number;
  readonly archive: Archive;
  readonly random: Random;
  /** Runs that this step may still use. It is stopped, without being resumed, when it asks for more. */
  remaining(): number;
}

/** What a search method is given. */
export interface Search extends Sampling {
  readonly dimension: number;
  /** A method may ignore it: whatever it asks for is run at the nearest point of the domain. */
  readonly domain: Domain;
  /** The runs that it can expect in all. */
  readonly budget: number;
  /** Names its answer so far, since it may be stopped at any yield. It may add what one more run is worth. */
  recommend(x: Point, estimate: number, worth?: number): void;
  /** Names a distinct local optimum that it found besides its answer. A later one in the same basin replaces it. */
  nominate?(x: Point): void;
  /** The user's start, if there is one. */
  readonly start?: Point;
}

/** A starting point, with the distance over which the objective looks quadratic there. */
export interface Region {
  readonly centre: Point;
  readonly radius: number;
  /** Where its shape is known: the semi-axes of an ellipsoid, which a method may take in place of the ball. */
  readonly semiAxes?: readonly Point[];
}

/** Two local searches that end this close together, in the unit cube, have found the same minimum. */
const SAME_BASIN_DISTANCE = 0.03;

export function isSameBasin(one: Point, other: Point): boolean {
  return distance(one, other) < SAME_BASIN_DISTANCE;
}

export type GlobalMethod = (search: Search) => Step;
export type LocalMethod = (search: Search, region: Region) => Step;

/**
 * Brings each site up to its target number of replications, reusing those that it has.
 * Spare places in a batch go to further replications of the same sites.
 */
export function* replicate(
  sampling: Pick<Sampling, "noise" | "batch">,
  sites: readonly Site[],
  target: (site: Site) => number,
): Step {
  const deterministic = sampling.noise === "none";
  const wanted = (site: Site) => (deterministic ? Number(site.count + site.next === 0) : target(site) - site.next);
  const short = [...new Set(sites)].filter((site) => wanted(site) > 0);
  if (short.length === 0) return;
  const counts = short.map(wanted);
  const spare = deterministic ? 0 : roundUp(sum(counts), sampling.batch) - sum(counts);
  for (let i = 0; i < spare; i++) counts[i % counts.length]++;
  yield short.map((site, i) => ({ x: site.x, replications: sequence(counts[i], (k) => site.next + k) }));
}

/** The sites at these points, with at least `replications` tried at each. */
export function* sample(sampling: Sampling, points: readonly Point[], replications = 1): Step<Site[]> {
  const sites = points.map((x) => sampling.archive.at(x));
  yield* replicate(sampling, sites, () => replications);
  return sites;
}

export function roundUp(count: number, multiple: number): number {
  return Math.ceil(count / multiple) * multiple;
}
