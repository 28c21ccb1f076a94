// What the runs so far say of the posterior. Each wave of runs first tests the approximation, and then improves it.
import { distinct, sequence } from "../../core/numerics/vectors.js";
import type { Point } from "../../core/protocol.js";
import { anneal, mix, particleAt, type Particle } from "../../core/statistics/annealing.js";
import type { Random } from "../../core/statistics/random.js";
import { median } from "../../core/statistics/summaries.js";
import type { Calibration } from "../../calibration/calibration.js";
import { Approximation, plausibilities } from "./approximation.js";
import type { Coordinates } from "./coordinates.js";
import { DataModel, type Trial } from "./data-model.js";
import { chooseRuns } from "./design.js";
import { withErrors } from "./likelihood/observation-errors.js";
import { contestsOf, temperingOf, type Contest } from "./verdict/self-test.js";
import { SyntheticLikelihood } from "./likelihood/synthetic-likelihood.js";
import { TUNING } from "./tuning.js";

/** The tests of so many waves are pooled. Those of older ones are of a worse likelihood. */
const TESTED_WAVES = 3;
/** The posterior draws over which a design averages the emulator's variance. */
const DESIGN_TARGETS = 100;

/** With fewer fresh runs, a test shows nothing. */
export const LEAST_FRESH_RUNS = 8;

export class Learner {
  readonly trials: Trial[] = [];
  model: DataModel;
  approximation?: Approximation;
  /** The last wave, and the approximation that had not seen it. */
  lastTest?: { readonly approximation: Approximation; readonly trials: readonly Trial[] };
  private contestsByWave: Contest[][] = [];
  /** Of the wide posterior, in random order. */
  private particles: Particle[] = [];
  /** The first run at each point, or the first that succeeded. */
  private readonly firstTrials = new Map<string, Trial>();
  readonly priorPlaces: readonly Float64Array[];

  /** With `mayVary`, the simulator is taken to be exact until two runs at one point differ. */
  constructor(
    private readonly calibration: Calibration,
    readonly coordinates: Coordinates,
    readonly mayVary: boolean,
    private readonly random: Random,
  ) {
    this.model = new DataModel(calibration, coordinates, false);
    this.priorPlaces = coordinates.drawPrior(TUNING.final.populations * TUNING.final.particles, random);
  }

  get contests(): Contest[] {
    return this.contestsByWave.slice(-TESTED_WAVES).flat();
  }

  /** `areFresh`: the runs were placed in a wave, so they are a fair test. */
  learn(trials: readonly Trial[], areFresh: boolean): void {
    for (const trial of trials) if (trial !== this.firstTrials.get(String(trial.point))) this.add(trial);
    const { model, approximation: previous } = this;
    const dimension = model.coordinates.leastSpreads.length + model.sizes;
    // A small discrete space may have fewer points than a plane needs.
    const least = this.coordinates.isDiscrete && !model.isStochastic ? 1 : dimension + 3;
    if (this.trials.filter(({ values }) => values).length < least) return;
    const all = this.withErrorSizes(this.trials);
    if (previous && areFresh) {
      const fresh = this.withErrorSizes(trials);
      // The last few runs of a budget make no test.
      const isSliver = !model.coordinates.isDiscrete && fresh.length < LEAST_FRESH_RUNS;
      if (!isSliver || !this.lastTest) this.lastTest = { approximation: previous, trials: fresh };
      if (previous.likelihood instanceof SyntheticLikelihood)
        this.contestsByWave.push(contestsOf(previous, previous.likelihood, fresh));
    }
    const densities = all.map((trial) => previous?.logDensityOf(trial) ?? 0);
    const tempering = temperingOf(this.contests);
    this.approximation = new Approximation(model, all, plausibilities(densities, all, model), tempering, previous);
    const { particles, moves } = TUNING.wave;
    this.particles = this.sample(particles, TUNING.power, moves);
  }

  /** Places for the next runs. Those of a test are plain draws: for exact runs, from the posterior itself. */
  propose(count: number, isTest: boolean): Float64Array[] {
    const { approximation, coordinates, random, model } = this;
    // An exact simulator would only repeat itself.
    const unrepeated = (places: Float64Array[]) =>
      model.isStochastic ? places : distinct(places, (place) => String(coordinates.pointOf(place)));
    if (!approximation) return unrepeated(coordinates.drawPrior(count, random));
    const draw = (wanted: number, start: readonly Particle[], power: number) => {
      const copies = sequence(Math.max(wanted, start.length), (k) => start[k % start.length]);
      const mixed = mix(approximation, copies, power, TUNING.wave.moves, random);
      return random.shuffled(mixed).map(({ place }) => place);
    };
    const narrow = this.narrowed();
    const isNarrow = isTest && model.subject === "values";
    const wanted = isTest ? count : Math.ceil(TUNING.candidates * count);
    const drawn = draw(wanted, isNarrow ? narrow : this.particles, isNarrow ? 1 : TUNING.power).slice(0, wanted);
    const targets = random
      .shuffled(narrow)
      .slice(0, DESIGN_TARGETS)
      .map(({ place }) => place);
    return unrepeated(wanted === count ? drawn : chooseRuns(approximation, drawn, targets, count));
  }

  /** The run at this point, if another could only repeat it. */
  settledAt(point: Point): Trial | undefined {
    return this.model.isStochastic ? undefined : this.firstTrials.get(String(point));
  }

  /** A population of the likelihood to this power, from the prior. */
  sample(count: number, power: number, moves: number): Particle[] {
    const { approximation, random, model } = this;
    const places = random.shuffled(this.priorPlaces);
    const start = sequence(count, (k) =>
      particleAt(
        approximation!,
        Float64Array.of(...places[k % places.length], ...sequence(model.sizes, random.uniform)),
      ),
    );
    return random.shuffled(anneal(approximation!, start, [0, power], moves, random));
  }

  /** The particles, taken on to the posterior itself. */
  private narrowed(): Particle[] {
    return anneal(this.approximation!, this.particles, [TUNING.power, 1], 0.5, this.random);
  }

  private add(trial: Trial): void {
    const { point, values } = trial;
    const first = this.firstTrials.get(String(point));
    const known = first?.values;
    if (!known) this.firstTrials.set(String(point), trial);
    if (known && values && this.mayVary && !this.model.isStochastic && known.some((value, j) => value !== values[j])) {
      this.model = new DataModel(this.calibration, this.coordinates, true);
      [this.approximation, this.lastTest, this.particles] = [undefined, undefined, []];
    }
    if (!first || (values && !known) || this.model.isStochastic) this.trials.push(trial);
  }

  /**
   * Gives each run the errors' coordinates. Where the data is a run with errors added, each run gets plausible sizes of
   * its own and errors to match, which costs no simulation. Otherwise all are judged at the typical sizes.
   */
  private withErrorSizes(trials: readonly Trial[]): Trial[] {
    const { model, particles, random } = this;
    // Sizes from the wide posterior would drown most runs in errors that the data has ruled out.
    const isNarrowed = model.subject === "runs" && model.sizes > 0 && this.approximation !== undefined;
    const known = (isNarrowed ? this.narrowed() : particles).map(({ place }) => model.sizesOf(place));
    const typical = sequence(model.sizes, (k) => (known.length > 0 ? median(known.map((sizes) => sizes[k])) : 0.5));
    return trials.map(({ point, place, values }) => {
      if (model.subject !== "runs") return { point, place: Float64Array.of(...place, ...typical), values };
      const sizes = known.length > 0 ? known[random.integer(known.length)] : typical.map(random.uniform);
      return {
        point,
        place: Float64Array.of(...place, ...sizes),
        values: values && withErrors(values, model.sources, sizes, random),
      };
    });
  }
}
