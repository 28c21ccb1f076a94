// Runs, as the observations that a Gaussian process is fitted to.
import { Site, type Archive } from "../../core/archive.js";
import { groupedBy, indexOfLeast } from "../../core/numerics/vectors.js";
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

/** A copy that can be spread, which a site's getters cannot. */
export function plainly({ x, mean, count, deviation, outputs, block }: Observation): Observation {
  return { x, mean, count, deviation, outputs, block };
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
  const runs = archive.sites.flatMap((site, index) => site.successes().map((run) => ({ x: site.x, index, run })));
  const bySeed = groupedBy(runs, ({ run }) => run.replication).values();
  const blocks = groupedBy(bySeed, (alike) => alike.map(({ index }) => index).join()).values();
  return [...blocks].flatMap((seeds, block) => {
    const runsAt = (k: number) => seeds.map((alike) => alike[k].run);
    return blockOf(
      seeds[0].map(({ x }, k) => new Site(x, runsAt(k))),
      block,
    );
  });
}
