// Q-factor posteriors, the probability of correct selection, and where further trajectories go.
import type { Site } from "../../core/archive.js";
import { normalCdf } from "../../core/statistics/distributions.js";
import { StudyError } from "../../core/messages/errors.js";
import type { Step } from "../../core/protocol.js";
import { replicate, type Sampling } from "../../core/search.js";
import { dot, indexOfLeast, norm, subtract, sum } from "../../core/numerics/vectors.js";
import type { RolloutSettings } from "./options.js";
import type { Tree } from "./tree.js";

/**
 * The standard errors by which an action must beat the base policy's. Several rivals get many looks, so it is strict.
 */
const CREDIBLE = 3;
/** The pooled variance counts for this many of a state's own trajectories. */
const POOLED_TRAJECTORIES = 10;

/** Ten trajectories may well miss a rare cost and look certain, so each state's variance leans on all the states'. */
function errorsOf(sites: readonly Site[]): number[] {
  const pooled = norm(sites.map(({ deviation }) => deviation)) / Math.sqrt(sites.length);
  return sites.map(({ deviation, count }) => {
    const share = POOLED_TRAJECTORIES / (POOLED_TRAJECTORIES + count - 1);
    return Math.hypot(Math.sqrt(share) * pooled, Math.sqrt(1 - share) * deviation) / Math.sqrt(count);
  });
}

export function judge({ costs, chances }: Tree, sites: readonly Site[], { indifference, baseAction }: RolloutSettings) {
  const factors = chances.map(
    (row, a) =>
      costs[a] +
      dot(
        row,
        sites.map(({ mean }) => mean),
      ),
  );
  const errors = errorsOf(sites);
  // A state that two actions share cancels from their difference.
  const loads = (a: number, b: number) => subtract(chances[a], chances[b]).map((weight, s) => weight * errors[s]);
  const least = indexOfLeast(factors);
  const keepsBase =
    baseAction !== undefined && factors[baseAction] - factors[least] <= CREDIBLE * norm(loads(baseAction, least));
  const index = keepsBase ? baseAction : least;
  const rivals = [...factors.keys()]
    .filter((a) => a !== index)
    .map((a) => ({ lead: factors[a] - factors[index] + indifference, loads: loads(a, index) }));
  /** Bonferroni's bound (5.12) on a wrong choice, if these states had twice their trajectories. */
  const riskWith = (doubled: readonly number[]) =>
    sum(
      rivals.map(({ lead, loads }) => {
        const error = Math.sqrt(Math.max(0, dot(loads, loads) - sum(doubled.map((s) => loads[s] ** 2 / 2))));
        return error === 0 ? Number(lead < 0) : normalCdf(-lead / error);
      }),
    );
  return { factors, errors, index, riskWith };
}

export const statesOf = (row: readonly number[]) => [...row.keys()].filter((s) => row[s] > 0);

/** Doubles the trajectories of whichever unit most changes the risk for each one that it costs (5.15). */
export function* allocateTrajectories(
  sampling: Sampling,
  tree: Tree,
  sites: readonly Site[],
  settings: RolloutSettings,
): Step {
  const { scheme, targetPcs, maxReplications } = settings;
  const units = scheme === "by-policy" ? tree.chances.map(statesOf) : sites.map((_, s) => [s]);
  yield* replicate({ ...sampling, batch: 1 }, sites, () => settings.initialReplications);
  const barren = sites.findIndex(({ count }) => count < 2);
  if (barren >= 0)
    throw new StudyError(
      `Too few trajectories succeeded from an outcome of action ${tree.chances.findIndex((row) => row[barren] > 0)}.`,
    );
  // If every trajectory has had one and the same cost, whatever tells the actions apart is rare, and has yet to happen.
  const isUniform = () => sites.every(({ lowest, highest }) => lowest === highest && lowest === sites[0].lowest);
  const patience = Math.min(maxReplications, 32 * settings.initialReplications);
  while (sites.length > 1 && isUniform() && sites[0].next < patience)
    yield* replicate(sampling, sites, (site) => Math.min(patience, 2 * site.next));
  for (;;) {
    const { riskWith } = judge(tree, sites, settings);
    const risk = riskWith([]);
    const open = units.filter((unit) => unit.some((s) => sites[s].next < maxReplications));
    if (risk <= 1 - targetPcs || open.length === 0) return;
    const unit =
      open[
        indexOfLeast(open.map((states) => -Math.abs(risk - riskWith(states)) / sum(states.map((s) => sites[s].next))))
      ];
    yield* replicate(
      sampling,
      unit.map((s) => sites[s]),
      (site) => Math.min(maxReplications, 2 * site.next),
    );
  }
}
