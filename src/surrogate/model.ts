// The one model of a run's outputs, which every question uses. docs/model.md describes it.
import { dot } from "../core/numerics/vectors.js";
import type { Point } from "../core/protocol.js";
import type { Random } from "../core/statistics/random.js";
import type { Scale } from "./scale.js";

/** What an output's model says at one input, on the output's scale. A model may add what its covariance needs. */
export interface Latent {
  readonly mean: number;
  /** The variance of one run. */
  readonly noise: number;
}

/** One output's mean, as a Gaussian process on a scale of its own. */
export interface OutputModel<Input = Point, Value extends Latent = Latent> {
  readonly scale: Scale;
  at(input: Input): Value;
  /** Of the errors of two means. */
  covariance(a: Value, b: Value): number;
}

/** Of a mean, in its own units. */
export interface Belief {
  readonly mean: number;
  /** The standard error. */
  readonly error: number;
}

/** A known formula over the means of a model's outputs: an objective, a limit's excess or a loss. */
export interface Quantity {
  /** The outputs that it reads. */
  readonly outputs: readonly number[];
  of(means: readonly number[], x: Point): number;
}

export const errorOf = <Value extends Latent>(output: OutputModel<never, Value>, value: Value): number =>
  Math.sqrt(Math.max(0, output.covariance(value, value)));

/** Each output's error is carried through the formula in turn. That is exact for a sum, as the errors are independent. */
export function beliefIn(quantity: Quantity, beliefs: readonly Belief[], x: Point): Belief {
  const means = beliefs.map(({ mean }) => mean);
  const mean = quantity.of(means, x);
  const changes = quantity.outputs.map((k) => quantity.of(means.with(k, means[k] + beliefs[k].error), x) - mean);
  return { mean, error: Math.hypot(...changes) };
}

/** It never changes once it is fitted. */
export class Model<Input = Point> {
  /** `success` is the chance that a run gives its outputs. */
  constructor(
    readonly outputs: readonly OutputModel<Input>[],
    readonly success: (input: Input) => number = () => 1,
  ) {}

  /** For each output, with the standard deviation of one run. Errors leave its scale by the scale's slope. */
  at(input: Input): (Belief & { readonly noise: number })[] {
    return this.outputs.map((output) => {
      const value = output.at(input);
      const mean = output.scale.invert(value.mean);
      const slope = output.scale.slope(mean);
      return { mean, error: errorOf(output, value) / slope, noise: Math.sqrt(value.noise) / slope };
    });
  }

  covariance(a: Input, b: Input, index: number): number {
    const output = this.outputs[index];
    const [one, other] = [output.at(a), output.at(b)];
    const slopeAt = ({ mean }: Latent) => output.scale.slope(output.scale.invert(mean));
    return output.covariance(one, other) / slopeAt(one) / slopeAt(other);
  }

  /** As if these runs had come back as expected: the means stay, and the errors shrink. */
  given(pending: readonly Input[]): Model<Input> {
    const outputs = this.outputs.map((output) =>
      pending.reduce((known, input) => known.after(known.at(input)), Conditioned.of(output)),
    );
    return new Model(outputs, this.success);
  }

  /** One draw of the true means. Each input is drawn given those before it, so it suits some hundreds of inputs. */
  path(random: Random): (input: Input) => number[] {
    const outputs = this.outputs.map((output) => Conditioned.of(output));
    return (input) =>
      outputs.map((output, k) => {
        const [value, luck] = [output.at(input), random.normal()];
        outputs[k] = output.after({ ...value, noise: 0 }, luck);
        return output.scale.invert(outputs[k].at(input).mean);
      });
  }
}

interface Loaded extends Latent {
  readonly base: Latent;
  /** Its covariance with what each run in turn revealed, over that news' standard deviation. */
  readonly loads: readonly number[];
}

/** A run whose variance is below this share of what it was has been made already, and rounding is all that is left. */
const LEAST_NEWS = 1e-9;

/** An output given further runs, by a Cholesky factor that grows a row with each. */
class Conditioned<Input> implements OutputModel<Input, Loaded> {
  readonly scale: Scale;

  private constructor(
    private readonly base: OutputModel<Input>,
    private readonly runs: readonly (Loaded & { readonly deviation: number; readonly luck: number })[],
  ) {
    this.scale = base.scale;
  }

  static of<Input>(output: OutputModel<Input>): Conditioned<Input> {
    return output instanceof Conditioned ? (output as Conditioned<Input>) : new Conditioned(output, []);
  }

  at(input: Input): Loaded {
    const [base, loads] = [this.base.at(input), [] as number[]];
    let { mean } = base;
    for (const run of this.runs) {
      const load = (this.base.covariance(base, run.base) - dot(run.loads, loads)) / run.deviation;
      loads.push(load);
      mean += load * run.luck;
    }
    return { mean, noise: base.noise, base, loads };
  }

  covariance(a: Loaded, b: Loaded): number {
    return this.base.covariance(a.base, b.base) - dot(a.loads, b.loads);
  }

  /** With a run there that came out so many standard deviations above what was expected. */
  after(value: Loaded, luck = 0): Conditioned<Input> {
    const variance = this.covariance(value, value) + value.noise;
    if (!(variance > LEAST_NEWS * Math.abs(this.base.covariance(value.base, value.base)))) return this;
    return new Conditioned(this.base, [...this.runs, { ...value, deviation: Math.sqrt(variance), luck }]);
  }
}
