export { InputError, StudyError } from "./core/errors.js";
export { allocate, type AllocateOptions, type AllocateResult } from "./decisions/allocate/allocate.js";
export { rollout, type RolloutOptions, type RolloutResult } from "./decisions/rollout.js";
export { selectBest, type SelectOptions, type SelectResult } from "./decisions/select.js";
export { smallestResource, type SizeOptions, type SizeResult } from "./decisions/size/size.js";
export { findAcceptable, type AcceptanceOptions } from "./pipeline/acceptance.js";
export { openStudy, type OpenStudy } from "./pipeline/ask-tell.js";
export { optimize } from "./pipeline/optimize.js";

export type { Classifier } from "../phase1/ensemble.js";
export type { AcceptableSet } from "./calibration/acceptable.js";
export type { Observed } from "./calibration/types.js";
export type { Sampler } from "./core/designs.js";
export type { Noise, Outcome, Point, SampleRequest, Step } from "./core/protocol.js";
export type { Parameter } from "./core/space.js";
export type { Candidate, NamedOptimizeOptions, OptimizeOptions, OptimizeResult, StopReason } from "./pipeline/types.js";
export type { Method, MethodContext } from "./pipeline/user-method.js";
export type { Progress } from "./run/execute.js";
export type { RunContext } from "./run/function-executor.js";
