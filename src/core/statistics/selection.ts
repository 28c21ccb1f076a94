// Where runs go when selecting the best system: OCBA, and under limits OCBA-CO (Pujowidianto et al.).
import type { Site } from "../archive.js";
import { isFeasible, type Limit } from "../feasibility.js";
import type { Noise, Step } from "../protocol.js";
import { probabilityCorrect, rank, type Ranking } from "./ranking.js";
import { replicate, roundUp, type Sampling } from "../search.js";
import { indexOfLeast, largestMagnitude, norm, sortedBy, sum } from "../numerics/vectors.js";

export interface SelectionRules {
  readonly initialReplications: number;
  /** The probability of correct selection at which to stop. */
  readonly target: number;
  readonly limits: readonly Limit[];
  /** Gives every site the same number of runs. */
  readonly isEqual?: boolean;
}

/** (σ/δ)², the runs that it takes to tell the sign of δ. */
const effort = (deviation: number, gap: number) =>
  deviation === 0 ? 0 : Math.min(1e6, deviation / Math.abs(gap)) ** 2;

/**
 * A rival is weighed by whichever rules it out more surely: its gap to the best, or its worst limit.
 * The best needs σ_b·√Σ(wᵢ/σᵢ)² against those of the first kind, or under CRN as much as any; or more
 * for its own limits.
 */
function ocbaWeights({ sites, gaps, deviations, excesses }: Ranking, noise: Noise, limits: readonly Limit[]): number[] {
  const hasFeasible = isFeasible(sites[0], limits);
  const worstLimits = excesses.map((ofSite, j) => {
    const scores = ofSite.map(({ mean, error }) => mean / error || 0);
    const k = indexOfLeast(scores.map((score) => -score));
    return limits.length > 0
      ? { score: scores[k], weight: effort(ofSite[k].error * Math.sqrt(sites[j].count), ofSite[k].mean) }
      : { score: -Infinity, weight: 0 };
  });
  const error = (j: number) => deviations[j] / Math.sqrt(sites[j].count);
  const isWorse = (j: number) => hasFeasible && (gaps[j] / Math.hypot(error(0), error(j)) || 0) >= worstLimits[j].score;
  const byGap = gaps.map((gap, j) => (j > 0 && isWorse(j) ? effort(deviations[j], gap) : 0));
  const weights = byGap.map((weight, j) => (j > 0 && isWorse(j) ? weight : worstLimits[j].weight));
  const relative = byGap.map((weight, j) => (weight === 0 ? 0 : weight * (deviations[0] / deviations[j])));
  // Against rivals that have no noise of their own, the sum above is 0/0.
  const againstExact = gaps.map((gap, j) =>
    j > 0 && isWorse(j) && deviations[j] === 0 ? effort(deviations[0], gap) : 0,
  );
  const forRivals = noise === "crn" ? largestMagnitude(byGap) : Math.min(1e15, norm(relative));
  weights[0] = Math.max(weights[0], forRivals, largestMagnitude(againstExact));
  return sum(weights) > 0 ? weights : weights.map(() => 1);
}

/** Splits exactly `runs` among those that fall short of their weight's share, by largest remainder. */
function apportion(weights: readonly number[], spent: readonly number[], runs: number): number[] {
  const perWeight = (sum(spent) + runs) / sum(weights);
  const shortfalls = weights.map((weight, j) => Math.max(0, weight * perWeight - spent[j]));
  const total = sum(shortfalls);
  const exact = shortfalls.map((shortfall) => (runs * shortfall) / total);
  const counts = exact.map(Math.floor);
  const byRemainder = sortedBy([...counts.keys()], (j) => counts[j] - exact[j]);
  for (const j of byRemainder.slice(0, runs - sum(counts))) counts[j]++;
  return counts;
}

/** Samples until the probability of correct selection reaches the target, or the runs are gone. */
export function* selectBestSite(sampling: Sampling, sites: readonly Site[], rules: SelectionRules): Step {
  const { noise, batch } = sampling;
  // Filling a batch must not keep the last sites from their first runs.
  const isTight = roundUp(sites.length * rules.initialReplications, batch) > sampling.remaining();
  yield* replicate({ noise, batch: isTight ? 1 : batch }, sites, () => rules.initialReplications);
  while (noise !== "none" && sampling.remaining() > 0) {
    const ranking = rank(sites, noise, rules.limits);
    if (ranking.sites.length === 0 || probabilityCorrect(ranking) >= rules.target) return;
    const spent = ranking.sites.map((site) => site.next);
    const wanted = roundUp(Math.max(2 * spent.length, Math.ceil(sum(spent) / 15)), batch);
    const weights = rules.isEqual ? spent.map(() => 1) : ocbaWeights(ranking, noise, rules.limits);
    const extra = apportion(weights, spent, Math.min(wanted, sampling.remaining()));
    const targets = new Map(ranking.sites.map((site, j) => [site, site.next + extra[j]]));
    yield* replicate({ noise, batch: 1 }, ranking.sites, (site) => targets.get(site)!);
  }
}
