// Observations and a loss, as an objective.
import type { Noise } from "../core/protocol.js";
import { jackknife, type Criterion } from "../core/statistics/criteria.js";
import type { SmoothLoss } from "../core/loss.js";
import { meanInterval, type Estimate } from "../core/statistics/summaries.js";
import { meanOfVectors, sum, type Vector } from "../core/numerics/vectors.js";
import { RunFailure, type RawOutputs } from "../run/answers.js";
import type { DataPoint, Observations } from "./data/points.js";
import { isOutside } from "./losses/models.js";
import { Pairing } from "./data/pairing.js";
import { termsOf, type Term } from "./losses/terms.js";
import type { Observed } from "./types.js";

export class Calibration implements SmoothLoss {
  readonly points: readonly DataPoint[];
  readonly outputs: readonly string[];
  readonly isSmooth: boolean;
  /** Whether the user has said how large the data's errors are: in every series. */
  readonly isScatterDeclared: boolean;
  readonly fitsMean: boolean;
  readonly units: Float64Array;
  readonly pairing: Pairing;
  readonly terms: readonly Term[];

  constructor(
    readonly observations: Observations,
    readonly options: Observed,
  ) {
    this.points = observations.points;
    this.pairing = new Pairing(observations);
    this.outputs = this.pairing.outputs;
    this.terms = termsOf(observations);
    this.isSmooth = this.terms[0].loss !== "envelope";
    this.fitsMean = (options.fit ?? (this.isSmooth ? "mean" : "each-run")) === "mean";
    this.isScatterDeclared = this.terms.every((term) => term.isScatterDeclared);
    this.units = Float64Array.from(this.terms.flatMap((term) => term.units()));
  }

  /** A prior cannot be weighed against the losses of single runs that differ. */
  takesPriors(noise: Noise): boolean {
    return this.fitsMean || noise === "none";
  }

  /** The standard deviation that the loss takes each observation to have, up to one factor for each term. */
  deviationsAt(means: Float64Array): Float64Array {
    return Float64Array.from(this.terms.flatMap((term) => [...term.linearizedAt(means).deviations]));
  }

  /** The data less the means, as the loss sees that difference. A band has no residual. */
  residualsAt(means: Float64Array): Float64Array {
    return Float64Array.from(this.terms.flatMap((term) => [...term.linearizedAt(means).residuals]));
  }

  /** The values that are compared with the data. The others may be anything. */
  read(answer: RawOutputs): Float64Array {
    return this.pairing.read(answer);
  }

  score(answer: RawOutputs): number {
    const loss = this.of(this.read(answer));
    if (!Number.isFinite(loss)) throw new RunFailure(`the loss is ${loss}`);
    return loss;
  }

  of(values: Vector): number {
    return sum(this.terms.map((term) => term.profileAt(values).loss));
  }

  derivatives(values: Vector): { slopes: Float64Array; curvatures: Float64Array } {
    const [slopes, curvatures] = [new Float64Array(values.length), new Float64Array(values.length)];
    for (const term of this.terms) {
      // The size of the errors is at its best, so its own change adds nothing to the slopes.
      const { model, gain } = term.profileAt(values);
      term.points.forEach((point, i) => {
        const j = term.start + i;
        slopes[j] = gain * model.slope(point, values[j]);
        curvatures[j] = gain * model.curvature(point, values[j]);
      });
    }
    return { slopes, curvatures };
  }

  /** Whether the loss fits the size of some errors. It is then −2 log likelihood, up to a constant. */
  get isProfiled(): boolean {
    return this.terms.some((term) => term.isProfiled);
  }

  sizeAt(values: Vector): number | undefined {
    if (!this.isProfiled) return undefined;
    return sum(
      this.terms.map((term) => {
        const { loss, gain } = term.profileAt(values);
        // A profiled term changes by about its number of observations, times the relative change of its squares.
        return term.isProfiled ? Math.min(loss, gain * term.points.length) : loss;
      }),
    );
  }

  /** The loss of the mean output, or another `loss` that is made from it. A method that models the outputs needs no groups. */
  criterion(isModelled: boolean, loss: Pick<Calibration, "read" | "of"> = this): Criterion {
    const estimate = ({ outputs }: { outputs: readonly RawOutputs[] }) =>
      this.lossOfMean(
        outputs.map((run) => loss.read(run)),
        loss,
      );
    const isSquares = loss === this && this.terms.every((term) => term.loss === "least-squares");
    return {
      // For squares, the jackknife of two runs is the product of their residuals, which has no bias at all.
      groupSize: isModelled ? 1 : isSquares ? 2 : 4,
      wantedRuns: 20,
      combine: (group) => estimate(group).value,
      estimate,
    };
  }

  /** The loss of the runs' mean, or with `fit: each-run` the mean of their losses. */
  lossOfRuns(runs: readonly Float64Array[]): Estimate {
    if (this.fitsMean) return this.lossOfMean(runs);
    const losses = runs.map((run) => this.of(run));
    return { value: sum(losses) / losses.length, interval: meanInterval(losses) };
  }

  private lossOfMean(runs: readonly Float64Array[], loss: Pick<SmoothLoss, "of"> = this): Estimate {
    const count = runs.length;
    const means = meanOfVectors(runs);
    if (this.isSmooth) {
      const without = (run: Float64Array) => loss.of(means.map((mean, j) => mean + (mean - run[j]) / (count - 1)));
      return jackknife(loss.of(means), count > 1 ? runs.map(without) : []);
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
