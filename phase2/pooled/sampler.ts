// Makes the runs that a search asks for, keeps them as observations, and has their noise diagnosed.
import { Archive, Site } from "../../src/core/archive.js";
import type { Limit } from "../../src/core/feasibility.js";
import { sequence } from "../../src/core/numerics/vectors.js";
import type { Point, Step } from "../../src/core/protocol.js";
import { replicate, type Search } from "../../src/core/search.js";
import {
  blockOf,
  diagnose,
  observationsOf,
  type Ellipsoid,
  type Observation,
  type Traits,
} from "../../src/surrogate/index.js";

/** Replications below this are left to Phase I and to comparisons between basins. */
const FIRST_REPLICATION = 2 ** 20;
/** Runs further out than so many radii may be high merely because they are far from the minimum. */
const NEAR_RADII = 3;

export class RunLog {
  /** As the models should take it. Once runs no longer share seeds, its noise is white and its archive holds just those. */
  search: Search;
  readonly diagnoses: { objective: Traits; readonly limits: Map<Limit, Traits> } = { objective: {}, limits: new Map() };
  private readonly paired: Observation[] = [];
  private readonly failing: Point[] = [];
  private nextReplication = FIRST_REPLICATION;
  private blocks = 0;

  constructor(private readonly given: Search) {
    this.search = given;
    if (given.noise !== "crn") return;
    this.paired = observationsOf(given.archive, "crn");
    this.blocks = (this.paired.at(-1)?.block ?? -1) + 1;
    this.failing = given.archive.failing();
    for (const { replications } of given.archive.sites)
      for (const replication of replications) this.nextReplication = Math.max(this.nextReplication, replication + 1);
  }

  /** Without CRN, each point's runs are merged into one observation. */
  get observations(): readonly Observation[] {
    return this.search.noise === "crn" ? this.paired : this.search.archive.successful();
  }

  /** Points at which no run has succeeded. */
  get failures(): readonly Point[] {
    return this.search.noise === "crn" ? this.failing : this.search.archive.failing();
  }

  /**
   * Brings the diagnoses up to date, with rare values looked for in this region. It says whether the noise has turned out
   * wilder than the search so far took it to be, and names a lone run that stands out.
   */
  diagnose(limits: readonly Limit[], region?: Ellipsoid): { isWilder: boolean; suspect?: Point } {
    const [{ diagnoses }, { noise, archive }] = [this, this.given];
    const sites = archive.successful();
    const about = region && {
      site: new Site(region.centre),
      near: sites.filter(({ x }) => region.squaredNormOf(x) < NEAR_RADII ** 2),
    };
    // Rare values stay a part of the mean when the region has left behind the runs that showed them.
    const found = diagnoses.objective.jump ? undefined : diagnose({ sites, noise, about });
    diagnoses.objective = found ?? diagnoses.objective;
    for (const limit of limits)
      diagnoses.limits.set(limit, diagnose({ sites: sites.map((site) => limit.at(site)), noise }));
    const isErratic = [diagnoses.objective, ...diagnoses.limits.values()].some((one) => one.isErratic);
    const mustUnpair = isErratic && this.search.noise === "crn";
    if (mustUnpair) this.unpair();
    return {
      isWilder: mustUnpair || found?.jump !== undefined,
      suspect: found?.suspects.find(({ size }) => size > 0)?.site.x,
    };
  }

  /** Runs each point so many more times. Under CRN, each block gets new seeds that all its points share. */
  *sample(blocks: readonly (readonly Point[])[], replications: number): Step {
    const { given, search } = this;
    if (given.noise !== "crn") {
      const sites = blocks.flat().map((x) => search.archive.at(x));
      const target = (site: Site) => site.next + replications * sites.filter((other) => other === site).length;
      return yield* replicate(search, sites, target);
    }
    const isPaired = search.noise === "crn";
    const sharing = isPaired ? blocks : blocks.flat().map((x) => [x]);
    const outcomes = yield sharing.flatMap((points) => {
      const ids = sequence(replications, () => this.nextReplication++);
      return points.map((x) => ({ x, replications: ids }));
    });
    let request = 0;
    for (const points of sharing) {
      const sites = points.map((x) => (isPaired ? new Site(x) : search.archive.at(x)));
      for (const site of sites) for (const outcome of outcomes[request++]) site.add(outcome);
      // Where all fail, the seed is the likelier cause.
      if (!isPaired || sites.every(({ count }) => count === 0)) continue;
      this.failing.push(...sites.filter(({ count }) => count === 0).map(({ x }) => x));
      this.paired.push(...blockOf(sites, this.blocks++));
    }
  }

  /** Of the runs so far, it keeps one for each seed: the others would count that seed's luck again. */
  private unpair(): void {
    const [archive, seeds] = [new Archive(), new Set<number>()];
    for (const site of this.given.archive.sites)
      for (const run of site.successes()) if (seeds.size < seeds.add(run.replication).size) archive.at(site.x).add(run);
    this.search = { ...this.given, noise: "white", archive };
  }
}
