// The surrogate of one response, with noise that changes with the response's level.
import { isNoiseFree, type Site } from "../core/archive.js";
import { choleskyOf, rowStart } from "../core/numerics/cholesky.js";
import { clamp, dot, sum } from "../core/numerics/vectors.js";
import type { Point } from "../core/protocol.js";
import { DEFAULT_RULES, LinkedFitter, runVariance, type Ellipsoid, type LinkedSurrogate } from "../surrogate/index.js";
import { TUNING } from "./tuning.js";

/** Of a mean. */
export interface Estimate {
  readonly mean: number;
  readonly error: number;
}

export interface ResponseModel {
  /** Whether runs at one point are known to agree, so that one of them gives the mean. */
  readonly isExact: boolean;
  at(input: Point): Estimate;
  /** The variance of one run. */
  noiseAt(input: Point): number;
}

/** The runs at one point, and that point as the surrogate sees it. */
export interface Datum {
  readonly input: Point;
  readonly runs: Site;
}

/** The prior standard deviation of each coefficient of the noise's logarithm. */
const TREND_SPREAD = 1;
/** A squared residual counts for at most so many variances, so that one wild run does not set the trend. */
const MOST_EXCESS = 10;

/** Counts and other values in steps can agree by chance, so the points must differ from each other as well. */
function isDeterministic(sites: readonly Site[]): boolean {
  return isNoiseFree(sites) && new Set(sites.map(({ mean }) => mean)).size > 0.75 * sites.length;
}

/** Equation (1): the noise's variance as a multiple of the usual, quadratic in the rank of the level on a log scale. */
class NoiseTrend {
  constructor(
    private readonly sortedLevels: readonly number[] = [],
    private readonly coefficients: ArrayLike<number> = [0, 0],
  ) {}

  factorAt(level: number): number {
    return Math.exp(dot(this.coefficients, this.termsAt(level)));
  }

  /** One step of Fisher scoring. A `ratio` is a variance that was seen over the one expected, with `degrees` of freedom. */
  revised(evidence: readonly { level: number; ratio: number; degrees: number }[]): NoiseTrend {
    const ranked = new NoiseTrend(evidence.map(({ level }) => level).sort((a, b) => a - b));
    const terms = evidence.map(({ level }) => ranked.termsAt(level));
    const total = (of: (k: number) => number) => sum(evidence.map(({ degrees }, k) => (degrees / 2) * of(k)));
    const excesses = evidence.map(({ ratio }) => Math.min(MOST_EXCESS, ratio));
    const usual = total((k) => excesses[k]) / total(() => 1);
    const precision = 1 / TREND_SPREAD ** 2;
    const score = Float64Array.from(
      this.coefficients,
      (coefficient, p) => total((k) => (excesses[k] / usual - 1) * terms[k][p]) - precision * coefficient,
    );
    const step = choleskyOf(2, (p, q) => total((k) => terms[k][p] * terms[k][q]) + (p === q ? precision : 0)).solve(
      score,
    );
    const coefficients = step.map((part, p) => this.coefficients[p] + (clamp(part, -1, 1) || 0) / 2);
    return new NoiseTrend(ranked.sortedLevels, coefficients);
  }

  /** Legendre's polynomials, which average 0 over the ranks. */
  private termsAt(level: number): number[] {
    const below = this.sortedLevels.findLastIndex((other) => other < level) + 1;
    const rank = (2 * below) / Math.max(1, this.sortedLevels.length) - 1;
    return [rank, (3 * rank * rank - 1) / 2];
  }
}

/** Where several runs gave exactly 0 and none less, as a count may, the mean is not below 0 either. Likewise for ±1. */
function rangeOf(sites: readonly Site[]): [number, number] {
  const endOf = (ends: readonly number[], end: number, none: number) =>
    [0, 1, -1].includes(end) && ends.filter((one) => one === end).length > 1 ? end : none;
  const [lows, highs] = [sites.map(({ lowest }) => lowest), sites.map(({ highest }) => highest)];
  return [endOf(lows, Math.min(...lows), -Infinity), endOf(highs, Math.max(...highs), Infinity)];
}

export class ResponseFitter {
  private readonly fitters: Record<"exact" | "noisy", LinkedFitter>;
  private trend = new NoiseTrend();
  /** Each point's level as the other points predict it: its own luck must not set its weight. */
  private levels = new Map<Site, number>();
  private last: ResponseModel | undefined;

  constructor(
    dimension: number,
    private readonly isNoisy: boolean,
  ) {
    const rules = { ...DEFAULT_RULES, poleClearance: TUNING.link };
    this.fitters = {
      exact: new LinkedFitter(dimension, "none", false, rules),
      noisy: new LinkedFitter(dimension, "white", false, rules),
    };
  }

  /** `thresholds` are values that it must be able to predict. */
  fit(region: Ellipsoid, data: readonly Datum[], thresholds: readonly number[]): ResponseModel {
    const sites = data.map(({ runs }) => runs);
    const isExact = !this.isNoisy || isDeterministic(sites);
    const { trend } = this;
    const observations = data.map(({ input, runs }) => {
      const { mean, count, deviation, outputs } = runs;
      const level = this.levels.get(runs) ?? this.last?.at(input).mean ?? mean;
      return { x: input, mean, count, deviation, outputs, noiseGain: Math.sqrt(trend.factorAt(level)) };
    });
    const fitted = this.fitters[isExact ? "exact" : "noisy"].fit(region, observations, { thresholds });
    if (!fitted) return (this.last = { isExact, at: () => ({ mean: sites[0].mean, error: 0 }), noiseAt: () => 0 });
    if (!isExact && TUNING.gains) this.reviseNoise(fitted, sites);

    const { link, surrogate } = fitted;
    const { process, base, scale } = surrogate;
    const [low, high] = isExact ? [-Infinity, Infinity] : rangeOf(sites);
    const at = (input: Point) => {
      const prediction = process.predict(region.locate(input));
      const mean = link.invert(base + scale * prediction.mean);
      const error = (scale * Math.sqrt(Math.max(0, process.covariance(prediction, prediction)))) / link.slope(mean);
      return { mean: clamp(mean, low, high), error };
    };
    const noiseAt = (input: Point) =>
      isExact
        ? 0
        : scale * scale * trend.factorAt(at(input).mean) * runVariance(process.weights, region.squaredNormOf(input));
    return (this.last = { isExact, at, noiseAt });
  }

  /** From each point's residual when it is left out, and the scatter of its own runs. */
  private reviseNoise({ link, surrogate: { process, base, scale } }: LinkedSurrogate, sites: readonly Site[]): void {
    const inverse = process.factor.inverse();
    this.levels = new Map();
    const evidence = process.data.flatMap(({ value, source, sampleVariance }, i) => {
      const variance = 1 / inverse[rowStart(i) + i];
      const residual = process.coefficients[i] * variance;
      const level = link.invert(base + scale * (value - residual));
      this.levels.set(sites[i], level);
      const own = process.ownVariances[i];
      return [
        { level, ratio: (residual * residual) / variance, degrees: own / variance },
        { level, ratio: sampleVariance / (own * source.count), degrees: source.count - 1 },
      ];
    });
    this.trend = this.trend.revised(evidence);
  }
}
