// jstat's distribution functions. Its samplers stay unused: they draw from a global generator.
import jStat from "jstat";

/** Accurate to 1e-10 down to z = −6, and 0 below −9. */
export function normalCdf(z: number): number {
  return Math.abs(z) > 9 ? Number(z > 0) : jStat.normal.cdf(z, 0, 1);
}

export function normalQuantile(probability: number): number {
  return jStat.normal.inv(probability, 0, 1);
}

export function studentCdf(t: number, degrees: number): number {
  return Math.abs(t) > 1e7 ? Number(t > 0) : jStat.studentt.cdf(t, degrees);
}

export function studentQuantile(probability: number, degrees: number): number {
  return jStat.studentt.inv(probability, degrees);
}

export function binomialCdf(successes: number, trials: number, chance: number): number {
  return successes >= trials ? 1 : jStat.ibeta(1 - chance, trials - successes, successes + 1);
}

/** For a count with the variance mean + mean² / dispersion. */
export function negativeBinomialCdf(count: number, mean: number, dispersion: number): number {
  return jStat.ibeta(dispersion / (dispersion + mean), dispersion, count + 1);
}

export function betaQuantile(probability: number, a: number, b: number): number {
  return jStat.ibetainv(probability, a, b);
}

export function chiSquareQuantile(probability: number, degrees: number): number {
  return jStat.chisquare.inv(probability, degrees);
}

export function logGamma(x: number): number {
  return jStat.gammaln(x);
}
