// A model of every compared output over the plausible region, each on the scale that suits it.
import { dot, indexOfLeast, sum } from "../../core/numerics/vectors.js";
import { fitLength, type OutputFit, type SparseProcess } from "../../surrogate/index.js";
import { scalesFor, type Scale } from "./scales.js";
import { TUNING } from "./tuning.js";

export interface WeightedRuns {
  /** Whitened by the region. */
  readonly inputs: readonly Float64Array[];
  readonly weights: Float64Array;
  /** Each run's values, one for each observation. */
  readonly rows: readonly Float64Array[];
}

export interface Emulator {
  readonly process: SparseProcess;
  readonly scales: readonly Scale[];
  /** Where each scale stands among `scalesFor`. */
  readonly choices: readonly number[];
  /** Each output's values on its scale. */
  readonly columns: readonly Float64Array[];
  readonly fits: readonly OutputFit[];
}

/** "values": the runs are exact. "runs": they are noisy, and so is the data. "means": the data is of their mean. */
export type Subject = "values" | "runs" | "means";

/** So many outputs, evenly spaced, choose the kernel's length for all. */
const LENGTH_OUTPUTS = 8;

export function fitEmulator(
  { inputs, weights, rows }: WeightedRuns,
  observed: Float64Array,
  subject: Subject,
  previous?: Emulator,
): Emulator {
  const isExact = subject === "values";
  // An exact run's weight is the precision that is asked of the fit there. A noisy run counts only in part.
  const count = isExact ? inputs.length : sum(weights);
  const { base, perInput, most, share } = TUNING.centres[isExact ? "exact" : "noisy"];
  const centres = Math.floor(Math.min(base + perInput * inputs[0].length, most, share * count));
  const raw = Array.from(observed, (_, j) => Float64Array.from(rows, (row) => row[j]));
  // The mean of a root is not the root of the mean.
  const options = raw.map((values, j) =>
    scalesFor(Float64Array.from([...values, observed[j]])).slice(0, subject === "means" ? 1 : undefined),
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
    const jacobian = (scale: Scale) =>
      dot(
        counted,
        raw[j].map((value) => Math.log(scale.slope(value))),
      );
    // The evidence leaves out the runs that the plane uses up, and so must the change of scale.
    const used = 1 - (inputs[0].length + 1) / count;
    return indexOfLeast(scales.map((scale, k) => -process.evidence(onScale(j, k)) - used * jacobian(scale)));
  });
  const columns = choices.map((choice, j) => onScale(j, choice));
  return {
    process,
    scales: choices.map((choice, j) => options[j][choice]),
    choices,
    columns,
    fits: columns.map((values) => process.fit(values)),
  };
}
