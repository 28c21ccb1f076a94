// Without noise, a front or a posterior takes each run at its word, so prior runs of a simulator that has changed since
// would pass for its answers. A few are therefore made again, and unless all of those agree, none is used.
import type { Site } from "../core/archive.js";
import { findingsOn, type Finding } from "../core/messages/findings.js";
import { showNumber } from "../core/messages/format.js";
import { evenlyPicked } from "../core/numerics/vectors.js";
import type { Point } from "../core/protocol.js";
import { median } from "../core/statistics/summaries.js";
import { archiveOf } from "../run/archive.js";
import type { EpochContext, Plan, Run } from "../run/task.js";

export type Known = Pick<Run, "point" | "value" | "outputs">;

/** The numbers of a run that a study relies on, each with its name. */
export type Reading = (site: Site) => readonly (readonly [name: string, value: number])[];

export const MOST_RECHECKS = 3;
/** A table may hold as few as three digits of a value. */
export const AGREEMENT = 0.005;

/** The prior runs that can be used beside the study's `own`. Where both have a point, the own run stands for it. */
export function siftPriorRuns<Prior extends Known>(
  priorRuns: readonly Prior[],
  own: readonly Known[],
  read: Reading,
): { runs: readonly Prior[]; findings: Finding[] } {
  const [stated, made] = [archiveOf(priorRuns), archiveOf(own)];
  const readings = stated.sites.map(read);
  // A number that happens to be near 0 is judged by its usual size.
  const sizeAt = (k: number) => median(readings.flatMap((reading) => (reading[k] ? Math.abs(reading[k][1]) : [])));
  const faults = stated.sites.flatMap(({ x }, j) => {
    const site = made.find(x);
    if (!site) return [];
    if (site.count === 0) return "one of them now fails";
    const now = read(site);
    if (now.length !== readings[j].length) return "one of them now gives a list of another length";
    const k = readings[j].findIndex(([, then], i) => {
      const gap = Math.abs(now[i][1] - then);
      return gap > AGREEMENT * Math.abs(then) && gap > AGREEMENT * sizeAt(i);
    });
    return k < 0 ? [] : `in one, ${now[k][0]} was ${showNumber(readings[j][k][1])} and is now ${showNumber(now[k][1])}`;
  });
  const findings = findingsOn("priorRuns", {
    "prior-runs-left-out":
      faults.length === 0 &&
      pointsToRepeat(priorRuns, own).length > 0 &&
      "The prior runs are left out until a few of them have been made again.",
    "prior-runs-differ":
      faults.length > 0 &&
      `The simulator disagrees with prior runs that were made again: ${faults[0]}. Has the model changed? All ${priorRuns.length} were left out.`,
  });
  return { runs: findings.length > 0 ? [] : priorRuns.filter(({ point }) => !made.find(point)), findings };
}

/** Of the first prior run, the last and one between, the points that are not yet among the study's `own`. */
function pointsToRepeat(priorRuns: readonly Known[], own: readonly Known[]): Point[] {
  const [{ sites }, made] = [archiveOf(priorRuns), archiveOf(own)];
  return evenlyPicked(sites, MOST_RECHECKS).flatMap(({ x }) => (made.find(x) ? [] : [x]));
}

/** Makes those runs again, unless an earlier epoch has. Gives the new runs. */
export function* repeatPriorRuns(priorRuns: readonly Known[], epoch: EpochContext): Plan<Known[]> {
  const points = pointsToRepeat(priorRuns, epoch.earlier).slice(0, epoch.remaining());
  if (points.length === 0) return [];
  const requests = points.map((x) => ({ x, replications: [0] }));
  const outcomes = yield { phase: "phase1", stream: "prior runs", requests, reserve: 0 };
  return outcomes.flatMap((some, k) =>
    some.map((one) => ({ point: points[k], ...(one.ok && { value: one.value, outputs: one.outputs }) })),
  );
}
