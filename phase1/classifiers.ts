// The six classifiers of the ensemble, with their packages' traps contained.
import { DecisionTreeClassifier } from "ml-cart";
import KNN from "ml-knn";
import SVM from "ml-svm";
import type { Point } from "../src/core/protocol.js";
import { distance, dot } from "../src/core/numerics/vectors.js";
import type { Classifier, ClassifierName } from "./ensemble.js";

function supportVectorMachine(kernel: (a: Point, b: Point) => number): Classifier {
  // Polynomial kernels are best conditioned about the origin.
  const centred = (x: Point) => x.map((value) => 2 * value - 1);
  return (points, labels, queries, random) => {
    // The named kernels throw, and the default C and whitening never find a small class.
    const machine = new SVM({
      kernel: { compute: kernel },
      C: 10,
      tol: 0.05,
      maxPasses: 3,
      maxIterations: 2000,
      whitening: false,
      random,
    });
    machine.train(
      points.map(centred),
      labels.map((label) => (label ? 1 : -1)),
    );
    return queries.map((x) => machine.marginOne(centred(x)) > 0);
  };
}

const polynomial = (degree: number) => supportVectorMachine((a, b) => (1 + (2 * dot(a, b)) / a.length) ** degree);

export const builtInClassifiers: Record<ClassifierName, Classifier> = {
  "linear-svm": supportVectorMachine(dot),
  "quadratic-svm": polynomial(2),
  "cubic-svm": polynomial(3),
  "gaussian-svm": supportVectorMachine((a, b) => Math.exp((-6 * distance(a, b) ** 2) / a.length)),
  "nearest-neighbours": (points, labels, queries) =>
    new KNN(points, labels.map(Number), { k: Math.min(5, points.length) }).predict(queries).map(Boolean),
  "decision-tree": (points, labels, queries) => {
    // With any gain threshold, a rare class vanishes.
    const tree = new DecisionTreeClassifier({ gainThreshold: 0, minNumSamples: 3, maxDepth: 12 });
    tree.train(points, labels.map(Number));
    return tree.predict(queries).map(Boolean);
  },
};
