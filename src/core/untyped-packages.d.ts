// The parts that we use of packages that ship no types.

declare module "seedrandom/lib/tychei.js" {
  export default function tychei(seed: string): { double(): number };
}

declare module "jstat" {
  const jStat: {
    normal: { cdf(x: number, mean: number, sd: number): number; inv(p: number, mean: number, sd: number): number };
    ibeta(x: number, a: number, b: number): number;
    ibetainv(p: number, a: number, b: number): number;
    chisquare: { inv(p: number, degrees: number): number };
    gammaln(x: number): number;
    studentt: { cdf(x: number, degrees: number): number; inv(p: number, degrees: number): number };
  };
  export default jStat;
}

declare module "ml-svm" {
  export default class SVM {
    constructor(options: {
      C: number;
      tol: number;
      maxPasses: number;
      maxIterations: number;
      whitening: boolean;
      random: () => number;
      kernel: { compute(a: readonly number[], b: readonly number[]): number };
    });
    train(features: readonly (readonly number[])[], labels: readonly number[]): void;
    marginOne(features: readonly number[]): number;
  }
}

declare module "ml-knn" {
  export default class KNN {
    constructor(features: readonly (readonly number[])[], labels: readonly number[], options: { k: number });
    predict(features: readonly (readonly number[])[]): number[];
  }
}

declare module "ml-cart" {
  export class DecisionTreeClassifier {
    constructor(options: { gainThreshold: number; minNumSamples: number; maxDepth: number });
    train(features: readonly (readonly number[])[], labels: readonly number[]): void;
    predict(features: readonly (readonly number[])[]): number[];
  }
}

declare module "quadprog" {
  const quadprog: {
    solveQP(D: number[][], d: number[], A: number[][], b: number[]): { solution: number[]; message: string };
  };
  export default quadprog;
}

declare module "saxen" {
  type Decode = (text: string) => string;
  export class Parser {
    on(
      event: "openTag",
      listener: (name: string, attributes: () => Record<string, string>, decode: Decode) => void,
    ): this;
    on(event: "closeTag" | "cdata" | "text", listener: (text: string, decode: Decode) => void): this;
    write(xml: string): this;
    end(): void;
  }
}
