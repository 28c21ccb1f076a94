// The posterior as the runs so far suggest it: a region, an emulator within it, and a likelihood on the emulator.
import { clamp, norm, sortedBy } from "../../core/numerics/vectors.js";
import type { Point } from "../../core/protocol.js";
import type { Target } from "../../core/statistics/annealing.js";
import { chiSquareQuantile } from "../../core/statistics/distributions.js";
import { fitLength, predictorOf } from "../../surrogate/index.js";
import type { Calibration } from "../calibration.js";
import type { Coordinates } from "./coordinates.js";
import { fitEmulator, type Emulator, type Subject } from "./emulator.js";
import { errorSourcesOf, type ErrorSource } from "./observation-errors.js";
import { ObservationLikelihood } from "./observation-likelihood.js";
import { Region } from "./region.js";
import { SyntheticLikelihood } from "./synthetic-likelihood.js";
import { TUNING } from "./tuning.js";

/** One run. A failed one has no values. */
export interface Trial {
  readonly point: Point;
  readonly place: Float64Array;
  readonly values?: Float64Array;
}

/** How the data is taken to have come about. */
export class DataModel {
  readonly subject: Subject;
  readonly sources: readonly ErrorSource[];
  readonly observed: Float64Array;
  /** The number of the errors' coordinates. */
  readonly sizes: number;

  constructor(
    readonly calibration: Calibration,
    readonly coordinates: Coordinates,
    readonly isStochastic: boolean,
  ) {
    this.subject = !isStochastic ? "values" : calibration.options.scatter === "independent" ? "means" : "runs";
    this.sources = errorSourcesOf(calibration, isStochastic);
    this.observed = Float64Array.from(calibration.points, ({ value }) => value!);
    this.sizes = this.sources.filter(({ coordinate }) => coordinate !== undefined).length;
  }

  /** Where errors are added to the runs, their sizes are inputs like the parameters. */
  inputOf(place: Float64Array): Float64Array {
    return this.coordinates.inputOf(place, this.subject === "runs" ? this.sizes : 0);
  }

  sizesOf(place: Float64Array): Float64Array {
    return place.subarray(this.coordinates.free.length);
  }
}

/** The share of the wide posterior that counts as plausible. */
const PLAUSIBLE = 0.995;
/** Runs with less weight, or more than so many of the region's radii away, are left out. */
const LEAST_WEIGHT = 1e-4;
const FARTHEST = 2.5;
/** The emulator's time grows with its runs, and beyond this many its error is that of its few kernels. */
const MOST_RUNS = 4000;

/** 1 for a plausible run, and less the further its log density is below theirs. */
export function plausibilities(
  logDensities: readonly number[],
  trials: readonly Trial[],
  model: DataModel,
): Float64Array {
  const dimension = model.inputOf(trials[0].place).length;
  const ranked = Float64Array.from(logDensities.filter((density, i) => trials[i].values && density > -Infinity))
    .sort()
    .reverse();
  const least = TUNING.leastRuns[model.isStochastic ? "noisy" : "exact"] * (dimension + 1);
  const top = ranked[Math.min(2, ranked.length - 1)];
  const level = Math.max(chiSquareQuantile(PLAUSIBLE, dimension) / 2, top - ranked[Math.min(least, ranked.length) - 1]);
  return Float64Array.from(logDensities, (density) =>
    ranked.length === 0 || top - density <= level ? 1 : (level / (top - density)) ** TUNING.decay || 0,
  );
}

/** A fitted chance of success is stretched by this at each end, so that it is 0 or 1 away from a region of failures. */
const CHANCE_MARGIN = 0.15;
const FAILURE_CENTRES = 80;

export class Approximation implements Target {
  readonly region: Region;
  readonly emulator: Emulator;
  readonly likelihood: ObservationLikelihood | SyntheticLikelihood;
  private readonly likelihoodAt: (input: Float64Array, place: Float64Array) => number;
  private readonly successAt?: (input: Float64Array) => Float64Array;

  /** The trials' places have the errors' coordinates. `tempering` is the power that makes the likelihood honest. */
  constructor(
    readonly model: DataModel,
    readonly trials: readonly Trial[],
    readonly weights: Float64Array,
    readonly tempering: number,
    previous?: Approximation,
  ) {
    const { subject, observed, coordinates, calibration, sources } = model;
    const raw = trials.map(({ place }) => model.inputOf(place));
    const ofSuccesses = weights.map((weight, i) => (trials[i].values ? weight : 0));
    this.region = new Region(raw, ofSuccesses, coordinates.leastSpreads);
    const inputs = raw.map((input) => this.region.whiten(input));
    const isNear = (i: number) => weights[i] >= LEAST_WEIGHT && norm(inputs[i]) <= FARTHEST * this.region.radius;
    const near = sortedBy([...trials.keys()].filter(isNear).reverse(), (i) => -weights[i]).slice(0, MOST_RUNS);
    const sampleOf = (kept: readonly number[]) => ({
      inputs: kept.map((i) => inputs[i]),
      weights: Float64Array.from(kept, (i) => weights[i]),
    });
    const used = near.filter((i) => trials[i].values);
    const rows = used.map((i) => trials[i].values!);
    this.emulator = fitEmulator({ ...sampleOf(used), rows }, observed, subject, previous?.emulator);

    if (subject === "runs") {
      const likelihood = new SyntheticLikelihood(calibration.points, this.emulator, observed);
      const ofData = likelihood.given(observed);
      this.likelihood = likelihood;
      this.likelihoodAt = (input) => tempering * ofData(likelihood.expectationAt(input)).logLikelihood;
    } else {
      const likelihood = new ObservationLikelihood(sources, this.emulator, observed, subject === "means");
      this.likelihood = likelihood;
      this.likelihoodAt = (input, place) => likelihood.at(input, model.sizesOf(place));
    }
    if (used.length < near.length) {
      const successes = Float64Array.from(near, (i) => Number(trials[i].values !== undefined));
      const centres = Math.min(FAILURE_CENTRES, near.length >> 1);
      const process = fitLength({ ...sampleOf(near), count: near.length }, centres, [successes]);
      this.successAt = predictorOf(process, [process.fit(successes)]);
    }
  }

  inputOf(place: Float64Array): Float64Array {
    return this.region.whiten(this.model.inputOf(place));
  }

  logPrior(place: Float64Array): number {
    return this.model.coordinates.logPrior(place);
  }

  /** The data came of a run that did not fail, so the chance of success is a part of the likelihood. */
  logLikelihood(place: Float64Array): number {
    const input = this.inputOf(place);
    const chance = this.successAt ? (this.successAt(input)[0] - CHANCE_MARGIN) / (1 - 2 * CHANCE_MARGIN) : 1;
    return this.likelihoodAt(input, place) - this.region.penaltyAt(input) + Math.log(clamp(chance, 1e-6, 1));
  }

  /** Of the wide posterior. An exact run is judged by its own values, and any other by the emulator. */
  logDensityOf({ place, values }: Trial): number {
    const { likelihood, model } = this;
    const input = this.inputOf(place);
    const logLikelihood =
      values && model.subject === "values" && likelihood instanceof ObservationLikelihood
        ? likelihood.of(values, model.sizesOf(place))
        : this.likelihoodAt(input, place) - this.region.penaltyAt(input);
    return this.logPrior(place) + TUNING.power * logLikelihood;
  }
}
