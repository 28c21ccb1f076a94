// The likelihood where the data is the simulator's mean output with errors of its own, as its loss describes them.
import { combine, dot, norm, type Vector } from "../../../core/numerics/vectors.js";
import { predictorOf, type SparseModel } from "../../../surrogate/index.js";
import { dispersionCost } from "../../../calibration/losses/dispersion.js";
import type { ErrorSource } from "./observation-errors.js";

/** How many outputs share the emulator's error: the largest eigenvalue of the errors' correlations, by power iteration. */
function multiplicityOf(errors: readonly Float64Array[]): number {
  const units = errors.map((error) => {
    const length = norm(error);
    return error.map((part) => part / length || 0);
  });
  let [vector, value] = [units.map((_, j) => 1 + (j % 3)), 1];
  for (let iteration = 0; iteration < 12; iteration++) {
    const pattern = combine(units, vector);
    const next = units.map((unit) => dot(unit, pattern));
    value = Math.sqrt(dot(next, next) / dot(vector, vector));
    if (!(value > 0)) return 1;
    vector = next.map((part) => part / value);
  }
  return Math.max(1, value);
}

export class ObservationLikelihood {
  /** The variance that the emulator's error adds to each observation. */
  private readonly added: Float64Array;
  private readonly predict: (input: Float64Array) => Float64Array;

  constructor(
    private readonly sources: readonly ErrorSource[],
    private readonly emulator: SparseModel,
    observed: Float64Array,
    isNoisy: boolean,
  ) {
    const { process, fits, scales } = emulator;
    const { weights } = process.sample;
    this.predict = predictorOf(process, fits);
    // Only the plausible runs say how large the error is where it matters.
    const errors = fits.map(({ residuals }) => residuals.filter((_, i) => weights[i] === 1));
    // An error that many outputs share does not average out, so it counts once for each of them.
    const multiplicity = multiplicityOf(errors);
    this.added = observed.map((value, j) => {
      const variance = (dot(errors[j], errors[j]) / errors[j].length) * (isNoisy ? fits[j].leverage : 1);
      return (multiplicity * variance) / scales[j].slope(value) ** 2;
    });
  }

  /** `sizes` are the errors' coordinates. */
  at(input: Float64Array, sizes: Vector): number {
    return this.of(this.meansAt(input), sizes);
  }

  meansAt(input: Float64Array): Float64Array {
    const [means, { scales }] = [this.predict(input), this.emulator];
    for (let j = 0; j < means.length; j++) means[j] = scales[j].invert(means[j]);
    return means;
  }

  /** Of these outputs. `allowance` is the share of the emulator's error that is allowed for. */
  of(means: Float64Array, sizes: Vector, allowance = 1): number {
    let total = 0;
    for (const source of this.sources) {
      const [{ term, coordinate }, model] = [source, source.modelAt(sizes)];
      const { points, start, isCount } = term;
      if (coordinate !== undefined)
        total += isCount ? dispersionCost(points, model.noise) : 2 * points.length * Math.log(model.noise);
      for (let i = 0; i < points.length; i++) {
        const point = points[i];
        const variance = model.variance(point, isCount ? Math.max(1, point.value!) : point.value!);
        const inflation = 1 + (allowance * this.added[start + i]) / variance;
        total += model.deviance(point, means[start + i]) / inflation + Math.log(inflation);
      }
    }
    return -total / 2;
  }
}
