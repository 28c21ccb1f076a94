// Turns recorded runs into the archive that methods and estimates read.
import { Archive, type Site } from "../core/archive.js";
import type { Outcome } from "../core/protocol.js";
import { outcomeOf } from "./schedule.js";
import type { Run } from "./task.js";

export interface ArchiveRules<Recorded> {
  /** A run's replication number. By default each site counts from 0, so that new runs go on where it left off. */
  readonly replicationOf?: (run: Recorded, index: number) => number;
  /** Replaces the outcomes at one point before they are filed, such as by a statistic of each group of them. */
  readonly merge?: (outcomes: readonly Outcome[]) => readonly Outcome[];
}

/** The sites hold sign × value, and are in order of first use. */
export function archiveOf<Recorded extends Pick<Run, "point" | "value" | "outputs">>(
  runs: readonly Recorded[],
  sign: 1 | -1 = 1,
  { replicationOf, merge = (outcomes) => outcomes }: ArchiveRules<Recorded> = {},
): Archive {
  const archive = new Archive();
  const bySite = new Map<Site, Outcome[]>();
  runs.forEach((run, index) => {
    const site = archive.at(run.point);
    const outcomes = bySite.get(site) ?? [];
    outcomes.push(outcomeOf(run, replicationOf?.(run, index) ?? outcomes.length, sign));
    bySite.set(site, outcomes);
  });
  for (const [site, outcomes] of bySite) for (const outcome of merge(outcomes)) site.add(outcome);
  return archive;
}
