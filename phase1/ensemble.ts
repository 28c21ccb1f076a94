// The vote of several classifiers (Deng 2007, Procedure 1).
import { InputError, messageOf } from "../src/core/errors.js";
import type { Point } from "../src/core/protocol.js";
import type { Random } from "../src/core/random.js";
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

/** The geometric mean of the accuracies on the two classes. */
export function gMean(truth: readonly boolean[], predicted: readonly boolean[]): number {
  const accuracy = (label: boolean) => {
    const members = [...truth.keys()].filter((i) => truth[i] === label);
    return members.filter((i) => predicted[i] === label).length / Math.max(1, members.length);
  };
  return Math.sqrt(accuracy(true) * accuracy(false));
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

/** For each query, the share of the voters that call it positive; undefined if no classifier passes the test. */
export function vote(
  classifiers: readonly Classifier[],
  examples: readonly Example[],
  queries: readonly Point[],
  random: Random,
): number[] | undefined {
  const classes = [true, false].map((label) => random.shuffled(examples.filter(({ positive }) => positive === label)));
  if (classes.some((members) => members.length < 2)) return undefined;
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
  const ballots = classifiers
    .filter((classifier) => gMean(truth, predict(classifier, trial, testPoints) ?? []) >= LEAST_G_MEAN)
    .map((classifier) => predict(classifier, full, queries))
    .filter((ballot) => ballot !== undefined);
  if (ballots.length === 0) return undefined;
  return queries.map((_, i) => ballots.filter((ballot) => ballot[i]).length / ballots.length);
}
