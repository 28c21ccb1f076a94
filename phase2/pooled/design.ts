// Where to run next: the points that most cut the model's uncertainty about the slope at the incumbent.
// Equation (8): near a minimum the expected gap is Σ Var(slope) / (2 × curvature), so that is what the runs should buy.
import { choose, type Acquisition } from "../../src/acquisition/choose.js";
import { VarianceReduction, type Target } from "../../src/acquisition/variance-reduction.js";
import { JITTER, WEIGHT, type GaussianProcess, type Projection } from "../../src/surrogate/index.js";

export interface PossibleRun {
  readonly prediction: Projection;
  /** The variance that an observation here would share with no other. */
  readonly ownVariance: number;
  /** The chance that it gives a usable value. */
  readonly chance: number;
}

/** A block ends when its next run would gain less than this share of what its runs have on average. */
const BLOCK_END = 0.7;

/**
 * The points come in blocks that share their seeds, so CRN is used just as far as it helps. `seedShare` is one over the
 * replications under CRN, and otherwise 0. With `isFirstForced`, the first candidate is taken regardless.
 */
export function chooseBlocks(
  model: GaussianProcess,
  targets: readonly Target<Projection>[],
  candidates: readonly PossibleRun[],
  { count, isFirstForced, seedShare }: { count: number; isFirstForced: boolean; seedShare: number },
): PossibleRun[][] {
  const points = candidates.map(({ prediction }) => prediction);
  const noises = candidates.map(
    ({ ownVariance }, c) => ownVariance + 100 * JITTER * (1 + points[c].point.squaredNorm) ** 2,
  );
  const inNewBlock = VarianceReduction.of(model, points, noises, targets, (a, b) => model.covariance(a, b, seedShare));
  const seedLevel = targets.every(({ from }) => from) ? seedShare * model.weights[WEIGHT.seedLevel] : 0;
  let inBlock = seedShare > 0 ? inNewBlock.copy() : inNewBlock;
  const taken: number[] = [];
  const starts = [0];
  let blockGain = 0;
  const worthOf = (c: number) => candidates[c].chance * inBlock.gainOf(c);
  const acquisition: Acquisition<number> = {
    // A block's first run may only fix its level, so it is judged as if that were known.
    gainOf: (c) => inBlock.gainOf(c, taken.length === starts.at(-1) ? seedLevel : 0),
    take(c) {
      blockGain += worthOf(c);
      const ofMeans = seedShare > 0 && Float64Array.from(points, (other) => model.covariance(other, points[c]));
      if (ofMeans) inNewBlock.take(c, inBlock, ofMeans);
      inBlock.take(c);
      const size = taken.push(c) - starts.at(-1)!;
      if (seedShare === 0 || size < 2 || count - taken.length < 2) return;
      if ([...points.keys()].some((k) => !taken.includes(k) && worthOf(k) >= (BLOCK_END * blockGain) / size)) return;
      [inBlock, blockGain] = [inNewBlock.copy(), 0];
      starts.push(taken.length);
    },
  };
  const pending = isFirstForced ? [0] : [];
  const order = { count: count - pending.length, pending, cost: (c: number) => 1 / candidates[c].chance };
  const runs = [...pending, ...choose(acquisition, [...points.keys()], order)].map((c) => candidates[c]);
  return starts.map((start, k) => runs.slice(start, starts[k + 1])).filter(({ length }) => length > 0);
}
