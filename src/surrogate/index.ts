// The model of a simulator's outputs, and the two ways to fit one. docs/model.md describes them.
// Other folders import only this file.
export { beliefIn, errorOf, Model, type Belief, type OutputModel, type Quantity } from "./model.js";
export { ChanceFitter, logistic } from "./dense/chance-fitter.js";
export { Ellipsoid, ellipsoidOfLateRuns, type LocalPoint } from "./dense/ellipsoid.js";
export { PLAIN, scalesFor, type Scale, type ValueScale } from "./scale.js";
export { LinkedFitter, type LinkedSurrogate } from "./dense/linked-fitter.js";
export { MultiOutputFitter, type MultiOutputProcess } from "./dense/multi-output.js";
export { blockOf, observationsOf, type Observation } from "./dense/observations.js";
export { chanceAt, fitLogOdds } from "./sparse/log-odds.js";
export { SparseModel } from "./sparse/sparse-model.js";
export { predictorOf, type OutputFit } from "./sparse/sparse-process.js";
export { chanceOfSuccess } from "./dense/success.js";
export { fitSurrogate, type Surrogate } from "./dense/surrogate.js";
export { aboutMinimum, nearby } from "./dense/training-set.js";

export { DEFAULT_RULES, SEARCH_RULES, Fitter, type FitRules } from "./dense/fitter.js";
export { JITTER, type GaussianProcess, type Projection } from "./dense/gaussian-process.js";
export { misfitVariance, runVariance, WEIGHT } from "./dense/kernel.js";
export { meanFunctionOf, metricOf, type SmoothFunction } from "./dense/mean-function.js";
