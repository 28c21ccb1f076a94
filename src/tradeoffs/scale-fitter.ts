// Fits the mean of one response on one scale: as it is, or by its logarithm.
import type { Site } from "../core/archive.js";
import { rowStart } from "../core/numerics/cholesky.js";
import { clamp } from "../core/numerics/vectors.js";
import type { Noise, Point } from "../core/protocol.js";
import {
  DEFAULT_RULES,
  PLAIN,
  LinkedFitter,
  runVariance,
  type Ellipsoid,
  type Scale,
  type LinkedSurrogate,
  type Observation,
} from "../surrogate/index.js";
import { hasHeavyTails, type NoiseEvidence } from "./noise-trend.js";
import { TUNING } from "./tuning.js";

/** Of a mean. */
export interface Estimate {
  readonly mean: number;
  readonly error: number;
}

/** The runs at one point, and that point as the surrogate sees it. */
export interface Datum {
  readonly input: Point;
  readonly runs: Site;
}

export interface ScaleFit {
  readonly link: Scale;
  /** The log density of each point's mean as the others predict it, summed. */
  readonly score: number;
  readonly hasHeavyTails: boolean;
  at(input: Point): Estimate;
  /** The variance of one run. */
  noiseAt(input: Point): number;
}

/** What the last fit said of a point's mean: with its own runs, and without. Its own luck must not set its weight. */
interface Levels {
  readonly fitted: number;
  readonly leftOut: number;
}

/** The tangent is taken no further below a point's own mean than this, on the log scale, or a step would overshoot. */
const MOST_RISE = 3;

/** For a response whose sign is `side`. `offset` keeps zeros finite. */
export function logScale(side: 1 | -1, offset: number): Scale {
  return {
    apply: (mean) => side * Math.log(side * mean + offset),
    invert: (linked) => side * (Math.exp(side * linked) - offset),
    slope: (mean) => 1 / (side * mean + offset),
  };
}

export class ScaleFitter {
  private fitter: LinkedFitter;
  /** The number of points at which the fit is next started afresh. */
  private restartAt = 0;
  private hasHeavyTails = false;
  private levels = new Map<Site, Levels>();

  /** Where noise is slight, the surrogate learns a link of its own, unless it is given one. */
  constructor(
    private readonly dimension: number,
    private readonly noise: Noise,
    private readonly isGivenLink: boolean,
  ) {
    this.fitter = this.newFitter(false);
  }

  /** Undefined if the means do not vary. `thresholds` are values that it must be able to predict. */
  fit(region: Ellipsoid, data: readonly Datum[], thresholds: readonly number[], given = PLAIN): ScaleFit | undefined {
    const tangents = data.map((datum) => this.tangentAt(datum, given));
    const observations = tangents.map(({ observation }) => observation);
    const fitted = this.likeliest((fitter) => fitter.fit(region, observations, { thresholds }), data.length);
    if (!fitted) return undefined;
    const link = given === PLAIN ? fitted.link : given;
    const slopes = tangents.map(({ slope, observation }) => slope * fitted.link.slope(observation.mean));
    const score = this.noise === "none" ? 0 : this.leaveEachOut(fitted, link, data, slopes);

    const { process, base, scale } = fitted.surrogate;
    const at = (input: Point) => {
      const prediction = process.predict(region.locate(input));
      const mean = link.invert(base + scale * prediction.mean);
      const variance = Math.max(0, process.covariance(prediction, prediction));
      return { mean, error: (scale * Math.sqrt(variance)) / link.slope(mean) };
    };
    const noiseAt = (input: Point) => {
      const { mean } = at(input);
      const usual = runVariance(process.weights, region.squaredNormOf(input));
      return this.noise === "none" ? 0 : (scale / given.slope(mean)) ** 2 * usual;
    };
    return { link, score, hasHeavyTails: this.hasHeavyTails, at, noiseAt };
  }

  private newFitter(startsShort: boolean): LinkedFitter {
    const rules = { ...DEFAULT_RULES, startsShort, ...(this.isGivenLink && { linkEvidence: Infinity }) };
    return new LinkedFitter(this.dimension, this.noise, false, rules);
  }

  /** A fit that has taken a response's bends for noise stays that way, so now and then a fresh start may unseat it. */
  private likeliest(fitWith: (fitter: LinkedFitter) => LinkedSurrogate | undefined, points: number) {
    const fitted = fitWith(this.fitter);
    // Rare large values would pass for bends.
    if (!fitted || points < this.restartAt || this.hasHeavyTails) return fitted;
    this.restartAt = TUNING.restartGrowth * points;
    const fresh = this.newFitter(true);
    const rival = fitWith(fresh)!;
    if (!(rival.evidence > fitted.evidence + TUNING.restartEvidence)) return fitted;
    this.fitter = fresh;
    return rival;
  }

  /**
   * Equation (1). Runs go through the link's tangent at the fitted mean, and not through the link itself, which would
   * model their geometric mean. Each fit is thus a step of iteratively reweighted least squares.
   */
  private tangentAt({ input, runs }: Datum, link: Scale): { observation: Observation; slope: number } {
    const { mean, count, deviation, outputs } = runs;
    const known = this.levels.get(runs);
    const [own, fitted] = [link.apply(mean), link.apply(known?.fitted ?? mean)];
    const linked = link === PLAIN ? own : clamp(fitted, own - MOST_RISE, own + MOST_RISE) || own;
    const level = link.invert(linked);
    const slope = link.slope(level);
    return {
      observation: {
        x: input,
        mean: linked + slope * (mean - level),
        count,
        deviation: slope * deviation,
        outputs,
      },
      slope,
    };
  }

  /** Revises the levels and the noise by each point's residual and its own runs' scatter, and gives the score. */
  private leaveEachOut({ surrogate }: LinkedSurrogate, link: Scale, data: readonly Datum[], slopes: readonly number[]) {
    const { process, base, scale } = surrogate;
    const [inverse, fitted] = [process.factor.inverse(), process.fittedValues()];
    const [residuals, scatters] = [[], []] as (NoiseEvidence & { isNear: boolean })[][];
    let score = 0;
    this.levels = new Map();
    process.data.forEach(({ value, point, source: { count }, sampleVariance }, i) => {
      const [variance, own] = [1 / inverse[rowStart(i) + i], process.ownVariances[i]];
      const residual = process.coefficients[i] * variance;
      const [ratio, level] = [(residual * residual) / variance, link.invert(base + scale * (value - residual))];
      this.levels.set(data[i].runs, { fitted: link.invert(base + scale * fitted[i]), leftOut: level });
      score += Math.log(slopes[i] / scale) - (ratio + Math.log(variance)) / 2;
      // Most of the front lies within this part of the region.
      const isNear = point.squaredNorm < this.dimension / 2;
      residuals.push({ isNear, ratio, degrees: own / variance });
      if (count > 1) scatters.push({ isNear, ratio: sampleVariance / (own * count), degrees: count - 1 });
    });
    const near = [...scatters, ...residuals].filter(({ isNear }) => isNear);
    this.hasHeavyTails = hasHeavyTails(scatters, near);
    return score;
  }
}
