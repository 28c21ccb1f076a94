// A program written against release dcbf4fd, which must compile against today's package. It is never run.
import * as now from "stillpoint";
import * as functions from "stillpoint/testfunctions";
import type * as old from "../fixtures/release-dcbf4fd/types.js";
import type { Gives, None, Takes } from "./compatibility.js";

type Mixed = { rate: { min: 0; max: 1 }; mode: { value: "fast" }; rule: { choices: readonly ["a", "b"] } };
type Values = { rate: number; mode: "fast"; rule: "a" | "b" };
type Outputs = { cost: number; wait: number[] };

export type Options = [
  None<Takes<old.OptimizeOptions, now.OptimizeOptions>>,
  None<Takes<old.OptimizeOptions<Outputs, old.Posterior>, now.OptimizeOptions<Outputs, now.Posterior>>>,
  None<Takes<old.NamedOptimizeOptions<Mixed, Outputs, "twice">, now.NamedOptimizeOptions<Mixed, Outputs, "twice">>>,
  None<Takes<old.FrontOptions<"cost" | "wait">, now.FrontOptions<"cost" | "wait">>>,
  None<
    Takes<
      old.NamedFrontOptions<Mixed, "cost", Outputs, "twice">,
      now.NamedFrontOptions<Mixed, "cost", Outputs, "twice">
    >
  >,
  None<Takes<old.Objective, now.Objective>>,
  None<Takes<old.PredictionOptions, now.PredictionOptions>>,
  None<Takes<old.Posterior, now.Posterior>>,
  None<Takes<old.Observed, now.Observed>>,
  None<Takes<old.Parameter, now.Parameter>>,
];

export type Results = [
  None<Gives<old.OptimizeResult<Values, "rate">, now.OptimizeResult<Values, "rate">>>,
  None<Gives<old.OpenStudy<Values, "rate">, now.OpenStudy<Values, "rate">>>,
  None<Gives<old.Posterior, now.Posterior>>,
  None<Gives<old.Prediction, now.Prediction>>,
  None<Gives<old.PredictResult, now.PredictResult>>,
  None<Gives<old.Forecast, now.Forecast>>,
  None<Gives<old.Difference, now.Difference>>,
  None<Gives<old.FrontResult<Values, "cost">, now.FrontResult<Values, "cost">>>,
  None<Gives<old.Design<Values, "cost">, now.Design<Values, "cost">>>,
];

// Every function, with each of its overloads.
export const values: typeof old = { ...now, ...functions };

// Overloads are compared with their type parameters erased, so inference is held by calls.
declare const named: now.NamedOptimizeOptions<Mixed, Outputs, "twice">;
declare const plain: now.OptimizeOptions;
declare const front: now.NamedFrontOptions<Mixed, "cost" | "wait">;
declare const boxed: now.FrontOptions<"cost" | "wait">;
declare const posterior: old.Posterior;
export const calls = [
  (await now.optimize(named)) satisfies old.OptimizeResult<Values, keyof Values>,
  (await now.optimize<Mixed, Outputs, "twice">(named)) satisfies old.OptimizeResult<Values, keyof Values>,
  (await now.predict(named)) satisfies old.PredictResult,
  (await now.predict({ ...plain, posterior })) satisfies old.PredictResult,
  (await now.findFront(front)) satisfies old.FrontResult<Values, "cost" | "wait">,
  (await now.findFront(boxed)) satisfies old.FrontResult<number[], "cost" | "wait">,
  await now.optimize({
    parameters: { rate: { min: 0, max: 1 } },
    derived: { twice: "2 * rate" },
    objective: ({ rate, twice }) => rate + twice,
    budget: 9,
  }),
];
