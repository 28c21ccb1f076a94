// A model of every output about the centre, on the outputs' own scale or on a logarithmic one.
import { clamp, combine, type Vector } from "../../src/core/numerics/vectors.js";
import type { Interpolation } from "./interpolation.js";
import type { FitRun } from "./runs.js";
import { TUNING } from "./tuning.js";

/** An exact or an overflowing prediction must not settle the scale for ever. */
const STRONGEST_EVIDENCE = 20;

export class InterpolatedOutputs {
  private readonly base: Float64Array;
  private readonly changes: readonly Float64Array[];

  /** `neighbours` are the runs that the interpolation was made for. With `units`, the scale is that of (6). */
  constructor(
    private readonly interpolation: Interpolation,
    private readonly centre: FitRun,
    neighbours: readonly FitRun[],
    private readonly units?: Vector,
  ) {
    const valuesOf = (run: FitRun) => (units ? run.logOutputs : run.outputs);
    this.base = valuesOf(centre);
    this.changes = neighbours.map((run) => combine([valuesOf(run), this.base], [1, -1]));
  }

  /** For each parameter, the change of every output over one radius, to first order. */
  jacobian(): Float64Array[] {
    const { units, centre, changes } = this;
    const columns = this.interpolation.slopeWeights.map((weights) => combine(changes, weights));
    if (!units) return columns;
    const rates = centre.outputs.map((y, j) => Math.hypot(units[j], y));
    for (const column of columns) for (let j = 0; j < column.length; j++) column[j] *= rates[j];
    return columns;
  }

  /** The outputs (5) at an offset in radii. */
  predict(offset: Vector): Float64Array {
    const { units } = this;
    const values = combine([...this.changes, this.base], [...this.interpolation.weightsAt(offset), 1]);
    return units ? values.map((value, j) => units[j] * Math.sinh(value)) : values;
  }
}

/** Equation (7), from the squared errors of the two models' predictions of a new run. */
export function nextLogEvidence(evidence: number, plainError: number, logarithmicError: number): number {
  const latest = clamp(Math.log(plainError / logarithmicError) || 0, -STRONGEST_EVIDENCE, STRONGEST_EVIDENCE);
  return evidence + TUNING.linkLearningRate * (latest - evidence);
}
