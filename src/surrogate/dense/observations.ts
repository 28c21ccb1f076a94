// Runs, as the observations that a Gaussian process is fitted to.
import { Site, type Archive } from "../../core/archive.js";
import { indexOfLeast } from "../../core/numerics/vectors.js";
import type { Noise, Outputs, Point } from "../../core/protocol.js";
import { posteriorOf } from "../../core/statistics/posterior.js";

/** The mean of some runs at one point. Under CRN, observations of one block share their seeds. */
export interface Observation {
  readonly x: Point;
  readonly mean: number;
  readonly count: number;
  readonly deviation: number;
  readonly outputs: readonly Outputs[];
  readonly block?: number;
}

/** The observations of sites that were run on the same seeds. A failed run does not upset the pairing. */
export function blockOf(sites: readonly Site[], block: number): Observation[] {
  const working = sites.filter(({ count }) => count > 0);
  const most = working.reduce((highest, { count }) => Math.max(highest, count), 0);
  const anchor = working[indexOfLeast(working.map(({ count, mean }) => (count === most ? mean : Infinity)))];
  const { means } = posteriorOf(working, "crn", anchor);
  return working.map(({ x, count, outputs }, k) => ({ x, mean: means[k], count, deviation: 0, outputs, block }));
}

/** Without CRN each point's runs are one observation. With it, replications made at the same points are one block. */
export function observationsOf(archive: Archive, noise: Noise): Observation[] {
  if (noise !== "crn") return archive.successful();
  const { sites } = archive;
  // By replication, each site's index and the run's position in it.
  const runsOf = new Map<number, Map<number, number>>();
  sites.forEach((site, index) =>
    site.replications.forEach((replication, k) => {
      if (!runsOf.has(replication)) runsOf.set(replication, new Map());
      runsOf.get(replication)!.set(index, k);
    }),
  );
  const blocks = new Map<string, Site[]>();
  for (const [replication, runs] of runsOf) {
    const key = [...runs.keys()].join();
    const block = blocks.get(key) ?? [...runs.keys()].map((index) => new Site(sites[index].x));
    blocks.set(key, block);
    [...runs].forEach(([index, run], k) => {
      const { values, outputs } = sites[index];
      block[k].add({ ok: true, replication, value: values[run], outputs: outputs[run] });
    });
  }
  return [...blocks.values()].flatMap(blockOf);
}
