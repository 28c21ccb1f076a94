// What the model says of the objective and the limits near a centre, as means over samples of what a run may meet.
// Steps are in radii. The equations are numbered as in docs/formula-search.md.
import type { Formulation } from "../../src/core/formulation.js";
import { apply, calculate, OPERATIONS, smooth, type Scalar } from "../../src/core/numerics/operations.js";
import { Tape } from "../../src/core/numerics/tape.js";
import { dot, meanOfVectors, sequence, sum, type Vector } from "../../src/core/numerics/vectors.js";
import type { Point } from "../../src/core/protocol.js";
import type { Random } from "../../src/core/statistics/random.js";
import { mean, standardDeviation } from "../../src/core/statistics/summaries.js";
import { logistic, type OutputSet } from "../../src/surrogate/index.js";
import { termsOf, type SampleSource } from "./samples.js";
import { TUNING } from "./tuning.js";

/** Random steps, from which the sizes of the formulas' changes are learned. */
const PROBES = 6;
/** So many samples show how far the runs at the centre spread. */
const SPREAD_SAMPLES = 50;
/** A condition that no error moves is blurred by this share of its change across the region. */
const LEAST_SPREAD = 0.03;
/** Few builds lie beyond so many spreads. A limit that does is blurred to within so many widths, so that it has a slope. */
const SEEN = { spreads: 2.5, widths: 4 };
/** A build is left out of the derivatives if it is so sure to pass, or to fail, beside the typical one. */
const LEAST_DOUBT = 0.01;

/** A limit is near if it is within so many of its changes across the region. */
const NEAR = 2;
/** A spread below this share of such a change is the model's own error, as in a formula of the parameters alone. */
const LEAST_NOISE = 0.01;

const LOGISTIC = smooth(logistic, (f) => [f * (1 - f), f * (1 - f) * (1 - 2 * f)]);

export class Prospect {
  /** Of the objective and then of each limit: the typical change across the region, and the spread of single runs. */
  readonly units: readonly number[];
  readonly spreads: readonly number[];
  readonly dimension: number;
  readonly isAveraged: boolean;
  /** For each axis, how much the objective and the near limits change along it: in their units, and in their spreads. */
  readonly signals: () => { readonly change: number; readonly clarity: number }[];
  private readonly tape: Tape;
  private readonly sampled: ReturnType<SampleSource>;
  private readonly hasYield: boolean;
  /** The samples' values after the last step that was asked about. */
  private last: {
    readonly step: Vector;
    readonly terms: Vector;
    readonly values: Float64Array[];
    means?: Float64Array;
  } = {
    step: [],
    terms: [],
    values: [],
  };

  constructor(
    readonly outputs: OutputSet,
    private readonly formulation: Formulation,
    source: SampleSource,
    random: Random,
  ) {
    const { objectives, excesses, conditions } = formulation.of(outputs.terms());
    const results = [...objectives, ...excesses];
    this.tape = new Tape([...results, ...conditions]);
    const { samples } = (this.sampled = source(this.tape.inputs));
    [this.dimension, this.isAveraged, this.hasYield] = [
      samples[0].rates.length,
      samples.length > 1,
      conditions.length > 0,
    ];
    const still = sequence(this.dimension, () => 0);
    const probes = sequence(PROBES, (k) => {
      const step = still.map(() => random.normal() / Math.sqrt(still.length));
      return this.valuesOf((k + 1) % samples.length, step);
    });
    const atCentre = samples.slice(0, SPREAD_SAMPLES).map((_, s) => this.valuesOf(s, still));
    const { units } = this.tape.calibrate(atCentre[0], probes);
    const runs = atCentre.map((values) => this.tape.evaluate(values));
    const spreads = units.map((_, q) => (this.isAveraged ? standardDeviation(runs.map((run) => run[q])) : 0));
    // In log odds, a yield changes by about 1 wherever it matters, and one build tells about as much as a spread of 2.
    this.units = this.arranged(units.slice(0, results.length), 1).map((unit) => unit || 1);
    this.spreads = this.arranged(spreads.slice(0, results.length), 2);
    const { tape } = this;
    const near = [...units.keys()].filter(
      (q) => units[q] > 0 && (q < objectives.length || runs[0][q] > -NEAR * units[q]),
    );
    const noisy = near.filter((q) => spreads[q] > LEAST_NOISE * units[q]);
    this.signals = () =>
      still.map((_, i) => {
        const sides = [1, -1].map((sign) => tape.evaluate(this.valuesOf(0, still.with(i, sign))));
        const changeOf = (q: number) => mean(sides.map((side) => Math.abs(side[q] - runs[0][q])));
        const clarity = noisy.length > 0 ? Math.max(...noisy.map((q) => changeOf(q) / spreads[q])) : Infinity;
        return { change: sum(near.map((q) => changeOf(q) / units[q])), clarity };
      });
    if (!this.hasYield) return;

    // Equation (5).
    const sizes = units.map((unit, q) => Math.hypot(spreads[q], LEAST_SPREAD * unit) || 1).slice(results.length);
    const worsts = runs.map((run) => Math.max(...sizes.map((size, c) => run[results.length + c] / size)));
    const width = TUNING.blur + Math.max(0, Math.abs(mean(worsts)) - SEEN.spreads) / SEEN.widths;
    const scaled = conditions.map((condition, c) => calculate("divide", condition, width * sizes[c]));
    const worst = apply(OPERATIONS.max, scaled);
    const shares = [worst, calculate("negate", worst)].map((margin) => apply(LOGISTIC, [margin]));
    this.tape = new Tape([...results, ...shares]).calibrate(atCentre[0], probes);
  }

  /** The objective and each limit's excess, from the means that `at` gives. A yield enters by its log odds. */
  quantitiesOf(means: readonly Scalar[]): Scalar[] {
    if (!this.hasYield) return [...means];
    const { leastYield = 0.5 } = this.formulation;
    const [failing, passing] = means.slice(-2).map((share) => calculate("log", calculate("sum", share, 1e-300)));
    const odds = calculate("sum", calculate("subtract", failing, passing), Math.log(leastYield / (1 - leastYield)));
    return this.arranged(means.slice(0, -2), odds);
  }

  /** The means over the samples of each formula, and with a yield of the shares that fail and pass. */
  at(step: Vector, softness = 0): number[] {
    return [...meanOfVectors(this.sampled.samples.map((_, s) => this.tape.evaluate(this.valuesOf(s, step), softness)))];
  }

  /**
   * The means' gradients. It adds to `hessian` the curvature that the formulas give Σ factor × mean, and gives the weight
   * of each of the model's values in that sum.
   */
  expand(step: Vector, softness: number, factors: readonly number[], hessian: Float64Array) {
    const { outputs, tape, dimension } = this;
    const { samples, growths } = this.sampled;
    const shares = factors.map((factor) => factor / samples.length);
    const gradients = factors.map(() => new Float64Array(dimension));
    const weights = new Float64Array(tape.inputs.length);
    const plain = new Map<number, Float64Array>();
    let slopes: ReturnType<OutputSet["slopesAt"]> | undefined;
    samples.forEach(({ rates, residuals }, s) => {
      const [failing, passing] = tape.evaluate(this.valuesOf(s, step), softness).slice(-2);
      const isSure = this.hasYield && failing * passing * Math.abs(factors.at(-1)! - factors.at(-2)!) < LEAST_DOUBT;
      // Samples of noise all lie at one place, and builds do not.
      if (!residuals || !slopes) slopes = outputs.slopesAt(this.placeOf(s, step), rates);
      const slopeOf = (k: number, gradient: Float64Array) => {
        if (plain.has(k)) gradient.set(plain.get(k)!);
        else slopes!(tape.inputs[k], gradient);
        if (residuals && this.isAveraged && !plain.has(k)) plain.set(k, gradient.slice());
        const growth = growths?.[k];
        if (!growth) return;
        const residual = residuals![k] * Math.exp(dot(growth, this.last.terms));
        for (let i = 0; i < dimension; i++) gradient[i] += residual * (growth[i] + 2 * step[i] * growth[dimension + i]);
      };
      const own = tape.expand(isSure ? shares.with(-1, 0).with(-2, 0) : shares, dimension, slopeOf, hessian);
      own.gradients.forEach((gradient, q) => gradient.forEach((part, i) => (gradients[q][i] += part / samples.length)));
      for (let k = 0; k < weights.length; k++) weights[k] += own.byInput[k];
    });
    return { gradients, weights };
  }

  /** The curvature of the model's values themselves, with the `weights` that `expand` gave, as a packed triangle. */
  bendOf(weights: Float64Array, step: Vector): Float64Array {
    const [{ rates }] = this.sampled.samples;
    const { centre } = this.outputs.process.ellipsoid;
    const place = centre.map((part, i) => (i < rates.length ? part + rates[i] * step[i] : part));
    return this.outputs.bendAt(place, rates, this.tape.inputs, weights);
  }

  private arranged<Item>(others: readonly Item[], ofYield: Item): Item[] {
    if (this.formulation.leastYield !== undefined) return [...others, ofYield];
    return this.formulation.maximizesYield ? [ofYield, ...others] : [...others];
  }

  private placeOf(s: number, step: Vector): Point {
    const { place, rates } = this.sampled.samples[s];
    return place.map((part, i) => (i < rates.length ? part + rates[i] * step[i] : part));
  }

  /** Equation (3). */
  private valuesOf(s: number, step: Vector): Float64Array {
    if (this.last.step !== step) this.last = { step, terms: termsOf(step), values: [] };
    const [{ last }, { samples, growths }] = [this, this.sampled];
    if (last.values[s]) return last.values[s];
    const { residuals } = samples[s];
    if (!residuals || !last.means) last.means = this.outputs.meansAt(this.placeOf(s, step), this.tape.inputs);
    if (!residuals) return (last.values[s] = last.means);
    const values = last.means.slice();
    for (let k = 0; k < values.length; k++) {
      const growth = growths?.[k];
      values[k] += growth ? residuals[k] * Math.exp(dot(growth, this.last.terms)) : residuals[k];
    }
    return (last.values[s] = values);
  }
}
