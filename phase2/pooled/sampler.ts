// Makes the runs that a search asks for, and keeps them as observations.
import { Site } from "../../src/core/archive.js";
import { sequence } from "../../src/core/numerics/vectors.js";
import type { Point, Step } from "../../src/core/protocol.js";
import { replicate, type Search } from "../../src/core/search.js";
import { blockOf, observationsOf, type Observation } from "../../src/surrogate/index.js";

/** Replications below this are left to Phase I and to comparisons between basins. */
const FIRST_REPLICATION = 2 ** 20;

export class RunLog {
  private readonly paired: Observation[] = [];
  private readonly failing: Point[] = [];
  private nextReplication = FIRST_REPLICATION;
  private blocks = 0;

  constructor(
    private readonly search: Pick<Search, "noise" | "batch" | "archive">,
    /** The size of the objective's rare large values, or 0. */
    readonly jump: number,
  ) {
    if (search.noise !== "crn") return;
    this.paired = observationsOf(search.archive, "crn");
    this.blocks = (this.paired.at(-1)?.block ?? -1) + 1;
    for (const { x, count, failures, replications } of search.archive.sites) {
      if (count === 0 && failures > 0) this.failing.push(x);
      for (const replication of replications) this.nextReplication = Math.max(this.nextReplication, replication + 1);
    }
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

  /** One more batch of runs at x, on new seeds. Under CRN only the archive keeps them: they pair with nothing. */
  *repeat(x: Point): Step {
    const { noise, archive, batch } = this.search;
    const replications = sequence(batch, (k) => (noise === "crn" ? this.nextReplication++ : archive.at(x).next + k));
    yield [{ x, replications }];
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
      if (sites.every(({ count }) => count === 0)) continue;
      this.failing.push(...sites.filter(({ count }) => count === 0).map(({ x }) => x));
      this.paired.push(...blockOf(sites, this.blocks++));
    }
  }
}
