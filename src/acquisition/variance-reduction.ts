// The gain of a run as the fall in the model's variance where it matters: about a minimum, or over a posterior.
import { dot } from "../core/numerics/vectors.js";
import type { Acquisition } from "./choose.js";

/** A mean that should be learned, or with `from` its difference from another. */
export interface Target<Value> {
  readonly value: Value;
  readonly weight: number;
  readonly from?: Value;
}

/** What the runs taken so far leave unknown. A run is its index among the candidates. */
export class VarianceReduction implements Acquisition<number> {
  /** For each candidate, `links` has its covariance with each target, and `noises` the variance that it shares with none. */
  private constructor(
    private readonly covariances: (run: number) => Float64Array,
    private readonly variances: Float64Array,
    private readonly links: readonly Float64Array[],
    private readonly noises: readonly number[],
    private readonly columns: Float64Array[] = [],
  ) {}

  /** `shared` is the covariance of two runs' outcomes, if they have more in common than the mean, such as their seeds. */
  static of<Value>(
    output: { covariance(a: Value, b: Value): number },
    candidates: readonly Value[],
    noises: readonly number[],
    targets: readonly Target<Value>[],
    shared = (a: Value, b: Value) => output.covariance(a, b),
  ): VarianceReduction {
    const links = candidates.map((run) => {
      const toBaselines = new Map<Value, number>();
      for (const { from } of targets)
        if (from && !toBaselines.has(from)) toBaselines.set(from, output.covariance(run, from));
      return Float64Array.from(
        targets,
        ({ value, weight, from }) =>
          Math.sqrt(weight) * (output.covariance(run, value) - (from ? toBaselines.get(from)! : 0)),
      );
    });
    const covariances = (run: number) => Float64Array.from(candidates, (other) => shared(other, candidates[run]));
    const variances = Float64Array.from(candidates, (run) => shared(run, run));
    return new VarianceReduction(covariances, variances, links, noises);
  }

  /** Σ cov(target, run)² / var(run). `known` is a part of that variance which is taken to be known. */
  gainOf(run: number, known = 0): number {
    return dot(this.links[run], this.links[run]) / (Math.max(0, this.variances[run] - known) + this.noises[run]);
  }

  /** By default the run shares all that candidates do. Otherwise it is one of `own`, and has only `covariances` with these. */
  take(run: number, own: VarianceReduction = this, column = this.covariances(run)): void {
    const deviation = Math.sqrt(Math.max(0, own.variances[run]) + this.noises[run]);
    const learned = own.links[run].map((link) => link / deviation);
    this.columns.forEach((earlier, e) => {
      const factor = own.columns[e][run];
      for (let c = 0; c < column.length; c++) column[c] -= earlier[c] * factor;
    });
    for (let c = 0; c < column.length; c++) {
      column[c] /= deviation;
      this.variances[c] -= column[c] * column[c];
      const link = this.links[c];
      for (let t = 0; t < link.length; t++) link[t] -= column[c] * learned[t];
    }
    this.columns.push(column);
  }

  copy(): VarianceReduction {
    const links = this.links.map((link) => link.slice());
    return new VarianceReduction(this.covariances, this.variances.slice(), links, this.noises, [...this.columns]);
  }
}
