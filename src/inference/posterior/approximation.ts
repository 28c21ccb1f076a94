// The posterior as the runs so far suggest it: a region, an emulator within it, and a likelihood on the emulator.
import { norm, sortedBy } from "../../core/numerics/vectors.js";
import type { TargetDensity } from "../../core/statistics/annealing.js";
import { chiSquareQuantile } from "../../core/statistics/distributions.js";
import { SparseModel } from "../../surrogate/index.js";
import type { DataModel, Trial } from "./data-model.js";
import { ObservationLikelihood } from "./likelihood/observation-likelihood.js";
import { PlausibleRegion } from "./region.js";
import { SyntheticLikelihood } from "./likelihood/synthetic-likelihood.js";
import { TUNING } from "./tuning.js";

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

export class Approximation implements TargetDensity {
  readonly region: PlausibleRegion;
  readonly emulator: SparseModel;
  readonly likelihood: ObservationLikelihood | SyntheticLikelihood;
  private readonly likelihoodAt: (input: Float64Array, place: Float64Array) => number;
  /** Where an exact simulator has only discrete parameters, its runs need no emulator. */
  private readonly known?: ReadonlyMap<string, Trial>;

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
    this.region = new PlausibleRegion(raw, ofSuccesses, coordinates.leastSpreads);
    const inputs = raw.map((input) => this.region.whiten(input));
    const { radius } = this.region;
    // The region takes in the levels next to the plausible ones, and only their runs, however bad, can rule them out.
    const counted = weights.map((weight, i) =>
      coordinates.hasLevels && norm(inputs[i]) <= radius ? Math.max(weight, LEAST_WEIGHT) : weight,
    );
    const isNear = (i: number) => counted[i] >= LEAST_WEIGHT && norm(inputs[i]) <= FARTHEST * radius;
    const near = sortedBy([...trials.keys()].filter(isNear).reverse(), (i) => -counted[i]).slice(0, MOST_RUNS);
    const runs = {
      inputs: near.map((i) => inputs[i]),
      weights: Float64Array.from(near, (i) => counted[i]),
      rows: near.map((i) => trials[i].values),
    };
    const rules = { isExact: subject === "values", needsMeans: subject === "means", observed };
    this.emulator = SparseModel.fit(runs, rules, previous?.emulator);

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
    if (subject === "values" && coordinates.isDiscrete)
      this.known = new Map(trials.map((one, i) => [String(raw[i]), one]));
  }

  inputOf(place: Float64Array): Float64Array {
    return this.region.whiten(this.model.inputOf(place));
  }

  logPrior(place: Float64Array): number {
    return this.model.coordinates.logPrior(place);
  }

  /** The data came of a run that did not fail, so the chance of success is a part of the likelihood. */
  logLikelihood(place: Float64Array): number {
    const known = this.known?.get(String(this.model.inputOf(place)));
    if (known) return known.values ? this.exactly(known.values, place) : -Infinity;
    const input = this.inputOf(place);
    return this.likelihoodAt(input, place) - this.region.penaltyAt(input) + Math.log(this.emulator.success(input));
  }

  /** The log likelihood of an exact run's own values. */
  exactly(values: Float64Array, place: Float64Array): number {
    return (this.likelihood as ObservationLikelihood).of(values, this.model.sizesOf(place), 0);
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
