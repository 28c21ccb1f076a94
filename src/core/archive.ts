import type { Outcome, Outputs, Point } from "./protocol.js";
import { median } from "./statistics/summaries.js";
import { clamp, groupedBy } from "./numerics/vectors.js";

/** Leaves room to add and subtract values when a simulator's penalty is the largest double. */
const LARGEST_VALUE = 1e300;

/** All the runs at one point. */
export class Site {
  /** The successful runs, as parallel lists. Runs from before this search have negative replication numbers. */
  readonly replications: number[] = [];
  readonly values: number[] = [];
  readonly outputs: Outputs[] = [];
  failures = 0;
  /** One past the highest replication tried here. */
  next = 0;
  mean = 0;
  lowest = Infinity;
  highest = -Infinity;
  /** The root of the sum of squared deviations: the sum itself can overflow. */
  private rootOfSquares = 0;

  constructor(
    readonly x: Point,
    outcomes: readonly Outcome[] = [],
  ) {
    for (const outcome of outcomes) this.add(outcome);
  }

  successes() {
    const { values, replications, outputs } = this;
    return values.map((value, k) => ({ ok: true as const, replication: replications[k], value, outputs: outputs[k] }));
  }

  get count(): number {
    return this.values.length;
  }

  get deviation(): number {
    return this.count > 1 ? this.rootOfSquares / Math.sqrt(this.count - 1) : 0;
  }

  get standardError(): number {
    return this.count > 1 ? this.deviation / Math.sqrt(this.count) : 0;
  }

  add(outcome: Outcome): void {
    this.next = Math.max(this.next, outcome.replication + 1);
    if (!outcome.ok) {
      this.failures++;
      return;
    }
    const value = clamp(outcome.value, -LARGEST_VALUE, LARGEST_VALUE);
    this.replications.push(outcome.replication);
    this.values.push(value);
    this.outputs.push(outcome.outputs);
    this.lowest = Math.min(this.lowest, value);
    this.highest = Math.max(this.highest, value);
    // Welford's update.
    const change = value - this.mean;
    this.mean += change / this.count;
    this.rootOfSquares = Math.hypot(this.rootOfSquares, change * Math.sqrt(1 - 1 / this.count));
  }
}

/**
 * Equal runs do not prove that a point has no noise: a rare event may not have happened yet. This is the size that such
 * an event would have, judged by the sites whose runs did differ. After n equal runs, the mean is in
 * doubt by it over n.
 */
export function unseenJump(sites: readonly Site[]): number {
  const ranges = sites.map(({ lowest, highest }) => highest - lowest).filter((range) => range > 0);
  if (ranges.length > 0) return median(ranges);
  // Of only two values, one that no repeat has confirmed may be the event itself.
  const levels = [...groupedBy(sites, ({ lowest }) => lowest)].filter(([value]) => value < Infinity);
  const isLone = levels.some(([, alike]) => alike.every(({ count }) => count === 1));
  return levels.length === 2 && isLone && isNoiseFree(sites) ? Math.abs(levels[0][0] - levels[1][0]) : 0;
}

const coordinate = new Float64Array(1);
const coordinateBits = new Int32Array(coordinate.buffer);

function hashOf(x: Point): number {
  let hash = 0;
  for (const value of x) {
    coordinate[0] = value + 0;
    hash = Math.imul(hash ^ coordinateBits[0], 0x9e3779b1);
    hash = Math.imul(hash ^ (hash >>> 15) ^ coordinateBits[1], 0x85ebca6b);
  }
  return hash >> 2;
}

/** The runs of a search, merged by point, which all its phases share. */
export class Archive {
  /** In order of first use. */
  readonly sites: Site[] = [];
  private readonly buckets = new Map<number, Site[]>();

  find(x: Point): Site | undefined {
    return this.buckets.get(hashOf(x))?.find((site) => site.x.every((value, i) => value === x[i]));
  }

  /** The site at x, which is empty if x is new. */
  at(x: Point): Site {
    const known = this.find(x);
    if (known) return known;
    const hash = hashOf(x);
    const bucket = this.buckets.get(hash);
    const site = new Site(x);
    if (bucket) bucket.push(site);
    else this.buckets.set(hash, [site]);
    this.sites.push(site);
    return site;
  }

  /** Forgets these sites and their runs. */
  remove(sites: readonly Site[]): void {
    const gone = new Set(sites);
    const isKept = (site: Site) => !gone.has(site);
    for (const { x } of sites) this.buckets.set(hashOf(x), this.buckets.get(hashOf(x))?.filter(isKept) ?? []);
    for (const site of this.sites.splice(0).filter(isKept)) this.sites.push(site);
  }

  successful(): Site[] {
    return this.sites.filter((site) => site.count > 0);
  }

  /** The points at which every run has failed. */
  failing(): Point[] {
    return this.sites.filter(({ count, failures }) => count === 0 && failures > 0).map(({ x }) => x);
  }
}

/** Whether the runs at some point differed. Where no point was repeated, this says nothing about the noise. */
export function showsNoise(sites: readonly Pick<Site, "count" | "deviation">[]): boolean {
  return sites.some(({ count, deviation }) => count > 1 && deviation !== 0);
}

/** Whether the runs show that there is no noise: some point was repeated, and no repeated point varied. */
export function isNoiseFree(sites: readonly Pick<Site, "count" | "deviation">[]): boolean {
  return sites.some(({ count }) => count > 1) && !showsNoise(sites);
}
