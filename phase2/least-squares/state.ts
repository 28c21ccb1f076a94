// What a descent knows between two iterations, and how new runs enter it. Equations are those of docs/least-squares.md.
import type { Site } from "../../src/core/archive.js";
import type { SmoothLoss } from "../../src/core/loss.js";
import type { Rows } from "../../src/core/numerics/matrices.js";
import { distance, indexOfLeast, sortedBy } from "../../src/core/numerics/vectors.js";
import type { Point, Step } from "../../src/core/protocol.js";
import { roundUp, sample, type Search } from "../../src/core/search.js";
import { runAt, type FitRun } from "./runs.js";
import { TUNING } from "./tuning.js";

export interface Fit {
  readonly search: Search;
  readonly loss: SmoothLoss;
  /** The successful runs that no descent has made for its own sake, or started from. */
  readonly samples: Set<Site>;
}

export interface Descent {
  /** The lowest run so far. */
  readonly centre: FitRun;
  /** The other runs nearby. */
  readonly runs: readonly FitRun[];
  readonly radius: number;
  /** The scales (12). */
  readonly scales: readonly number[];
  /** S of (12), from the latest model. */
  readonly sensitivity?: Rows;
  /** e of (7). Above 0, outputs are modelled on the logarithmic scale. */
  readonly logEvidence: number;
  /** ν of (13), and the centre's loss when it was measured. */
  readonly noise: { readonly bias: number; readonly measuredAt: number };
  /** What the last iteration did. It was "idle" if its model saw nothing to gain. */
  readonly last: "start" | "geometry" | "success" | "failure" | "idle";
  /** Whether a model on good geometry has seen nothing to gain since the last step. */
  readonly isStationary: boolean;
  readonly isConverged: boolean;
  /** The centre's loss when a run last gave no outputs. */
  readonly lossAtFailedRun: number;
}

/** It begins at the successful run nearest to x, with whatever other runs the search has made nearby. */
export function startDescent({ search, loss }: Fit, x: Point, radius: number): Descent {
  const sites = sortedBy(search.archive.successful(), (site) => distance(site.x, x));
  const [centre, ...runs] = sites
    .slice(0, 1 + TUNING.neighboursPerParameter * x.length)
    .map((site) => runAt(site, loss));
  return {
    centre,
    runs,
    radius,
    scales: x.map(() => 1),
    logEvidence: 0,
    noise: { bias: 0, measuredAt: Infinity },
    last: "start",
    isStationary: false,
    isConverged: false,
    lossAtFailedRun: Infinity,
  };
}

/**
 * Runs the points, and moves to the lowest run. `first` is the run at the first point, unless it failed.
 * Spare places in a batch go to samples from all over the domain, from which a later descent may start.
 */
export function* withRuns(
  { search, loss, samples }: Fit,
  descent: Descent,
  points: readonly Point[],
): Step<{ first: FitRun | undefined; moved: Descent }> {
  const spare = search.domain.scatter(roundUp(points.length, search.batch) - points.length, search.random.uniform);
  const sites = yield* sample(search, [...points, ...spare].slice(0, search.remaining()));
  for (const site of sites.splice(points.length)) if (site.count > 0) samples.add(site);
  const made = sites.map((site) => (site.count > 0 ? runAt(site, loss) : undefined));
  const all = [descent.centre, ...made.filter((run) => run !== undefined)];
  const centre = all[indexOfLeast(all.map((run) => run.loss))];
  const runs = [...all.filter((run) => run !== centre), ...descent.runs];
  const lossAtFailedRun = made.includes(undefined) ? centre.loss : descent.lossAtFailedRun;
  return { first: made[0], moved: { ...descent, centre, runs, lossAtFailedRun } };
}
