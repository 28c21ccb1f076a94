// A program written against release 0.1.0, which must compile against today's package. It is never run.
import * as now from "stillpoint";
import * as functions from "stillpoint/testfunctions";
import type * as old from "../fixtures/release-0.1.0/types.js";
import type { Gives, Lost, None, Takes } from "./compatibility.js";

type Mixed = { rate: { min: 0; max: 1 }; mode: { value: "fast" }; rule: { choices: readonly ["a", "b"] } };
type Values = { rate: number; mode: "fast"; rule: "a" | "b" };

export type Options = [
  None<Takes<old.OptimizeOptions, now.OptimizeOptions>>,
  None<Takes<old.NamedOptimizeOptions<Mixed>, now.NamedOptimizeOptions<Mixed>>>,
  None<Takes<old.AcceptanceOptions, now.AcceptanceOptions>>,
  None<Takes<old.AllocateOptions, now.AllocateOptions>>,
  None<Takes<old.RolloutOptions<string, Date>, now.RolloutOptions<string, Date>>>,
  None<Takes<old.SelectOptions<string>, now.SelectOptions<string>>>,
  None<Takes<old.SizeOptions, now.SizeOptions>>,
  None<Takes<old.SizeOptions<number[]>, now.SizeOptions<number[]>>>,
  None<Takes<old.Observed, now.Observed>>,
  None<Takes<old.Parameter, now.Parameter>>,
  None<Takes<old.Classifier, now.Classifier>>,
  None<Takes<old.Sampler, now.Sampler>>,
  None<Takes<old.Method, now.Method>>,
  None<Takes<old.Step, now.Step>>,
  None<Takes<old.SampleRequest, now.SampleRequest>>,
  None<Takes<old.Noise, now.Noise>>,
  None<Takes<old.Point, now.Point>>,
  None<Takes<old.AmbulanceOptions, functions.AmbulanceOptions>>,
];

export type Results = [
  None<Gives<old.OptimizeResult, now.OptimizeResult>>,
  None<Gives<old.OptimizeResult<Values>, now.OptimizeResult<Values>>>,
  None<Gives<old.Candidate<Values>, now.Candidate<Values>>>,
  None<Gives<old.StopReason, now.StopReason>>,
  None<Gives<old.AcceptableSet, now.AcceptableSet>>,
  None<Gives<old.AllocateResult, now.AllocateResult>>,
  None<Gives<old.RolloutResult, now.RolloutResult>>,
  None<Gives<old.SelectResult, now.SelectResult>>,
  None<Gives<old.SizeResult, now.SizeResult>>,
  None<Gives<old.SizeResult<number[]>, now.SizeResult<number[]>>>,
  None<Gives<old.OpenStudy, now.OpenStudy>>,
  None<Gives<old.MethodContext, now.MethodContext>>,
  None<Gives<old.Outcome, now.Outcome>>,
  None<Gives<old.Progress, now.Progress>>,
  None<Gives<old.RunContext, now.RunContext>>,
  None<Gives<old.InputError, now.InputError>>,
  None<Gives<old.StudyError, now.StudyError>>,
  None<Gives<old.TestFunction, functions.TestFunction>>,
  None<Gives<old.SolvedTestFunction, functions.SolvedTestFunction>>,
];

// Every function, with each of its overloads.
export const values: typeof old = { ...now, ...functions };
type TestFunctionName = keyof typeof functions & keyof typeof old;
export type TestFunctions = None<Lost<Pick<typeof old, TestFunctionName>, typeof functions>>;

// Overloads are compared with their type parameters erased, so inference is held by calls.
declare const named: old.NamedOptimizeOptions<Mixed>;
declare const boxed: old.OptimizeOptions;
export const calls = [
  (await now.optimize(named)) satisfies old.OptimizeResult<Values>,
  (await now.optimize(boxed)) satisfies old.OptimizeResult,
  (await now.openStudy(named)) satisfies old.OpenStudy<Values>,
  (await now.openStudy(boxed)) satisfies old.OpenStudy,
  await now.optimize({ parameters: { rule: { choices: ["a", "b"] } }, objective: (x) => x.rule.length, budget: 9 }),
  await now.selectBest({ designs: ["a"], simulate: (design) => design.length, budget: 9 }),
];

// The checks themselves can fail.
// @ts-expect-error An optional result has gone.
export type LostResult = None<Gives<old.OptimizeResult, Omit<now.OptimizeResult, "nextRunWorth">>>;
// @ts-expect-error The options of a method have gone.
export type LostOption = None<Lost<old.OptimizeOptions, Omit<now.OptimizeOptions, "phase2"> & { phase2?: string }>>;
// @ts-expect-error An option takes fewer values.
export type Narrowed = None<Takes<old.Observed, now.Observed & { loss?: "poisson" }>>;
