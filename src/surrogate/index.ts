// The model of a simulator's outputs. docs/model.md describes it. Other folders import only this file.
export { beliefIn, errorOf, Model, type Belief, type OutputModel, type Quantity } from "./model.js";
export { logistic, PLAIN, scalesFor, type Scale } from "./scale.js";

export { diagnose, type Diagnosis, type Traits } from "./noise/diagnosis.js";
export { siteIntervals, valueInterval, type ValueInterval } from "./noise/value-interval.js";

// The dense fit, for a few hundred points.
export type { DenseOutput } from "./dense/dense-output.js";
export { Ellipsoid, ellipsoidOfLateRuns, type LocalPoint } from "./dense/ellipsoid.js";
export { MultiOutputFitter, type MultiOutputProcess } from "./dense/multi-output.js";
export { blockOf, observationsOf, plainly, type Observation } from "./dense/observations.js";
export { OutputFitter, type OutputRules } from "./dense/output-fitter.js";
export { chanceOfSuccess } from "./dense/success.js";
export { aboutMinimum, nearby } from "./dense/training-set.js";

// Its process, in whose own units a trust region takes its steps.
export { Fitter } from "./dense/fitter.js";
export { JITTER, type GaussianProcess, type Projection } from "./dense/gaussian-process.js";
export { misfitVariance, runVariance, WEIGHT } from "./dense/kernel.js";
export { meanFunctionOf, metricOf, type SmoothFunction } from "./dense/mean-function.js";

// The joint fit, of all the values that formulas read.
export type { OutputSet } from "./joint/output-set.js";
export { OutputSetFitter } from "./joint/output-set-fitter.js";

// The sparse fit, for thousands of runs and hundreds of outputs.
export { chanceAt, fitLogOdds } from "./sparse/log-odds.js";
export { SparseModel } from "./sparse/sparse-model.js";
export { predictorOf, type OutputFit } from "./sparse/sparse-process.js";
