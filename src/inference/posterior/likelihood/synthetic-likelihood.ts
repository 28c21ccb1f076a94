// The likelihood where the data is one run of a stochastic simulator. It is learned from the runs, as the product of each
// output's distribution given the earlier ones, so errors that persist in time are counted once.
import type { DataPoint } from "../../../calibration/data/points.js";
import { sum } from "../../../core/numerics/vectors.js";
import { predictorOf, type SparseModel } from "../../../surrogate/index.js";
import { countConditional, studentConditional, type Conditional } from "./conditional.js";
import { Past } from "./past.js";
import { predecessorsOf } from "./predecessors.js";
import { TUNING } from "../tuning.js";

/** An input, with what the emulator expects there. */
export interface Expectation {
  readonly input: Float64Array;
  readonly means: Float64Array;
}

export class SyntheticLikelihood {
  private readonly conditionals: readonly { output: number; conditional: Conditional }[];
  private readonly predict: (input: Float64Array) => Float64Array;

  constructor(
    points: readonly DataPoint[],
    readonly emulator: SparseModel,
    observed: Float64Array,
  ) {
    const { process, columns, fits, scales } = emulator;
    const { inputs } = process.sample;
    const rows = inputs.map((_, i) => Float64Array.from(columns, (column) => column[i]));
    const isConstant = columns.map((column) => column.every((value) => value === column[0]));
    const residuals = fits.map(({ residuals }, j) => (isConstant[j] ? residuals.map(() => 0) : residuals));
    const data = this.scaled(observed);
    const slopes = observed.map((value, j) => scales[j].slope(value));
    const modelled = predecessorsOf(points, residuals, process.sample.weights, slopes).flatMap((predecessors, j) => {
      // A constant says nothing of the parameters. A count still says whether the model can explain the data.
      if (isConstant[j] && !scales[j].isCount) return [];
      const past = new Past(j, predecessors, emulator, rows, data);
      const values = rows.map((row) => Math.round(scales[j].invert(row[j])));
      const zeros = sum(past.sample.weights.filter((_, i) => values[i] === 0)) / past.sample.count;
      const isSparse = scales[j].isCount && observed[j] < TUNING.sparse.count && zeros > TUNING.sparse.zeros;
      const conditional = isSparse
        ? countConditional(past, inputs, values, observed[j])
        : studentConditional(j, past, inputs, scales[j]);
      return [{ output: j, conditional, fit: past.fit }];
    });
    this.conditionals = modelled;
    this.predict = predictorOf(
      process,
      modelled.map(({ fit }) => fit),
    );
  }

  expectationAt(input: Float64Array): Expectation {
    return { input, means: this.predict(input) };
  }

  /** The likelihood of these values. */
  given(values: Float64Array): (at: Expectation) => { logLikelihood: number; misfit: number } {
    const row = this.scaled(values);
    const judgements = this.conditionals.map(({ output, conditional }) => conditional(values[output], row));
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
