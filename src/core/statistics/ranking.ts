// Which of several sites is best, and how surely (Deng 2007, section 1.2; under limits, Pujowidianto et al.).
import { unseenJump, type Site } from "../archive.js";
import { studentCdf } from "./distributions.js";
import { feasibleFirst, isFeasible, type Excess, type Limit } from "../feasibility.js";
import { posteriorOf } from "./posterior.js";
import type { Noise } from "../protocol.js";
import { indexOfLeast, sortedBy } from "../numerics/vectors.js";

export interface Ranking {
  /** The successful sites, best first. Those that seem infeasible come last. */
  readonly sites: readonly Site[];
  /** Each site's mean less the best one's. */
  readonly gaps: readonly number[];
  /**
   * For each rival, the posterior probability that it is infeasible or no better; for the best, that it is feasible.
   * Where none seems feasible, the probability for each that it is not.
   */
  readonly certainties: readonly number[];
  /** The standard deviation of one run; under CRN, of one paired difference from the best. */
  readonly deviations: readonly number[];
  /** For each site, by limit. */
  readonly excesses: readonly (readonly Excess[])[];
}

const product = (factors: readonly number[]) => factors.reduce((total, factor) => total * factor, 1);

export const chanceFeasible = (excesses: readonly Excess[]): number => product(excesses.map(({ chance }) => chance));

export function rank(candidates: readonly Site[], noise: Noise, limits: readonly Limit[] = []): Ranking {
  let sites: readonly Site[] = sortedBy(
    candidates.filter((site) => site.count > 0),
    (site) => site.mean,
  );
  if (sites.length === 0) return { sites, gaps: [], certainties: [], deviations: [], excesses: [] };
  if (noise === "crn") {
    // Raw means of unequal samples differ by their seeds' luck; paired ones do not.
    const { means } = posteriorOf(sites, noise, sites[indexOfLeast(sites.map((site) => -site.count))]);
    sites = sortedBy(sites, (_, j) => means[j]);
  }
  sites = feasibleFirst(sites, limits);
  const { means, counts, errors: seen } = posteriorOf(sites, noise, sites[0]);
  const gaps = means.map((value) => value - means[0]);
  // Under CRN a steady difference is the usual sign of additive noise. Only no difference at all is suspect.
  const jump = unseenJump(sites);
  const errors = seen.map(
    (error, j) => error || (noise === "crn" && (j === 0 || gaps[j] !== 0) ? 0 : jump / counts[j]),
  );
  const byLimit = limits.map((limit) => limit.assess(sites, noise === "none"));
  const excesses = sites.map((_, j) => byLimit.map((ofLimit) => ofLimit[j]));
  const chanceNoBetter = (j: number) => {
    if (noise !== "none" && Math.min(counts[0], counts[j]) < 2) return 0.5;
    const error = Math.hypot(errors[0], errors[j]);
    if (error === 0) return gaps[j] === 0 && noise !== "none" ? 0.5 : Number(gaps[j] >= 0);
    return studentCdf(gaps[j] / error, welchDegrees(errors[0] / error, counts[0], counts[j]));
  };
  const hasFeasible = isFeasible(sites[0], limits);
  const certainties = sites.map((_, j) => {
    const feasible = chanceFeasible(excesses[j]);
    if (!hasFeasible) return 1 - feasible;
    return j === 0 ? feasible : 1 - feasible + feasible * chanceNoBetter(j);
  });
  return { sites, gaps, certainties, excesses, deviations: errors.map((error, j) => error * Math.sqrt(counts[j])) };
}

/** Welch's degrees of freedom, where the first sample gives `share` of the difference's standard error. */
function welchDegrees(share: number, firstCount: number, secondCount: number): number {
  const first = share * share;
  return 1 / ((first * first) / (firstCount - 1) + ((1 - first) * (1 - first)) / (secondCount - 1));
}

/** The probability of correct selection, by Slepian's product bound. */
export function probabilityCorrect({ certainties }: Ranking): number {
  return product(certainties);
}
