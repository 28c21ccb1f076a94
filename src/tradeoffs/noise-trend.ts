// How the noise of a response changes with its level. Counts and waiting times are noisier where they are high.
import { choleskyOf } from "../core/numerics/cholesky.js";
import { clamp, dot, sum } from "../core/numerics/vectors.js";

/** A variance that was seen at some level, over the one expected, and the degrees of freedom behind it. */
export interface NoiseEvidence {
  readonly level: number;
  readonly ratio: number;
  readonly degrees: number;
}

/** The prior standard deviation of each coefficient. */
const SPREAD = 1;
/** Ratios that scatter so many times more than those of normal noise show rare large values. */
const HEAVY_TAILS = 3;

/** Equation (2): the noise's variance as a multiple of the usual, whose logarithm is quadratic in the level's rank. */
export class NoiseTrend {
  constructor(
    private readonly sortedLevels: readonly number[] = [],
    private readonly coefficients: ArrayLike<number> = [0, 0],
    readonly hasHeavyTails = false,
  ) {}

  factorAt(level: number): number {
    return Math.exp(dot(this.coefficients, this.termsAt(level)));
  }

  /** Half a step of Fisher scoring. Ratios that scatter more than normal noise would make them count for less. */
  revised(evidence: readonly NoiseEvidence[]): NoiseTrend {
    const ranked = new NoiseTrend(evidence.map(({ level }) => level).sort((a, b) => a - b));
    const terms = evidence.map(({ level }) => ranked.termsAt(level));
    const total = (of: (k: number) => number) => sum(evidence.map(({ degrees }, k) => (degrees / 2) * of(k)));
    const usual = total((k) => evidence[k].ratio) / total(() => 1);
    const excesses = evidence.map(({ ratio }) => ratio / usual - 1);
    const dispersion = Math.max(1, total((k) => excesses[k] ** 2) / evidence.length);
    const precision = dispersion / SPREAD ** 2;
    const score = Float64Array.from(
      this.coefficients,
      (coefficient, p) => total((k) => excesses[k] * terms[k][p]) - precision * coefficient,
    );
    const information = choleskyOf(2, (p, q) => total((k) => terms[k][p] * terms[k][q]) + (p === q ? precision : 0));
    const coefficients = information
      .solve(score)
      .map((step, p) => this.coefficients[p] + (clamp(step, -1, 1) || 0) / 2);
    return new NoiseTrend(ranked.sortedLevels, coefficients, dispersion > HEAVY_TAILS);
  }

  /** Legendre's polynomials, which average 0 over the ranks. */
  private termsAt(level: number): number[] {
    const below = this.sortedLevels.findLastIndex((other) => other < level) + 1;
    const rank = (2 * below) / Math.max(1, this.sortedLevels.length) - 1;
    return [rank, (3 * rank * rank - 1) / 2];
  }
}
