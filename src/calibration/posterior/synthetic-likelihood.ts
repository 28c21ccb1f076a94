// The likelihood where the data is one run of a stochastic simulator. It is learned from the runs, as the product of each
// output's distribution given the earlier ones, so errors that persist in time are counted once.
import { predictorOf } from "../../surrogate/index.js";
import type { DataPoint } from "../data/observations.js";
import { Conditional } from "./conditional.js";
import type { Emulator } from "./emulator.js";
import { predecessorsOf } from "./predecessors.js";

/** An input, with what the emulator expects there. */
export interface Expectation {
  readonly input: Float64Array;
  readonly means: Float64Array;
}

export class SyntheticLikelihood {
  private readonly conditionals: readonly (readonly [output: number, Conditional])[];
  private readonly predict: (input: Float64Array) => Float64Array;

  constructor(
    points: readonly DataPoint[],
    readonly emulator: Emulator,
    observed: Float64Array,
  ) {
    const { process, columns, fits, scales } = emulator;
    const rows = process.sample.inputs.map((_, i) => Float64Array.from(columns, (column) => column[i]));
    const isConstant = columns.map((column) => column.every((value) => value === column[0]));
    const residuals = fits.map(({ residuals }, j) => (isConstant[j] ? residuals.map(() => 0) : residuals));
    const data = this.scaled(observed);
    // A constant says nothing of the parameters. A count still says whether the model can explain the data.
    this.conditionals = predecessorsOf(points, residuals, process.sample.weights).flatMap((predecessors, j) =>
      isConstant[j] && !scales[j].isCount ? [] : [[j, new Conditional(j, predecessors, emulator, rows, data)] as const],
    );
    this.predict = predictorOf(
      process,
      this.conditionals.map(([, { fit }]) => fit),
    );
  }

  expectationAt(input: Float64Array): Expectation {
    return { input, means: this.predict(input) };
  }

  /** The likelihood of these values. */
  given(values: Float64Array): (at: Expectation) => { logLikelihood: number; misfit: number } {
    const row = this.scaled(values);
    const judgements = this.conditionals.map(([j, conditional]) => conditional.given(values[j], row));
    return ({ input, means }) => {
      const totals = { logLikelihood: 0, misfit: 0 };
      for (let k = 0; k < judgements.length; k++) judgements[k](input, means[k], totals);
      return totals;
    };
  }

  scaled(values: Float64Array): Float64Array {
    return values.map((value, j) => this.emulator.scales[j].apply(value));
  }
}
