// The surrogate of one response, on the scale that predicts its runs best.
import type { Site } from "../core/archive.js";
import { clamp, sum } from "../core/numerics/vectors.js";
import type { Point } from "../core/protocol.js";
import type { Interval } from "../core/statistics/summaries.js";
import type { Ellipsoid, Scale } from "../surrogate/index.js";
import { logScale, ScaleFitter, type Datum, type Estimate, type ScaleFit } from "./scale-fitter.js";
import { TUNING } from "./tuning.js";

export interface ResponseModel extends Pick<ScaleFit, "at" | "noiseAt" | "hasHeavyTails"> {
  /** Whether runs at one point are known to agree, so that one of them gives the mean. */
  readonly isExact: boolean;
  /** Whether all the points gave the same mean. */
  readonly isFlat: boolean;
  /** So many standard errors to each side, on the response's scale. */
  intervalOf(estimate: Estimate, errors: number): Interval;
}

/** The scale that is behind is refitted only on every so many calls. */
const CALLS_PER_COMPARISON = 3;

/** Where several runs gave exactly 0 and none less, as a count may, the mean is not below 0 either. Likewise for ±1. */
function rangeOf(sites: readonly Site[]): Interval {
  const endOf = (ends: readonly number[], end: number, none: number) =>
    [0, 1, -1].includes(end) && ends.filter((one) => one === end).length > 1 ? end : none;
  const [lows, highs] = [sites.map(({ lowest }) => lowest), sites.map(({ highest }) => highest)];
  return [endOf(lows, Math.min(...lows), -Infinity), endOf(highs, Math.max(...highs), Infinity)];
}

/** Undefined unless the runs all have one sign. */
function logScaleOf(sites: readonly Site[]): Scale | undefined {
  const side = ([1, -1] as const).find((sign) =>
    sites.every(({ lowest, highest }) => sign * lowest >= 0 && sign * highest >= 0),
  );
  const sizes = sites.flatMap(({ values }) => values.filter((value) => value !== 0).map(Math.abs));
  const zeros = 1 - sizes.length / sum(sites.map(({ count }) => count));
  if (!side || zeros > TUNING.mostZeros) return undefined;
  return logScale(side, zeros > 0 ? sizes.reduce((least, size) => Math.min(least, size)) : 0);
}

export class ResponseFitter {
  private readonly fitters: Record<"exact" | "plain" | "log", ScaleFitter>;
  private isLogged = false;
  private calls = 0;

  constructor(dimension: number) {
    this.fitters = {
      exact: new ScaleFitter(dimension, "none", false),
      plain: new ScaleFitter(dimension, "white", false),
      log: new ScaleFitter(dimension, "white", true),
    };
  }

  /** With a `threshold`, it is a constraint's excess, which must be free to cross that value. */
  fit(region: Ellipsoid, data: readonly Datum[], isExact: boolean, threshold?: number): ResponseModel {
    const sites = data.map(({ runs }) => runs);
    const thresholds = threshold === undefined ? [] : [threshold];
    const log = isExact || threshold !== undefined ? undefined : logScaleOf(sites);
    const fit = isExact ? this.fitters.exact.fit(region, data, thresholds) : this.better(region, data, thresholds, log);
    const [low, high] = isExact ? [-Infinity, Infinity] : rangeOf(sites);
    return {
      isExact,
      isFlat: !fit,
      hasHeavyTails: fit?.hasHeavyTails ?? false,
      at(input: Point) {
        const { mean, error } = fit?.at(input) ?? { mean: sites[0].mean, error: 0 };
        return { mean: clamp(mean, low, high), error };
      },
      noiseAt: (input) => fit?.noiseAt(input) ?? 0,
      intervalOf({ mean, error }, errors) {
        const isLogged = log !== undefined && fit?.link === log && error > 0 && log.slope(mean) > 0;
        const endAt = (step: number) => (isLogged ? log.invert(log.apply(mean) + step * log.slope(mean)) : mean + step);
        const [below, above] = [Math.min(low, mean), Math.max(high, mean)];
        return [clamp(endAt(-errors * error), below, above), clamp(endAt(errors * error), below, above)];
      },
    };
  }

  private better(region: Ellipsoid, data: readonly Datum[], thresholds: readonly number[], log?: Scale) {
    const fitOn = (isLogged: boolean) =>
      isLogged ? this.fitters.log.fit(region, data, [], log) : this.fitters.plain.fit(region, data, thresholds);
    this.isLogged &&= log !== undefined;
    const leading = fitOn(this.isLogged);
    const rival = log && leading && this.calls++ % CALLS_PER_COMPARISON === 0 ? fitOn(!this.isLogged) : undefined;
    if (!rival || rival.score <= leading!.score) return leading;
    this.isLogged = !this.isLogged;
    return rival;
  }
}
