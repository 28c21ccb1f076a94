// Where to run next: the points that most cut the model's uncertainty about the slope at the incumbent.
// Equation (15): near a minimum the expected gap is Σ Var(slope) / (2 × curvature), so that is what the runs should buy.
import { dot, indexOfLeast } from "../../src/core/numerics/vectors.js";
import { JITTER, WEIGHT, type GaussianProcess, type Projection } from "../../src/surrogate/index.js";

export interface PossibleRun {
  readonly prediction: Projection;
  /** The variance that an observation here would share with no other. */
  readonly ownVariance: number;
  /** The chance that it gives a usable value. */
  readonly chance: number;
}

/** A point whose value, less the baseline's, should be learned. */
export interface Target {
  readonly prediction: Projection;
  readonly weight: number;
  /** Whether it is the value itself that should be learned. */
  readonly isLevel?: boolean;
}

/** What the runs chosen so far leave unknown: each candidate's variance, and its covariance with each target. */
class Unknowns {
  constructor(
    readonly variances: Float64Array,
    readonly links: readonly Float64Array[],
    readonly columns: Float64Array[] = [],
  ) {}

  copy(): Unknowns {
    return new Unknowns(
      this.variances.slice(),
      this.links.map((link) => link.slice()),
      [...this.columns],
    );
  }

  /** Conditions on a run at candidate `chosen`, of which `before` is the state and `shared` the covariances. */
  observe(shared: Float64Array, chosen: number, noise: number, before: Unknowns): void {
    const deviation = Math.sqrt(Math.max(0, before.variances[chosen]) + noise);
    const learned = before.links[chosen].map((link) => link / deviation);
    const column = shared.slice();
    this.columns.forEach((earlier, e) => {
      const factor = before.columns[e][chosen];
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
}

/** A block ends when its next run would gain less than this share of what its runs have on average. */
const BLOCK_END = 0.7;

export interface Order {
  readonly count: number;
  /** Whether the first candidate is taken regardless. */
  readonly isFirstForced: boolean;
  /** Under CRN, one over the replications; otherwise 0. */
  readonly seedShare: number;
}

/**
 * Chooses greedily, each point given those before it. The points come in blocks that share their seeds: a block
 * ends when its next run would gain less than its runs have on average, so CRN is used just as far as it helps.
 */
export function chooseRuns(
  model: GaussianProcess,
  baseline: Projection,
  targets: readonly Target[],
  candidates: readonly PossibleRun[],
  { count, isFirstForced, seedShare }: Order,
): PossibleRun[][] {
  const links = candidates.map(({ prediction }) => {
    const shared = model.covariance(prediction, baseline);
    return Float64Array.from(
      targets,
      (target) =>
        Math.sqrt(target.weight) * (model.covariance(prediction, target.prediction) - (target.isLevel ? 0 : shared)),
    );
  });
  const covariances = (other: Projection, share: number) =>
    Float64Array.from(candidates, ({ prediction }) => model.covariance(prediction, other, share));
  const noises = candidates.map(
    ({ prediction, ownVariance }) => ownVariance + 100 * JITTER * (1 + prediction.point.squaredNorm) ** 2,
  );
  const seedLevel = targets.some(({ isLevel }) => isLevel) ? 0 : seedShare * model.weights[WEIGHT.seedLevel];
  const inNewBlock = new Unknowns(
    Float64Array.from(candidates, ({ prediction }) => model.covariance(prediction, prediction, seedShare)),
    links,
  );
  let inBlock = seedShare > 0 ? inNewBlock.copy() : inNewBlock;
  const taken = new Set<number>();
  const blocks: PossibleRun[][] = [[]];
  let blockGain = 0;

  while (taken.size < Math.min(count, candidates.length)) {
    const block = blocks.at(-1)!;
    const gainOf = (c: number, known = 0) =>
      (candidates[c].chance * dot(inBlock.links[c], inBlock.links[c])) /
      (Math.max(0, inBlock.variances[c] - known) + noises[c]);
    // A block's first run may only fix its level, so it is judged as if that were known.
    const losses = candidates.map((_, c) =>
      taken.has(c) ? Infinity : -gainOf(c, block.length === 0 ? seedLevel : 0) || 0,
    );
    const best = isFirstForced && taken.size === 0 ? 0 : indexOfLeast(losses);
    if (
      seedShare > 0 &&
      block.length >= 2 &&
      count - taken.size >= 2 &&
      gainOf(best) < (BLOCK_END * blockGain) / block.length
    ) {
      [inBlock, blockGain] = [inNewBlock.copy(), 0];
      blocks.push([]);
      continue;
    }
    blockGain += gainOf(best);
    taken.add(best);
    block.push(candidates[best]);
    if (seedShare > 0) inNewBlock.observe(covariances(candidates[best].prediction, 0), best, noises[best], inBlock);
    inBlock.observe(covariances(candidates[best].prediction, seedShare), best, noises[best], inBlock);
  }
  return blocks;
}
