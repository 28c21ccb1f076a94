// The surrogate: a Gaussian process of a simulator's mean outputs. Other folders import only this file.
//
//   const { near } = nearby(observationsOf(archive, noise), ellipsoid);
//   fitSurrogate(near, ellipsoid, { noise })                             one output: mean, variance, slope
//   new MultiOutputFitter(dimension, noise, outputs).fit(ellipsoid, near)   many outputs, on one kernel
//
// A search that refits after every few runs keeps a Fitter, which starts from its last hyperparameters, and works
// with the GaussianProcess in its standardized units. docs/architecture.md has more.
export { ChanceFitter, logistic } from "./dense/chance-fitter.js";
export { Ellipsoid, ellipsoidOfLateRuns, type LocalPoint } from "./dense/ellipsoid.js";
export { IDENTITY, type Link } from "./link.js";
export { LinkedFitter, type LinkedSurrogate } from "./dense/linked-fitter.js";
export { MultiOutputFitter, type MultiOutputProcess } from "./dense/multi-output.js";
export { blockOf, measuredNoise, observationsOf, type Observation } from "./dense/observations.js";
export { fitLength, predictorOf, SparseProcess, type OutputFit, type Sample } from "./sparse/sparse-process.js";
export { fitSurrogate, type Surrogate } from "./dense/surrogate.js";
export { aboutMinimum, nearby } from "./dense/training-set.js";

export { DEFAULT_RULES, Fitter, type FitRules } from "./dense/fitter.js";
export { JITTER, type GaussianProcess, type Projection } from "./dense/gaussian-process.js";
export { misfitVariance, runVariance, WEIGHT } from "./dense/kernel.js";
export { meanFunctionOf, metricOf, type SmoothFunction } from "./dense/mean-function.js";
