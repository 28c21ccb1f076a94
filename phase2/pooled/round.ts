// The runs of one round: which points, and how often each.
import { clamp, distinct, moveShortOfBounds, norm, sequence } from "../../src/core/numerics/vectors.js";
import type { Point } from "../../src/core/protocol.js";
import type { Search } from "../../src/core/search.js";
import { median } from "../../src/core/statistics/summaries.js";
import { misfitVariance, runVariance, type Ellipsoid, type Projection } from "../../src/surrogate/index.js";
import type { Curvature } from "./curvature.js";
import { chooseBlocks } from "./design.js";
import type { LocalModel } from "./models/local-model.js";
import type { Subdomain } from "./subdomain.js";
import { TUNING } from "./tuning.js";

export interface Round {
  /** Under CRN, the points of a block share their seeds. */
  readonly blocks: readonly (readonly Point[])[];
  readonly replications: number;
  /** How far out each freely chosen point was meant to lie, before any rounding. */
  readonly lengths?: readonly number[];
}

export interface Situation {
  readonly local: LocalModel;
  readonly best: Projection;
  readonly curvature: Curvature;
  readonly subdomain: Subdomain;
  /** Whether the incumbent itself must be run. */
  readonly mustTry: boolean;
  readonly chance: (x: Point) => number;
  /** The runs that this local search has made. */
  readonly spent: number;
  /** Whether the runs have shown that there is no noise. */
  readonly isExact?: boolean;
}

/** Beyond this, a larger batch is filled with replications, since choosing points takes the square of their number. */
const MOST_POINTS = 64;
/** Candidates lie between these distances from the centre, in radii. */
const CANDIDATE_RADII = [0.35, 1.6] as const;
/** A candidate's chance of working counts to this power for each of its runs: the first failure teaches all that they can. */
const FAILURE_AVERSION = 4;
/** The factor of equation (9). Under CRN each block also has its own level to pay for, so it takes more runs. */
const REPLICATION = { white: 0.5, crn: 0.7 };
/** A round adds at most a sixth to the runs made, and at least a hundredth, which bounds the number of rounds. */
const ROUND_SHARE = { least: 1 / 100, most: 1 / 6 };

export function pointsPerRound({ dimension, batch, noise }: Search): number {
  const wanted = Math.round(0.5 + TUNING.roundSize * dimension) + (noise === "crn" ? 2 : 0);
  if (batch <= wanted) return batch * Math.round(wanted / batch);
  const divisors = sequence(MOST_POINTS, (k) => k + 1).filter((count) => count >= wanted && batch % count === 0);
  return noise === "none" ? batch : (divisors.at(-1) ?? batch);
}

/** Mirror pairs about the centre, in random directions, from `low` to `high` radii out. */
export function pairsAbout(
  ellipsoid: Ellipsoid,
  { random }: Search,
  pairs: number,
  low: number,
  high: number,
): Point[] {
  return sequence(pairs, () => {
    const direction = ellipsoid.centre.map(() => random.normal());
    const length = (low * Math.exp(Math.log(high / low) * random.uniform())) / norm(direction);
    const offsets = [length, -length].map((signed) => ellipsoid.offsetOf(direction.map((part) => part * signed)));
    return offsets.map((offset) => moveShortOfBounds(ellipsoid.centre, offset, TUNING.boundShare));
  }).flat();
}

export function planRound(search: Search, situation: Situation): Round {
  const { local, best, curvature, subdomain, mustTry, chance } = situation;
  const { model } = local;
  const count = pointsPerRound(search);
  const moved = model.ellipsoid.movedTo(best.point.x);
  const around = pairsAbout(moved, search, 8 + 2 * search.dimension + count, ...CANDIDATE_RADII);
  const intended = new Map(
    around.map((x) => [model.predict(model.ellipsoid.locate(subdomain.snap(x))), Math.sqrt(moved.squaredNormOf(x))]),
  );
  let predictions = [...(mustTry ? [best] : []), ...intended.keys()];
  if (!subdomain.isPlain) {
    const isNew = ({ point }: Projection, k: number) =>
      (mustTry && k === 0) || search.noise !== "none" || !search.archive.find(point.x)?.next;
    predictions = distinct([...predictions, best, ...curvature.neighbours], ({ point }) => String(point.x)).filter(
      isNew,
    );
    if (predictions.length === 0) return { blocks: [], replications: 1 };
  }

  const replications = replicationsFor(search, situation, predictions, count);
  const candidates = predictions.map((prediction) => {
    const height = local.heightAt(prediction, best);
    const ownVariance = varianceOfRun(local, prediction, best) / replications + misfitVariance(model.weights, height);
    return { prediction, ownVariance, chance: chance(prediction.point.x) ** (FAILURE_AVERSION * replications) };
  });
  const blocks = chooseBlocks(model, curvature.targets, candidates, {
    count: clamp(Math.floor(search.remaining() / replications), 1, count),
    isFirstForced: mustTry,
    seedShare: search.noise === "crn" ? 1 / replications : 0,
  });
  const chosen = blocks.flat().map(({ prediction }) => prediction);
  for (const prediction of chosen) local.expectHeight?.(prediction.point.x, local.heightAt(prediction, best));
  const lengths = chosen.slice(Number(mustTry)).map((prediction) => intended.get(prediction) ?? 1);
  return { blocks: blocks.map((block) => block.map(({ prediction }) => prediction.point.x)), replications, lengths };
}

/** Equation (9): replication pays once one run is much noisier than the posterior that it is to sharpen. */
function replicationsFor(
  search: Search,
  { local, best, spent, isExact }: Situation,
  predictions: readonly Projection[],
  count: number,
): number {
  if (search.noise === "none") return 1;
  const { model } = local;
  const isPaired = search.noise === "crn";
  const ratios = predictions.map((prediction) => {
    const ofSeeds = isPaired ? model.seedVariance(prediction.point, best.point) : 0;
    const error = model.differenceError(prediction, best);
    return (varianceOfRun(local, prediction, best) + ofSeeds) / Math.max(1e-300, error * error);
  });
  const [least, most] = [ROUND_SHARE.least, ROUND_SHARE.most].map((share) => (share * spent) / count);
  const wanted = isExact ? 1 : clamp(REPLICATION[search.noise] * median(ratios), least, most);
  const multiple = Math.ceil(search.batch / count);
  const affordable = Math.floor(search.remaining() / count / multiple);
  return multiple * Math.max(1, Math.min(Math.round(wanted / multiple), affordable));
}

function varianceOfRun(local: LocalModel, prediction: Projection, best: Projection): number {
  return local.runVarianceAt?.(prediction) ?? runVariance(local.model.weights, local.heightAt(prediction, best));
}
