// What the priors add to a linearized fit. Each counts as one more normal observation, of its own parameter. For a prior
// that is not normal, expectation propagation (Minka, 2001) finds the observation that gives the right mean and variance.
import { symmetricEigen } from "../../core/numerics/matrices.js";
import { clamp, combine, dot, indexOfLeast, norm, type Vector } from "../../core/numerics/vectors.js";
import type { Point } from "../../core/protocol.js";
import { normalQuantile } from "../../core/statistics/distributions.js";
import type { AxisPrior } from "./axis-prior.js";
import { PriorGrid, quantilesOfSum, type Normal } from "./tilted.js";

/** What the data alone says, in offsets from the answer in the unit cube. */
export interface NormalLikelihood {
  /** The Gauss–Newton step. */
  readonly mean: Vector;
  /** The covariance at the loss's own weights is the sum of these vectors' outer products. */
  readonly factors: readonly Vector[];
  readonly undetermined: readonly Vector[];
}

/** Where a 95% interval has its middle, and how far it reaches down and up, over the reach of a normal one. */
export interface Skew {
  readonly middle: number;
  readonly reaches: readonly number[];
}

export interface PriorCheck {
  readonly prior: AxisPrior;
  /** The chance under the prior of data that asks for a lower value than this data does, given the other priors. */
  readonly chanceBelow: number;
  /**
   * The variance that the parameter would have if the data were weighed by its true errors, or by the loss's where those
   * are larger, over the one that it has.
   */
  readonly efficiency: number;
}

interface AxisNormal extends Normal {
  readonly axis: number;
}

/** In ranges: the standard deviation that stands for ignorance. It biases a variance by less than 0.1%. */
const UNSEEN = 30;
const SWEEPS = 8;
const PROBABILITIES = [0.025, 0.5, 0.975];
/** The least share of a parameter's precision that its prior is taken to give, since a true one may give less than none. */
const LEAST_SHARE = 1e-6;
/** In standard errors. So near a corner of a prior, the answer counts as on it. */
const CORNER = 0.02;

/** Kalman's update, in Potter's square-root form, which keeps small variances beside large ones. */
function observe({ mean, factors, undetermined }: NormalLikelihood, observations: readonly AxisNormal[]) {
  let roots: Vector[] = [...factors, ...undetermined.map((move) => combine([move], [UNSEEN]))];
  const gains = observations.map(({ axis, mean: value, variance }) => {
    const row = roots.map((root) => root[axis]);
    const total = dot(row, row) + variance;
    const gain = combine([mean, ...roots], [0, ...row.map((part) => part / total)]);
    mean = combine([mean, gain], [1, value - mean[axis]]);
    roots = roots.map((root) => combine([root, gain], [1, -root[axis] / (1 + Math.sqrt(variance / total))]));
    return gain;
  });
  const column = (i: number) => combine([mean, ...roots], [0, ...roots.map((root) => root[i])]);
  return { mean, gains, column, at: (i: number): Normal => ({ mean: mean[i], variance: column(i)[i] }) };
}

export class PriorUpdate {
  /** The covariance that the priors' own spread gives the answer. */
  readonly factors: readonly Vector[];
  /** Orthonormal directions in which neither the data nor a prior says anything. */
  readonly undetermined: number[][];
  /** For each axis, unless every prior is normal. */
  readonly skews?: readonly Skew[];
  private readonly priors: readonly AxisPrior[];
  private readonly grids: readonly PriorGrid[];
  private readonly observations: AxisNormal[];
  private readonly posterior: ReturnType<typeof observe>;

  /** Unless the answer `isFree` of bounds and constraints, the data's step says nothing of where the posterior lies. */
  constructor(
    priors: readonly AxisPrior[],
    private readonly x: Point,
    private readonly likelihood: NormalLikelihood,
    isFree: boolean,
  ) {
    const moves = [...likelihood.factors, ...likelihood.undetermined];
    this.priors = priors.filter(({ index }) => moves.some((move) => move[index] !== 0));
    this.grids = this.priors.map((prior) => new PriorGrid(prior, x[prior.index]));
    this.observations = this.priors.map(({ index: axis, normal }, k) => {
      const { mean, variance } = normal
        ? { mean: normal.mean - x[axis], variance: normal.deviation ** 2 }
        : this.grids[k].tilted({ mean: 0, variance: Infinity });
      return { axis, mean, variance };
    });
    const centred = isFree ? likelihood : { ...likelihood, mean: x.map(() => 0) };
    const skewed = [...this.priors.keys()].filter((k) => !this.priors[k].normal);
    for (let sweep = 0; sweep < SWEEPS; sweep++) for (const k of skewed) this.match(k, centred);
    this.posterior = observe(likelihood, this.observations);

    const unseen = likelihood.undetermined.map((move) => this.moved(move));
    const { values, vectors } =
      unseen.length > 0 ? symmetricEigen(unseen.map((a) => unseen.map((b) => dot(a, b)))) : { values: [], vectors: [] };
    const left = vectors.map((weights) => combine(unseen, weights));
    this.undetermined = left.filter((_, k) => values[k] > 1 / 4).map((move) => [...combine([move], [1 / norm(move)])]);
    this.factors = [
      ...this.observations.map(({ variance }, k) =>
        this.moved(combine([this.posterior.gains[k]], [Math.sqrt(variance)]), k + 1),
      ),
      ...left.filter((_, k) => values[k] <= 1 / 4).map((move) => combine([move], [UNSEEN])),
    ];
    if (skewed.length > 0) this.skews = this.skewsFrom(skewed, centred);
  }

  /** How far the answer moves, when the data alone would move it so. */
  moved(move: Vector, first = 0): Float64Array {
    let left: Float64Array = Float64Array.from(move);
    for (let k = first; k < this.observations.length; k++)
      left = combine([left, this.posterior.gains[k]], [1, -left[this.observations[k].axis]]);
    return left;
  }

  /** The step to the most probable point. At a corner a prior has a range of slopes, and the one that asks least holds. */
  step(): Float64Array {
    const pulls = this.priors.map((prior) => {
      const column = this.posterior.column(prior.index);
      const reach = CORNER * Math.sqrt(column[prior.index]);
      const ends = [-1, 1].map((side) => {
        const position = this.x[prior.index] + side * reach;
        const isOutside = position < 0 || position > 1 || prior.logDensityAt(position) === -Infinity;
        return isOutside ? -side * Infinity : -prior.penaltyAt(position).slope / 2;
      });
      return { axis: prior.index, column, least: Math.min(...ends), most: Math.max(...ends), slope: 0 };
    });
    let step = this.moved(this.likelihood.mean);
    for (let sweep = 0; sweep < SWEEPS; sweep++) {
      for (const pull of pulls) {
        const slope = clamp(pull.slope - (step[pull.axis] / pull.column[pull.axis] || 0), pull.least, pull.most);
        step = combine([step, pull.column], [1, slope - pull.slope]);
        pull.slope = slope;
      }
    }
    return step;
  }

  /** `errors` are the factors of the true covariance of the data's step, which the loss's weights may understate. */
  checks(errors: readonly Vector[]): PriorCheck[] {
    const likelihood = { ...this.likelihood, factors: errors };
    const best = observe(likelihood, this.observations);
    const actual = [...errors.map((error) => this.moved(error)), ...this.factors];
    return this.priors.map((prior, k) => ({
      prior,
      chanceBelow: this.grids[k].chanceBelow(this.cavity(k, likelihood)),
      efficiency:
        Math.max(...[best, this.posterior].map(({ at }) => at(prior.index).variance)) /
        norm(actual.map((factor) => factor[prior.index])) ** 2,
    }));
  }

  /** Each parameter takes its shape from the one prior, of those that are not normal, that explains most of its variance. */
  private skewsFrom(skewed: readonly number[], likelihood: NormalLikelihood): Skew[] {
    const posterior = observe(likelihood, this.observations);
    const sources = skewed.map((k) => {
      const { index } = this.priors[k];
      const column = posterior.column(index);
      return { index, column, tilted: this.grids[k].tilted(this.cavity(k, likelihood)) };
    });
    return this.x.map((_, i) => {
      const { mean, variance } = posterior.at(i);
      if (!(variance > 0)) return { middle: 0, reaches: [1, 1] };
      const rests = sources.map(({ index, column }) => variance - column[i] ** 2 / column[index]);
      const k = indexOfLeast(rests);
      const own = sources.find(({ index }) => index === i);
      const { index, column, tilted } = sources[k];
      const [low, middle, high] = own
        ? PROBABILITIES.map((probability) => own.tilted.quantile(probability))
        : quantilesOfSum(tilted, column[i] / column[index], { mean, variance: rests[k] }, PROBABILITIES);
      const reach = normalQuantile(PROBABILITIES[2]) * Math.sqrt(variance);
      return { middle, reaches: [(middle - low) / reach, (high - middle) / reach] };
    });
  }

  /** What the data and the other priors say of one prior's parameter. */
  private cavity(k: number, likelihood: NormalLikelihood): Normal {
    return observe(likelihood, this.observations.toSpliced(k, 1)).at(this.priors[k].index);
  }

  private match(k: number, likelihood: NormalLikelihood): void {
    const cavity = this.cavity(k, likelihood);
    const tilted = this.grids[k].tilted(cavity);
    const variance = 1 / Math.max(1 / tilted.variance - 1 / cavity.variance, LEAST_SHARE / cavity.variance);
    const mean = tilted.mean + ((tilted.mean - cavity.mean) * variance) / cavity.variance;
    if (variance > 0 && Number.isFinite(mean)) this.observations[k] = { ...this.observations[k], mean, variance };
  }
}
