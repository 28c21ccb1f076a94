// Every run of the search, as the observations that the model learns from.
import { Site } from "../../src/core/archive.js";
import { posteriorOf } from "../../src/core/statistics/posterior.js";
import type { Outputs, Point, Step } from "../../src/core/protocol.js";
import { replicate, type Search } from "../../src/core/search.js";
import { indexOfLeast, sequence } from "../../src/core/numerics/vectors.js";

/** The mean of some runs at one point. Under CRN, observations of one block share their seeds. */
export interface Observation {
  readonly x: Point;
  readonly mean: number;
  readonly count: number;
  readonly deviation: number;
  readonly outputs: readonly Outputs[];
  readonly block?: number;
}

/** Replications below this are left to Phase I and to comparisons between basins. */
const FIRST_REPLICATION = 2 ** 20;

export class Pool {
  private readonly paired: Observation[] = [];
  private readonly failing: Point[] = [];
  private nextReplication = FIRST_REPLICATION;
  private blocks = 0;

  constructor(private readonly search: Pick<Search, "noise" | "batch" | "archive">) {
    if (search.noise === "crn") this.adoptArchive();
  }

  /** Without CRN, each point's runs are merged into one observation. */
  get observations(): readonly Observation[] {
    return this.search.noise === "crn" ? this.paired : this.search.archive.successful();
  }

  /** Points at which no run has succeeded. */
  get failures(): readonly Point[] {
    if (this.search.noise === "crn") return this.failing;
    return this.search.archive.sites.filter(({ count, failures }) => count === 0 && failures > 0).map(({ x }) => x);
  }

  /** Runs each point so many more times. Under CRN, each block gets new seeds that all its points share. */
  *sample(blocks: readonly (readonly Point[])[], replications: number): Step {
    const { search } = this;
    if (search.noise !== "crn") {
      const sites = blocks.flat().map((x) => search.archive.at(x));
      yield* replicate(
        search,
        sites,
        (site) => site.next + replications * sites.filter((other) => other === site).length,
      );
      return;
    }
    const outcomes = yield blocks.flatMap((points) => {
      const ids = sequence(replications, () => this.nextReplication++);
      return points.map((x) => ({ x, replications: ids }));
    });
    let request = 0;
    for (const points of blocks) {
      const sites = points.map((x) => new Site(x));
      for (const site of sites) for (const outcome of outcomes[request++]) site.add(outcome);
      // Where all fail, the seed is the likelier cause.
      if (sites.some(({ count }) => count > 0)) this.addBlock(sites);
    }
  }

  private addBlock(sites: readonly Site[]): void {
    const working = sites.filter(({ count }) => count > 0);
    this.failing.push(...sites.filter(({ count }) => count === 0).map(({ x }) => x));
    const most = working.reduce((highest, { count }) => Math.max(highest, count), 0);
    const anchor = working[indexOfLeast(working.map(({ count, mean }) => (count === most ? mean : Infinity)))];
    const { means } = posteriorOf(working, "crn", anchor);
    const block = this.blocks++;
    working.forEach(({ x, count, outputs }, k) =>
      this.paired.push({ x, mean: means[k], count, deviation: 0, outputs, block }),
    );
  }

  /** Replications that were run at the same points make one block. */
  private adoptArchive(): void {
    const { sites } = this.search.archive;
    // By replication, each site's index and the run's place in it.
    const runsOf = new Map<number, Map<number, number>>();
    sites.forEach((site, index) => {
      if (site.count === 0 && site.failures > 0) this.failing.push(site.x);
      site.replications.forEach((replication, k) => {
        if (!runsOf.has(replication)) runsOf.set(replication, new Map());
        runsOf.get(replication)!.set(index, k);
        this.nextReplication = Math.max(this.nextReplication, replication + 1);
      });
    });
    const blocks = new Map<string, Site[]>();
    for (const [replication, runs] of runsOf) {
      const key = [...runs.keys()].join();
      if (!blocks.has(key))
        blocks.set(
          key,
          [...runs.keys()].map((index) => new Site(sites[index].x)),
        );
      [...runs].forEach(([index, run], k) => {
        const { values, outputs } = sites[index];
        blocks.get(key)![k].add({ ok: true, replication, value: values[run], outputs: outputs[run] });
      });
    }
    for (const block of blocks.values()) this.addBlock(block);
  }
}
