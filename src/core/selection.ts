// Bayesian selection of the best system (Deng 2007, section 1.2), with OCBA deciding where runs go.
import type { Site } from "./archive.js";
import { studentCdf } from "./distributions.js";
import { posteriorOf } from "./posterior.js";
import type { Noise, Step } from "./protocol.js";
import { replicate, roundUp, type Sampling } from "./search.js";
import { indexOfLeast, largestMagnitude, norm, sortedBy, sum } from "./vectors.js";

export interface Ranking {
  /** The successful sites, best first. */
  readonly sites: readonly Site[];
  /** Each site's mean less the best one's. */
  readonly gaps: readonly number[];
  /** For each site, the posterior probability that the best one is really no worse; 1 for the best itself. */
  readonly certainties: readonly number[];
  /** The standard deviation of one run; under CRN, of one paired difference from the best. */
  readonly deviations: readonly number[];
}

export function rank(candidates: readonly Site[], noise: Noise): Ranking {
  let sites = sortedBy(
    candidates.filter((site) => site.count > 0),
    (site) => site.mean,
  );
  if (sites.length === 0) return { sites, gaps: [], certainties: [], deviations: [] };
  if (noise === "crn") {
    // Raw means of unequal samples differ by their seeds' luck; paired ones do not.
    const { means } = posteriorOf(sites, noise, sites[indexOfLeast(sites.map((site) => -site.count))]);
    sites = sortedBy(sites, (_, j) => means[j]);
  }
  const { means, errors, counts } = posteriorOf(sites, noise, sites[0]);
  const gaps = means.map((value) => value - means[0]);
  const certainties = gaps.map((gap, j) => {
    if (j === 0 || noise === "none") return 1;
    const runs = Math.min(counts[0], counts[j]);
    if (runs < 2) return 0.5;
    const error = Math.hypot(errors[0], errors[j]);
    return error === 0 ? 1 : studentCdf(gap / error, welchDegrees(errors[0] / error, counts[0], counts[j]));
  });
  return { sites, gaps, certainties, deviations: errors.map((error, j) => error * Math.sqrt(counts[j])) };
}

/** Welch's degrees of freedom, where the first sample gives `share` of the difference's standard error. */
function welchDegrees(share: number, firstCount: number, secondCount: number): number {
  const first = share * share;
  return 1 / ((first * first) / (firstCount - 1) + ((1 - first) * (1 - first)) / (secondCount - 1));
}

/** The probability of correct selection, by Slepian's product bound. */
export function probabilityCorrect({ certainties }: Ranking): number {
  return certainties.reduce((product, certainty) => product * certainty, 1);
}

/** OCBA's shares: (σᵢ/δᵢ)² for a rival, and σ_b·√Σ(wᵢ/σᵢ)² for the best, which under CRN must match every rival. */
function ocbaWeights({ gaps, deviations }: Ranking, noise: Noise): number[] {
  const ratios = gaps.map((gap, j) => (deviations[j] === 0 ? 0 : Math.min(1e6, deviations[j] / Math.abs(gap))));
  const weights = ratios.map((ratio, j) => (j === 0 ? 0 : ratio * ratio));
  const relative = weights.map((weight, j) => (weight === 0 ? 0 : weight * (deviations[0] / deviations[j])));
  weights[0] = noise === "crn" ? largestMagnitude(weights) : Math.min(1e15, norm(relative));
  return sum(weights) > 0 ? weights : weights.map(() => 1);
}

/** Splits exactly `runs` among those that fall short of their weight's share, by largest remainder. */
export function apportion(weights: readonly number[], spent: readonly number[], runs: number): number[] {
  const perWeight = (sum(spent) + runs) / sum(weights);
  const shortfalls = weights.map((weight, j) => Math.max(0, weight * perWeight - spent[j]));
  const total = sum(shortfalls);
  const exact = shortfalls.map((shortfall) => (runs * shortfall) / total);
  const counts = exact.map(Math.floor);
  const byRemainder = sortedBy([...counts.keys()], (j) => counts[j] - exact[j]);
  for (const j of byRemainder.slice(0, runs - sum(counts))) counts[j]++;
  return counts;
}

/** Samples until the probability of correct selection reaches `target` or the runs are gone. */
export function* selectBestSite(
  sampling: Sampling,
  sites: readonly Site[],
  initialReplications: number,
  target: number,
): Step {
  yield* replicate(sampling, sites, () => initialReplications);
  while (sampling.noise !== "none" && sampling.remaining() > 0) {
    const ranking = rank(sites, sampling.noise);
    if (probabilityCorrect(ranking) >= target) return;
    const spent = ranking.sites.map((site) => site.next);
    const wanted = roundUp(Math.max(2 * spent.length, Math.ceil(sum(spent) / 10)), sampling.batch);
    const extra = apportion(ocbaWeights(ranking, sampling.noise), spent, Math.min(wanted, sampling.remaining()));
    yield* replicate(sampling, ranking.sites, (site) => site.next + extra[ranking.sites.indexOf(site)]);
  }
}
