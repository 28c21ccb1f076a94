// Classification-based global search (Deng 2007, Procedure 3).
import { grid, latinHypercube, type Sampler } from "../src/core/space/designs.js";
import { InputError } from "../src/core/messages/errors.js";
import type { Point } from "../src/core/protocol.js";
import { roundUp, sample, type GlobalMethod, type Search } from "../src/core/search.js";
import { quantile } from "../src/core/statistics/summaries.js";
import { clamp, distance, sortedBy } from "../src/core/numerics/vectors.js";
import type { Example } from "./balance.js";
import { builtInClassifiers } from "./classifiers.js";
import { checkedClassifier, CLASSIFIER_NAMES, vote, type Classifier, type ClassifierName } from "./ensemble.js";

const samplers = { "latin-hypercube": latinHypercube, grid };

export interface ClassificationOptions {
  readonly trainingSampler?: keyof typeof samplers | Sampler;
  readonly candidateSampler?: keyof typeof samplers | Sampler;
  /** Points simulated to train the classifiers. Default: half of the phase's budget. */
  readonly trainingPoints?: number;
  /** Points shown to the classifiers; those that win the vote are simulated. Default: ten for each training point. */
  readonly candidatePoints?: number;
  /** The share of the training points that counts as promising. Default 0.1. */
  readonly levelQuantile?: number;
  /** Default: all six. */
  readonly classifiers?: readonly (ClassifierName | Classifier)[];
}

export function classification(options: ClassificationOptions = {}): GlobalMethod {
  const classifiers = (options.classifiers ?? CLASSIFIER_NAMES).map((classifier) =>
    typeof classifier === "string" ? builtInClassifiers[classifier] : checkedClassifier(classifier),
  );
  return function* (search) {
    const { trainingPoints = roundUp(search.budget / 2, search.batch), levelQuantile = 0.1 } = options;
    yield* sample(search, design(search, options.trainingSampler, trainingPoints));

    const examples = cutLevelSet(search, levelQuantile);
    const { candidatePoints = clamp(10 * trainingPoints, 1000, 50_000) } = options;
    const candidates = design(search, options.candidateSampler, candidatePoints);
    const shares = vote(classifiers, examples, candidates, search.random);
    // The clearest votes go first, in case the budget ends. Without a vote, nearness to the level set stands in.
    const ranked = sortedBy(candidates, (x, i) => (shares ? -shares[i] : distanceToPositives(x, examples)));
    const promising = shares ? shares.filter((share) => share > 0.5).length : levelQuantile * candidates.length;
    yield* sample(search, ranked.slice(0, roundUp(promising, search.batch)));
  };
}

/** Labels every site by the level set (2.1). Failed sites are negative, so the classifiers learn to avoid them. */
function cutLevelSet({ archive }: Search, levelQuantile: number): Example[] {
  const values = archive.successful().map((site) => site.mean);
  const level = quantile(values, levelQuantile);
  // On a plateau the quantile is also the worst value, and only what lies below it is promising.
  const inclusive = values.some((value) => value > level) && quantile(values, 0.5) > level;
  return archive.sites.map(({ x, count, mean }) => ({
    x,
    positive: count > 0 && (mean < level || (inclusive && mean === level)),
  }));
}

function distanceToPositives(x: Point, examples: readonly Example[]): number {
  return examples.reduce((least, other) => (other.positive ? Math.min(least, distance(x, other.x)) : least), Infinity);
}

/** In random order, so that a design cut short still covers the cube. */
function design(search: Search, sampler: ClassificationOptions["trainingSampler"], count: number): Point[] {
  const { domain, random } = search;
  if (!domain.isPlain && (sampler ?? "latin-hypercube") === "latin-hypercube")
    return domain.scatter(count, random.uniform);
  const make = typeof sampler === "function" ? sampler : samplers[sampler ?? "latin-hypercube"];
  const points: unknown = make(search.dimension, count, random.uniform);
  const isPoint = (x: unknown): x is Point =>
    Array.isArray(x) && x.length === search.dimension && x.every((v) => typeof v === "number" && v >= 0 && v <= 1);
  if (!Array.isArray(points) || !points.every(isPoint)) {
    throw new InputError(`A sampler of phase1 must return arrays of ${search.dimension} numbers from 0 to 1.`);
  }
  return random.shuffled(points.map((x) => domain.snap(x)));
}
