// Comparing points on paired runs: under CRN, equal replication numbers within a stream share their seed.
import { Archive, type Site } from "../../core/archive.js";
import type { Limit } from "../../core/feasibility.js";
import type { Point } from "../../core/protocol.js";
import { sample, type Sampling } from "../../core/search.js";
import { rank } from "../../core/statistics/ranking.js";
import { complete, type Stage } from "../../run/stage.js";
import type { EpochContext, Plan } from "../../run/task.js";

/** A stage with an empty archive and seeds of its own, so that the search's luck cannot carry over into it. */
export function freshStage(phase: string, search: Sampling, epoch: EpochContext, reserve: number): Stage & Sampling {
  const remaining = () => epoch.remaining() - reserve;
  return { ...search, phase, stream: phase, archive: new Archive(), epoch, reserve, remaining };
}

/** Brings each point up to `replications`, as far as the stage's runs allow, and gives the successful ones best first. */
export function* rankOnPairedRuns(
  points: readonly Point[],
  replications: number,
  sampling: Sampling,
  stage: Stage,
  limits: readonly Limit[],
): Plan<readonly Site[]> {
  const sites = points.map((x) => sampling.archive.at(x));
  yield* complete(sample(sampling, points, replications), stage);
  return rank(sites, sampling.noise, limits).sites;
}
