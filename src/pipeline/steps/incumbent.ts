// The answer so far, which progress shows and an interrupted study returns.
import type { Archive, Site } from "../../core/archive.js";
import { feasibleFirst, type Limit } from "../../core/feasibility.js";
import { sortedBy } from "../../core/numerics/vectors.js";
import type { Noise, Point } from "../../core/protocol.js";
import { isSameBasin } from "../../core/search.js";
import { rank } from "../../core/statistics/ranking.js";
import { median } from "../../core/statistics/summaries.js";

export interface Recommendation {
  readonly x: Point;
  /** Of sign × value. */
  readonly estimate: number;
}

export class Incumbent {
  private named: Recommendation | undefined;
  private worth: number | undefined;
  private optima: readonly Point[] = [];

  constructor(
    private readonly archive: Archive,
    private readonly noise: Noise,
    private readonly limits: readonly Limit[],
  ) {}

  /** The point last named, or until there is one, the best site. */
  get current(): Recommendation | undefined {
    if (this.named) return this.named;
    const site = this.bestSites().at(0);
    return site && { x: site.x, estimate: site.mean };
  }

  /** What one more run is worth, if the method that last recommended a point said so. */
  get nextRunWorth(): number | undefined {
    return this.worth;
  }

  /** Takes a method's answer, which may be a model's minimum that was never run. */
  recommend(x: Point, estimate: number, worth?: number): void {
    this.named = { x, estimate };
    this.worth = worth;
  }

  /** The other local optima that methods have named, one for each basin. */
  get nominated(): readonly Point[] {
    return this.optima;
  }

  nominate(x: Point): void {
    this.optima = [...this.optima.filter((other) => !isSameBasin(other, x)), x];
  }

  /** Takes a site, at the mean of its runs. */
  adopt({ x, mean }: Site): void {
    this.named = { x, estimate: mean };
  }

  /** Takes the best site, unless a point has been named. */
  settle(): void {
    this.named = this.current;
  }

  /** The successful sites, best first. Under white noise, a mean of few runs is marked up by its likely luck. */
  bestSites(): readonly Site[] {
    const { noise, limits } = this;
    const sites = this.archive.successful();
    if (noise !== "white") return rank(sites, noise, limits).sites;
    const deviations = sites.filter(({ count }) => count > 1).map(({ deviation }) => deviation);
    const typical = deviations.length > 0 ? median(deviations) : 0;
    return feasibleFirst(
      sortedBy(sites, ({ mean, count }) => mean + typical / Math.sqrt(count)),
      limits,
    );
  }
}
