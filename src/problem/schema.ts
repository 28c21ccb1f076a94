// The shapes of the options that every question shares, in the library and in study files.
import { z } from "zod";
import { callable, strictObject, wholeNumber } from "../core/messages/validation.js";
import { SERIES } from "../core/space/levels.js";

const count = wholeNumber(1);

export const parameterValue = z.union([z.number(), z.string(), z.boolean()]);

const pair = z.tuple([z.number(), z.number()], { error: "must be a list of two numbers." });

export const distribution = strictObject({
  normal: pair.describe("[mean, standard deviation]").optional(),
  lognormal: pair.describe("[mean, standard deviation] of the logarithm").optional(),
  uniform: pair.describe("[low, high]").optional(),
  triangular: z
    .tuple([z.number(), z.number(), z.number()], { error: "must be a list of three numbers." })
    .describe("[low, mode, high]")
    .optional(),
});

export const prior = strictObject({
  ...distribution.shape,
  beta: pair.describe("[a, b], for a value from 0 to 1").optional(),
  gamma: pair.describe("[shape, scale]").optional(),
});

const size = z.union([z.number(), z.string()]);
const tolerance = strictObject({
  deviation: size.describe("The standard deviation of a normal error: a number, or as in 1%.").optional(),
  within: size.describe("The largest size of an error that is spread evenly: a number, or as in 5%.").optional(),
})
  .describe("Each run is handed a value as built, and the answer is the nominal one.")
  .optional();

const range = strictObject({
  min: z.number(),
  max: z.number(),
  scale: z.enum(["linear", "log"]).optional(),
  type: z.enum(["continuous", "integer"]).optional(),
  series: z.enum(SERIES).describe("Only the values of this series of preferred numbers are tried.").optional(),
  step: z.number().gt(0).describe("Only min, min + step and so on are tried.").optional(),
  prior: prior.describe("What is believed before the data is seen. It is cut at min and max.").optional(),
  tolerance,
});
const parameter = z.union([
  range,
  strictObject(
    { choices: z.array(parameterValue).min(1).max(1000) },
    {
      prior: "a prior needs a min and a max. Choices are all equally likely.",
      tolerance: "a choice cannot have a tolerance. Give a min and a max, with a series or a step for standard parts.",
    },
  ),
  strictObject(
    { value: parameterValue, tolerance },
    { prior: "a fixed value cannot have a prior. Give a min and a max in its place." },
  ),
]);

export const parameterSet = z.record(z.string(), parameter);

export const tableShape = {
  file: z.string().min(1),
  encoding: z.string().optional(),
  decimal: z.enum([".", ","]).optional(),
  sheet: z.string().optional(),
  dates: z.enum(["day-first", "month-first"]).optional(),
  missing: z
    .array(z.union([z.number(), z.string()]))
    .max(100)
    .optional(),
};

export const constraints = z.array(z.string().min(1)).max(200).optional();

const conditions = constraints.unwrap().min(1);

export const yieldOption = z
  .union([conditions, strictObject({ of: conditions, atLeast: z.number().gt(0).lt(1) })])
  .describe("Conditions that a build must meet. The share that meets them all is maximized, or kept to atLeast.")
  .optional();

export const derived = z
  .record(z.string(), z.union([z.string().min(1), z.number().transform(String)]))
  .describe("Named formulas over parameters, uncertain inputs and earlier derived values.")
  .optional();

export const uncertain = z.record(z.string(), distribution).describe("Inputs drawn from each run's seed.").optional();

export const statistic = z.union([
  strictObject({ quantile: z.number().min(0.001).max(0.999) }),
  strictObject({ worstOf: wholeNumber(2).max(1000) }),
  strictObject({ meanPlusDeviations: z.number().gt(0) }),
]);

export const priorFile = z
  .union([tableShape.file, strictObject(tableShape)])
  .transform((source) => (typeof source === "string" ? { file: source } : source));

const priorRun = strictObject({
  x: z.union([z.array(z.unknown()), z.record(z.string(), z.unknown())]),
  value: z.unknown().optional(),
  outputs: z.record(z.string(), z.unknown()).optional(),
  seed: z.int().optional(),
});

/** How a call of the library gives its parameters, its earlier runs and its journal. */
export const callShape = {
  lower: z.array(z.number()).optional(),
  upper: z.array(z.number()).optional(),
  parameters: parameterSet.optional(),
  priorRuns: z.union([z.array(priorRun), priorFile]).optional(),
  journal: z.string().min(1).optional(),
};

export const start = z.union([z.array(z.number()), z.record(z.string(), parameterValue)]).optional();

/** The options of every kind of study. */
export const commonShape = {
  budget: count.max(1e9),
  noise: z.enum(["white", "crn", "none"]).default("white"),
  seed: z.int().default(1),
  batch: count.max(100_000).default(1),
  retries: wholeNumber(0).max(100).default(0),
};

export const goal = z.enum(["minimize", "maximize"]).default("minimize");

export const runningShape = {
  workers: count.optional(),
  signal: z.instanceof(AbortSignal, { error: "must be an AbortSignal." }).optional(),
  onProgress: callable<(progress: unknown) => void>().optional(),
};
