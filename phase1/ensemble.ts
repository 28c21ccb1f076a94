// The vote of several classifiers (Deng 2007, Procedure 1).
import { InputError, messageOf } from "../src/core/messages/errors.js";
import type { Point } from "../src/core/protocol.js";
import type { Random } from "../src/core/statistics/random.js";
import { balance, type Example } from "./balance.js";

/** Learns `labels` at `points` and says of each query whether it is positive. `random` follows the study's seed. */
export type Classifier = (
  points: readonly Point[],
  labels: readonly boolean[],
  queries: readonly Point[],
  random: () => number,
) => boolean[];

export const CLASSIFIER_NAMES = [
  "linear-svm",
  "quadratic-svm",
  "cubic-svm",
  "gaussian-svm",
  "nearest-neighbours",
  "decision-tree",
] as const;
export type ClassifierName = (typeof CLASSIFIER_NAMES)[number];

const TRAINING_LIMIT = 240;
const LEAST_G_MEAN = 0.5;
const LEAST_TRUE_POSITIVES = 0.9;

function accuracyOn(label: boolean, truth: readonly boolean[], predicted: readonly boolean[]): number {
  const members = [...truth.keys()].filter((i) => truth[i] === label);
  return members.filter((i) => predicted[i] === label).length / Math.max(1, members.length);
}

/** The geometric mean of the accuracies on the two classes. */
export function gMean(truth: readonly boolean[], predicted: readonly boolean[]): number {
  return Math.sqrt(accuracyOn(true, truth, predicted) * accuracyOn(false, truth, predicted));
}

/** A user's classifier, whose faults are reported. A built-in one that fails to converge just leaves the vote. */
export function checkedClassifier(classifier: Classifier): Classifier {
  return (points, labels, queries, random) => {
    let answers: unknown;
    try {
      answers = classifier(points, labels, queries, random);
    } catch (error) {
      throw new InputError(`A classifier of phase1 threw: ${messageOf(error)}`, { cause: error });
    }
    if (!Array.isArray(answers) || answers.length !== queries.length || answers.some((a) => typeof a !== "boolean")) {
      throw new InputError(`A classifier of phase1 must return ${queries.length} booleans, one for each query.`);
    }
    return answers as boolean[];
  };
}

/** What each classifier that passes the test on held-out examples says of the queries. */
function ballotsOf(
  classifiers: readonly Classifier[],
  examples: readonly Example[],
  queries: readonly Point[],
  random: Random,
  passes: (truth: readonly boolean[], predicted: readonly boolean[]) => boolean,
): boolean[][] {
  const classes = [true, false].map((label) => random.shuffled(examples.filter(({ positive }) => positive === label)));
  if (classes.some((members) => members.length < 2)) return [];
  // The split comes before balancing, so that no duplicate of a test point is trained on.
  const held = (members: readonly Example[]) => Math.ceil(members.length / 4);
  const testing = classes.flatMap((members) => members.slice(0, held(members)));
  const training = classes.flatMap((members) => members.slice(held(members)));

  const predict = (classifier: Classifier, from: readonly Example[], at: readonly Point[]) => {
    const [points, labels] = [from.map(({ x }) => x), from.map(({ positive }) => positive)];
    try {
      return classifier(points, labels, at, random.fork().uniform);
    } catch (error) {
      if (error instanceof InputError) throw error;
      return undefined;
    }
  };
  const [trial, full] = [training, examples].map((set) => balance(set, random, TRAINING_LIMIT));
  const [testPoints, truth] = [testing.map(({ x }) => x), testing.map(({ positive }) => positive)];
  return classifiers
    .filter((classifier) => passes(truth, predict(classifier, trial, testPoints) ?? []))
    .map((classifier) => predict(classifier, full, queries))
    .filter((ballot) => ballot !== undefined);
}

/** For each query, the share of the voters that call it positive; undefined if no classifier passes the test. */
export function vote(
  classifiers: readonly Classifier[],
  examples: readonly Example[],
  queries: readonly Point[],
  random: Random,
): number[] | undefined {
  const ballots = ballotsOf(
    classifiers,
    examples,
    queries,
    random,
    (truth, predicted) => gMean(truth, predicted) >= LEAST_G_MEAN,
  );
  if (ballots.length === 0) return undefined;
  return queries.map((_, i) => ballots.filter((ballot) => ballot[i]).length / ballots.length);
}

/**
 * Section 4.1.2's rule: only classifiers that seldom lose a positive take part, and any one of them can rule a query
 * out.
 */
export function screen(
  classifiers: readonly Classifier[],
  examples: readonly Example[],
  queries: readonly Point[],
  random: Random,
): boolean[] | undefined {
  const passes = (truth: readonly boolean[], predicted: readonly boolean[]) =>
    accuracyOn(true, truth, predicted) >= LEAST_TRUE_POSITIVES && gMean(truth, predicted) >= LEAST_G_MEAN;
  const ballots = ballotsOf(classifiers, examples, queries, random, passes);
  return ballots.length > 0 ? queries.map((_, i) => ballots.every((ballot) => ballot[i])) : undefined;
}
