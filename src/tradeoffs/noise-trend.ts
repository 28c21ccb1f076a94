// How the noise of a response changes with its level. Counts and waiting times are noisier where they are high.
import { choleskyOf } from "../core/numerics/cholesky.js";
import { clamp, dot, sum } from "../core/numerics/vectors.js";
import { TUNING } from "./tuning.js";

/** A variance that was seen at some level, over the one expected, and the degrees of freedom behind it. */
export interface NoiseEvidence {
  readonly level: number;
  readonly ratio: number;
  readonly degrees: number;
}

/** Ratios that scatter so many times more than those of normal noise show rare large values. */
const HEAVY_TAILS = 3;

/** Repeated runs can judge the tails by themselves at so many points. */
const ENOUGH_REPEATED = 20;

/** Each ratio over their mean, less 1. */
function excessesOf(evidence: readonly NoiseEvidence[]): number[] {
  const usual =
    sum(evidence.map(({ ratio, degrees }) => ratio * degrees)) / sum(evidence.map(({ degrees }) => degrees));
  return evidence.map(({ ratio }) => ratio / usual - 1);
}

/** The ratios' variance over that of chi-square's, and at least 1. */
function dispersionOf(evidence: readonly NoiseEvidence[]): number {
  const squares = excessesOf(evidence).map((excess, k) => (excess * excess * evidence[k].degrees) / 2);
  return Math.max(1, sum(squares) / squares.length || 0);
}

/**
 * The scatter of repeated runs is the better witness. It counts everywhere, since a front settles where no rare large value
 * has fallen. Residuals hold the model's errors too, so they count only `near` the front, and only while repeats are few.
 */
export function hasHeavyTails(scatters: readonly NoiseEvidence[], near: readonly NoiseEvidence[]): boolean {
  return dispersionOf(scatters.length >= ENOUGH_REPEATED ? scatters : near) > HEAVY_TAILS;
}

/** Equation (2): the noise's variance as a multiple of the usual, whose logarithm is quadratic in the level's rank. */
export class NoiseTrend {
  constructor(
    private readonly sortedLevels: readonly number[] = [],
    private readonly coefficients: ArrayLike<number> = [0, 0],
  ) {}

  factorAt(level: number): number {
    return Math.exp(dot(this.coefficients, this.termsAt(level)));
  }

  /** Half a step of Fisher scoring. Ratios that scatter more than normal noise would make them count for less. */
  revised(evidence: readonly NoiseEvidence[]): NoiseTrend {
    const ranked = new NoiseTrend(evidence.map(({ level }) => level).sort((a, b) => a - b));
    const terms = evidence.map(({ level }) => ranked.termsAt(level));
    const total = (of: (k: number) => number) => sum(evidence.map(({ degrees }, k) => (degrees / 2) * of(k)));
    const excesses = excessesOf(evidence);
    const precision = dispersionOf(evidence) / TUNING.noiseTrendSpread ** 2;
    const score = Float64Array.from(
      this.coefficients,
      (coefficient, p) => total((k) => excesses[k] * terms[k][p]) - precision * coefficient,
    );
    const information = choleskyOf(2, (p, q) => total((k) => terms[k][p] * terms[k][q]) + (p === q ? precision : 0));
    const coefficients = information
      .solve(score)
      .map((step, p) => this.coefficients[p] + (clamp(step, -1, 1) || 0) / 2);
    return new NoiseTrend(ranked.sortedLevels, coefficients);
  }

  /** Legendre's polynomials, which average 0 over the ranks. */
  private termsAt(level: number): number[] {
    const below = this.sortedLevels.findLastIndex((other) => other < level) + 1;
    const rank = (2 * below) / Math.max(1, this.sortedLevels.length) - 1;
    return [rank, (3 * rank * rank - 1) / 2];
  }
}
