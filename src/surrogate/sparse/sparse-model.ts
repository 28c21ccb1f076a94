// The model for a whole region and many outputs. They share one sparse process, each on the scale that suits it.
import { stridedDot } from "../../core/numerics/cholesky.js";
import { dot, indexOfLeast, sum } from "../../core/numerics/vectors.js";
import { Model, type Latent, type OutputModel } from "../model.js";
import { scalesFor, type Scale } from "../scale.js";
import { fitLength, type OutputFit, type SparseProcess } from "./sparse-process.js";
import { fitSuccess } from "./success.js";

export interface WeightedRuns {
  /** Of about unit spread in every direction. */
  readonly inputs: readonly Float64Array[];
  readonly weights: Float64Array;
  /** Each run's outputs, unless it failed. */
  readonly rows: readonly (Float64Array | undefined)[];
}

export interface SparseRules {
  readonly isExact: boolean;
  /** Whether the means of noisy runs are wanted. The mean of a root is not the root of the mean, so they stay unscaled. */
  readonly needsMeans: boolean;
  /** A value of each output that its scale must take too. */
  readonly observed: Float64Array;
}

/** The kernels: a base, more for each input, and at most a number and a share of the runs. */
const CENTRES = {
  exact: { base: 20, perInput: 30, most: 260, share: 0.8 },
  noisy: { base: 10, perInput: 15, most: 130, share: 0.4 },
};
/** So many outputs, evenly spaced, choose the kernel's length for all. */
const LENGTH_OUTPUTS = 8;

function outputOf(process: SparseProcess, { coefficients, penalty, squares }: OutputFit, scale: Scale) {
  const noise = squares / Math.max(1, process.sample.count - 1 - process.sample.inputs[0].length);
  return {
    scale,
    at: (input) => ({
      mean: dot(coefficients, process.features(input)),
      noise,
      factor: process.errorFactor(input, penalty),
    }),
    covariance: (a, b) => noise * stridedDot(a.factor, 0, b.factor, 0, a.factor.length),
  } satisfies OutputModel<Float64Array, Latent & { factor: Float64Array }>;
}

/** Beyond any model, it offers what the runs left unexplained, from which a likelihood can be learned. */
export class SparseModel extends Model<Float64Array> {
  /** `choices` say where each scale stands among `scalesFor`, and `columns` have each output's values on its scale. */
  private constructor(
    readonly process: SparseProcess,
    readonly scales: readonly Scale[],
    private readonly choices: readonly number[],
    readonly columns: readonly Float64Array[],
    readonly fits: readonly OutputFit[],
    success?: (input: Float64Array) => number,
  ) {
    super(
      fits.map((fit, j) => outputOf(process, fit, scales[j])),
      success,
    );
  }

  /** It starts from the kernel's length and the scales of a `previous` model. */
  static fit(runs: WeightedRuns, { isExact, needsMeans, observed }: SparseRules, previous?: SparseModel): SparseModel {
    const rows = runs.rows.filter((row) => row !== undefined);
    const [inputs, weights] = [runs.inputs.filter((_, i) => runs.rows[i]), runs.weights.filter((_, i) => runs.rows[i])];
    // An exact run's weight is the precision that is asked of the fit there. A noisy run counts only in part.
    const count = isExact ? inputs.length : sum(weights);
    const { base, perInput, most, share } = CENTRES[isExact ? "exact" : "noisy"];
    const centres = Math.floor(Math.min(base + perInput * inputs[0].length, most, share * count));
    const raw = Array.from(observed, (_, j) => Float64Array.from(rows, (row) => row[j]));
    const options = raw.map((values, j) =>
      scalesFor(Float64Array.from([...values, observed[j]])).slice(0, needsMeans ? 1 : undefined),
    );
    const onScale = (j: number, choice: number) => raw[j].map((value) => options[j].at(choice)!.apply(value));

    const spacing = Math.ceil(raw.length / LENGTH_OUTPUTS);
    const guides = [...raw.keys()]
      .filter((j) => (raw.length - 1 - j) % spacing === 0)
      .map((j) => onScale(j, Math.min(previous?.choices[j] ?? Infinity, options[j].length - 1)));
    const process = fitLength({ inputs, weights, count }, centres, guides, previous?.process.length);

    const counted = isExact ? weights.map(() => 1) : weights;
    const choices = options.map((scales, j) => {
      if (scales.length === 1) return 0;
      const logSlopes = (scale: Scale) => raw[j].map((value) => Math.log(scale.slope(value)));
      // The evidence leaves out the runs that the plane uses up, and so must the change of scale.
      const used = 1 - (inputs[0].length + 1) / count;
      return indexOfLeast(
        scales.map((scale, k) => -process.evidence(onScale(j, k)) - used * dot(counted, logSlopes(scale))),
      );
    });
    const columns = choices.map((choice, j) => onScale(j, choice));
    const successes = runs.rows.map((row) => row !== undefined);
    return new SparseModel(
      process,
      choices.map((choice, j) => options[j][choice]),
      choices,
      columns,
      columns.map((values) => process.fit(values)),
      successes.every(Boolean) ? undefined : fitSuccess({ ...runs, count: successes.length }, successes),
    );
  }
}
