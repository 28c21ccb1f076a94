// Moves runs with fresh seeds onto the course that was observed, by local linear regression.
//
// Run j has parameters θⱼ, departures dⱼ from the data, and some value zⱼ. On the runs nearest to the data we fit
//     z = a + bᵀθ + cᵀd + e,
// with a ridge penalty on c. At the data d is 0, so the value for draw i becomes a + bᵀθᵢ + eⱼ / (1 − hⱼ): the fit,
// and a residual as it would be had run j been left out. Run j is i itself if that is near, and otherwise a near run.
// The draws have seen the data already. So θ is among the regressors, and every draw keeps its place.
import { Ridge } from "../../../core/numerics/ridge.js";
import { dot, sequence, sortedBy, sum } from "../../../core/numerics/vectors.js";
import { stridedDot } from "../../../core/numerics/cholesky.js";

/**
 * The share of the runs that are near. Fewer could not give the tails of a band. More bring in outbreaks that died out or
 * have peaked, which no straight line fits, and widen the bands.
 */
const NEAR_SHARE = 0.25;
export const LEAST_RUNS = 40;
/** Multiples of the number of near runs. The features have a variance of 1, so these run from hardly any shrinkage to total. */
const PENALTIES = [1e-6, 1e-4, 1e-3, 3e-3, 0.01, 0.03, 0.1, 0.3, 1, 3, Infinity];
/** A run that alone decides its own fit has no residual to scale up. */
const MOST_LEVERAGE = 0.8;
const RUNS_PER_FEATURE = 4;

const nearCount = (runs: number): number => Math.max(LEAST_RUNS, Math.ceil(NEAR_SHARE * runs));
/** More would cost time, and add little to the pooled ones. */
const MOST_FEATURES = 60;
export const mostFeatures = (runs: number): number =>
  Math.min(MOST_FEATURES, Math.floor(nearCount(runs) / RUNS_PER_FEATURE));

export class Adjustment {
  /** Whether the data is further from the runs than any of them is from the rest, so that the fit is extrapolated. */
  readonly isExtrapolated: boolean;
  /** Here and below, a run is an index into `runs`. */
  private readonly near: readonly number[];
  /** For each run, the one whose residual it takes. */
  private readonly donors: readonly number[];
  private readonly rows: readonly Float64Array[];
  /** The constant and the parameters. */
  private readonly fixedTerms: number;
  /** By the near runs that lack the value. */
  private readonly ridges = new Map<string, Ridge>();

  /** `runs` are the baseline's successes. Each of the `parameters` and `departures` has a value for each of them. */
  constructor(
    private readonly runs: readonly number[],
    parameters: readonly Float64Array[],
    departures: readonly Float64Array[],
  ) {
    this.fixedTerms = 1 + parameters.length;
    this.rows = runs.map((_, i) =>
      Float64Array.from([1, ...[...parameters, ...departures].map((column) => column[i])]),
    );
    const distances = this.rows.map((row) => Math.hypot(...row.subarray(this.fixedTerms)));
    const order = sortedBy([...runs.keys()], (i) => distances[i]);
    const count = Math.max(nearCount(runs.length), RUNS_PER_FEATURE * this.fixedTerms);
    const radius = distances[order[Math.min(count, runs.length) - 1]];
    const chosen = new Set(order.filter((i) => distances[i] <= radius));
    this.near = [...runs.keys()].filter((i) => chosen.has(i));
    let lent = 0;
    this.donors = sequence(runs.length, (i) => (chosen.has(i) ? i : this.near[lent++ % this.near.length]));

    const centre = departures.map((column) => sum(column) / runs.length);
    const fromCentre = (i: number) => Math.hypot(...departures.map((column, k) => column[i] - centre[k]));
    this.isExtrapolated = runs.every((_, i) => fromCentre(i) < Math.hypot(...centre));
  }

  /** `column` has a value for every draw, and NaN where its run has none. So has the result. */
  apply(column: Float64Array): Float64Array {
    const { runs, rows, fixedTerms, donors } = this;
    const used = this.near.filter((i) => !Number.isNaN(column[runs[i]]));
    const values = Float64Array.from(used, (i) => column[runs[i]]);
    const adjusted = new Float64Array(column.length).fill(NaN);
    if (used.length < LEAST_RUNS / 2 + fixedTerms || values.every((value) => value === values[0])) {
      runs.forEach((k, i) => (adjusted[k] = column[runs[donors[i]]]));
      return adjusted;
    }
    const ridge = this.ridgeOn(used);
    const { coefficients, penalty } = ridge.fit(values);
    const [fitted, leverages] = [ridge.fitted(coefficients), ridge.leverages(penalty)];
    const residuals = new Float64Array(runs.length).fill(NaN);
    used.forEach((i, j) => (residuals[i] = (values[j] - fitted[j]) / (1 - Math.min(MOST_LEVERAGE, leverages[j]))));
    runs.forEach((k, i) => (adjusted[k] = stridedDot(coefficients, 0, rows[i], 0, fixedTerms) + residuals[donors[i]]));
    return adjusted;
  }

  /** Of the variance in `column` that the parameters leave, the share that goes with a run's summed departures. */
  shareOfCourse(column: Float64Array): number {
    const { runs, rows, fixedTerms } = this;
    const used = [...runs.keys()].filter((i) => Number.isFinite(column[runs[i]]));
    if (used.length < LEAST_RUNS + fixedTerms) return NaN;
    const ridge = this.ridgeWith(used, [Infinity]);
    const [own, course] = [used.map((i) => column[runs[i]]), used.map((i) => sum(rows[i].subarray(fixedTerms)))].map(
      (values) => {
        const fitted = ridge.fitted(ridge.fit(Float64Array.from(values)).coefficients);
        return values.map((value, j) => value - fitted[j]);
      },
    );
    return dot(own, course) ** 2 / (dot(own, own) * dot(course, course)) || 0;
  }

  private ridgeOn(used: readonly number[]): Ridge {
    const key = used.length === this.near.length ? "" : used.join();
    if (!this.ridges.has(key)) this.ridges.set(key, this.ridgeWith(used, PENALTIES));
    return this.ridges.get(key)!;
  }

  private ridgeWith(used: readonly number[], multiples: readonly number[]): Ridge {
    const [rows, count] = [used.map((i) => this.rows[i]), used.length];
    const penalties = multiples.map((multiple) => multiple * count);
    return new Ridge(rows, { weights: new Float64Array(count).fill(1), count }, this.fixedTerms, penalties);
  }
}
