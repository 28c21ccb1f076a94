// Where to look for a better basin.
import type { Limit } from "../../../src/core/feasibility.js";
import { distance, groupedBy, moveInCube, norm, sortedBy } from "../../../src/core/numerics/vectors.js";
import type { Point } from "../../../src/core/protocol.js";
import type { Search } from "../../../src/core/search.js";
import { rank } from "../../../src/core/statistics/ranking.js";
import { mean, median } from "../../../src/core/statistics/summaries.js";
import type { LocalSearch } from "../local-search.js";

/** A start beside the leader lies this share of the way to where the next minimum is likely to be. */
const HOP = 0.8;
/** A value is that of a plateau if it is shared by so many samples, and by this share of them. */
const PLATEAU = { samples: 3, share: 0.1 };

export class Starts {
  /** How far the typical sample of Phase I lay above its best. */
  readonly spread: number;
  private readonly waiting: Point[];
  private readonly triedChoices = new Set<string>();

  constructor(
    private readonly search: Search,
    limits: readonly Limit[],
  ) {
    const ranked = rank(search.archive.sites, search.noise, limits).sites;
    this.spread = Math.abs(median(ranked.map((site) => site.mean)) - ranked[0].mean);
    // A plateau has no slope to follow, unless a limit gives it one.
    const alike = groupedBy(ranked, (site) => site.mean);
    const most = limits.length > 0 ? Infinity : Math.max(PLATEAU.samples, PLATEAU.share * ranked.length);
    const sites = ranked.filter((site, k) => k === 0 || alike.get(site.mean)!.length < most);
    // A good sample that is far from any better one is likely to lie in a basin of its own.
    const good = sites.slice(0, Math.min(300, Math.ceil(sites.length / 2))).map(({ x }) => x);
    const isolation = (x: Point, point: number) =>
      Math.min(...good.slice(0, point).map((better) => distance(x, better)));
    const isolated = sortedBy(good, (x, point) => -isolation(x, point) / Math.sqrt(Math.sqrt(3 + point))).slice(1);
    // Where ripples lie on one wide funnel, the middle of the good samples is nearer its bottom than any of them.
    const elite = sites.slice(0, Math.ceil(sites.length / 4));
    const middle = good[0].map((_, i) => mean(elite.map(({ x }) => x[i])));
    // That the user chose the start says more than its one run does.
    this.waiting = [...(search.start ? [search.start] : []), middle, ...isolated];
  }

  /** The leader's centre with one choice changed. Another choice may be better only once the rest is tuned for it. */
  nextChoice({ centre }: LocalSearch, axes: readonly number[]): Point | undefined {
    const key = (x: Point) => String(axes.map((i) => x[i]));
    this.triedChoices.add(key(centre));
    const next = this.search.domain.neighbours(centre, axes).find((x) => !this.triedChoices.has(key(x)));
    if (next) this.triedChoices.add(key(next));
    return next;
  }

  /** `minima` are those found besides the leader's. Their spacing tells how far away its neighbours may lie. */
  next(leader: LocalSearch, searches: readonly LocalSearch[], minima: readonly Point[]): Point | undefined {
    if (minima.length > 0 && searches.length % 2 === 0) {
      const spacing = Math.min(...minima.map((x) => distance(x, leader.centre)));
      for (let attempt = 0; attempt < 10; attempt++) {
        const direction = leader.centre.map(() => this.search.random.normal());
        const x = moveInCube(
          leader.centre,
          direction.map((part) => (HOP * spacing * part) / norm(direction)),
        );
        if (searches.every(({ origin, centre }) => Math.min(distance(origin, x), distance(centre, x)) > spacing / 2))
          return x;
      }
    }
    while (this.waiting.length > 0) {
      const x = this.waiting.shift()!;
      if (searches.every(({ origin, state }) => distance(origin, x) > 0 && state.ellipsoid.squaredNormOf(x) > 1))
        return x;
    }
    return undefined;
  }
}
