// Observations and a loss, as an objective.
import { jackknife, type Criterion } from "../core/statistics/criteria.js";
import type { SmoothLoss } from "../core/loss.js";
import { meanInterval, type Estimate } from "../core/statistics/summaries.js";
import { combine, sum, type Vector } from "../core/numerics/vectors.js";
import { RunFailure } from "../run/answers.js";
import { counts, leastSquares, type Family } from "./losses.js";
import type { DataPoint, Observations } from "./observations.js";
import { Pairing } from "./pairing.js";
import type { Observed } from "./types.js";

type Answer = Readonly<Record<string, unknown>>;

const isOutside = ({ lower = -Infinity, upper = Infinity }: DataPoint, low: number, high = low) =>
  high < lower || low > upper;

export class Calibration implements SmoothLoss {
  readonly points: readonly DataPoint[];
  readonly outputs: readonly string[];
  readonly isSmooth: boolean;
  readonly isCount: boolean;
  /** Whether the user has said how large the data's errors are: by standard errors, bands, or a loss for counts. */
  readonly isScatterDeclared: boolean;
  readonly fitsMean: boolean;
  readonly units: Float64Array;
  readonly pairing: Pairing;
  private readonly family: Family;

  constructor(
    readonly observations: Observations,
    readonly options: Observed,
  ) {
    const { loss = "least-squares", dispersion = Infinity } = options;
    this.points = observations.points;
    this.pairing = new Pairing(observations);
    this.outputs = this.pairing.outputs;
    this.isSmooth = loss !== "envelope";
    this.fitsMean = (options.fit ?? (this.isSmooth ? "mean" : "each-run")) === "mean";
    this.isCount = loss === "poisson" || loss === "negative-binomial";
    this.isScatterDeclared = observations.areErrorsStated || this.isCount || !this.isSmooth;
    this.family = this.isCount ? counts(dispersion) : leastSquares;
    this.units = Float64Array.from(this.points, ({ value = 0 }, j) =>
      Math.sqrt(this.varianceAt(j, Math.max(1, value))),
    );
  }

  /** The variance that the loss takes an observation to have, up to one factor for all. */
  varianceAt(j: number, mean: number): number {
    const { weight, lower = -Infinity, upper = Infinity } = this.points[j];
    // A band is taken to reach two standard errors either way.
    return this.isSmooth ? this.family.variance(mean) / weight : ((upper - lower) / 4) ** 2 || Infinity;
  }

  /** Each observation's standard deviation, up to that factor. A count far above its mean is not taken at its word. */
  deviationsAt(means: Float64Array): Float64Array {
    return means.map((mean, j) => Math.sqrt(this.varianceAt(j, Math.max(mean, (this.points[j].value ?? 0) / 4))));
  }

  /** The data less the means. A band has no residual. */
  residualsAt(means: Float64Array): Float64Array {
    return means.map((mean, j) => (this.isSmooth ? this.points[j].value! - mean : 0));
  }

  /** The values that are compared with the data. The others may be anything. */
  read(answer: Answer): Float64Array {
    return this.pairing.read(answer);
  }

  score(answer: Answer): number {
    const loss = this.of(this.read(answer));
    if (!Number.isFinite(loss)) throw new RunFailure(`the loss is ${loss}`);
    return loss;
  }

  of(values: Vector): number {
    let total = 0;
    this.points.forEach((point, j) => {
      total +=
        point.weight *
        (this.isSmooth ? this.family.deviance(point.value!, values[j]) : Number(isOutside(point, values[j])));
    });
    return total;
  }

  derivatives(values: Vector): { slopes: Float64Array; curvatures: Float64Array } {
    const { points, family } = this;
    return {
      slopes: Float64Array.from(points, ({ value, weight }, j) => weight * family.slope(value!, values[j])),
      curvatures: Float64Array.from(
        points,
        ({ value }, j) => 2 / this.varianceAt(j, Math.max(values[j], value! / 2, 0.1)),
      ),
    };
  }

  /** The loss of the mean output. A method that models the outputs needs no groups. */
  criterion(isModelled: boolean): Criterion {
    const estimate = ({ outputs }: { outputs: readonly Answer[] }) =>
      this.lossOfMean(outputs.map((run) => this.read(run)));
    return {
      // For squares, the jackknife of two runs is the product of their residuals, which has no bias at all.
      groupSize: isModelled ? 1 : this.isSmooth && this.family === leastSquares ? 2 : 4,
      wantedRuns: 20,
      combine: (group) => estimate(group).value,
      estimate,
    };
  }

  private lossOfMean(runs: readonly Float64Array[]): Estimate {
    const count = runs.length;
    const means = combine(
      runs,
      runs.map(() => 1 / count),
    );
    if (this.isSmooth) {
      const without = (run: Float64Array) => this.of(means.map((mean, j) => mean + (mean - run[j]) / (count - 1)));
      return jackknife(this.of(means), count > 1 ? runs.map(without) : []);
    }
    // A count has no smooth error: it runs from the points surely outside to those that may be.
    const intervals = this.points.map((_, j) => meanInterval(runs.map((run) => run[j])));
    const total = (test: (point: DataPoint, low: number, high: number) => boolean) =>
      sum(this.points.map((point, j) => point.weight * Number(test(point, ...intervals[j]))));
    return {
      value: this.of(means),
      interval: [total(isOutside), total((point, low, high) => isOutside(point, high, low))],
    };
  }
}
