// The shapes of the options that the library and study files share.
import { z } from "zod";
import { CLASSIFIER_NAMES, type Classifier } from "../../phase1/ensemble.js";
import type { Sampler } from "../core/space/designs.js";
import { callable, strictObject, wholeNumber } from "../core/messages/validation.js";
import type { Method } from "./user-method.js";

const count = wholeNumber(1);
const share = z.number().gt(0).lt(1);
const growth = z.number().gt(1).max(100);
const trials = wholeNumber(2).max(100_000);

function method<const Name extends string, Shape extends z.ZodRawShape>(name: Name, shape: Shape) {
  return strictObject({ method: z.literal(name), ...strictObject({ budget: count, ...shape }).partial().shape });
}

const userMethod = strictObject({ method: callable<Method>(), budget: count.optional() });
const sampler = z.union([z.enum(["latin-hypercube", "grid"]), callable<Sampler>()]);
const radii = { initialRadius: z.number().gt(0).max(1), finalRadius: z.number().min(1e-14).lt(1) };
const pooling = { initialRadius: radii.initialRadius, exploration: z.number().min(0).lt(1) };
const replications = { initialReplications: count, maxReplications: count };

const budgetedQuadratic = method("budgeted-quadratic", {
  rule: z.enum(["optimum", "information"]),
  convex: z.boolean(),
  cost: z.number().min(0),
  initialRadius: radii.initialRadius,
});

const phase1 = [
  method("auto", {}),
  method("none", {}),
  method("latin-hypercube", {}),
  budgetedQuadratic,
  method("direct", {
    ...replications,
    growth,
    trials,
    overlap: z.number().min(0).max(1),
    posterior: z.enum(["normal", "t"]),
    epsilon: z.number().min(0),
  }),
  method("classification", {
    trainingSampler: sampler,
    candidateSampler: sampler,
    trainingPoints: count.max(1e6),
    candidatePoints: count.max(1e6),
    levelQuantile: share,
    classifiers: z.array(z.union([z.enum(CLASSIFIER_NAMES), callable<Classifier>()])).min(1),
  }),
] as const;

const phase2 = [
  method("auto", {}),
  method("none", {}),
  method("pooled", pooling),
  method("gauss-newton", pooling),
  method("kriging", { replications: count, maxBranches: count }),
  budgetedQuadratic,
  method("uobyqa", { ...radii, replications: count }),
  method("vnsp", { ...radii, ...replications, growth, trials }),
  method("noisy-uobyqa", {
    ...radii,
    ...replications,
    significance: z.number().gt(0).lt(0.5),
    stability: z.number().gt(0),
    trials,
  }),
] as const;

const transitionName = z.enum(["auto", "local-regression", "r-squared"]);
const transition = strictObject({
  method: transitionName,
  maxStarts: count.optional(),
  radius: z.enum(["per-region", "shared"]).optional(),
  threshold: share.optional(),
});

export type Phase1Settings = z.output<(typeof phase1)[number] | typeof userMethod>;
export type Phase2Settings = z.output<(typeof phase2)[number] | typeof userMethod>;
export type TransitionSettings = z.output<typeof transition>;

/** A bare name or function is short for { method }. */
function phase<Settings>(methods: readonly (z.ZodType & { shape: { method: z.ZodLiteral<string> } })[]) {
  const name = z.enum(methods.map(({ shape }) => shape.method.value));
  return z
    .union([name, callable<Method>(), ...methods, userMethod])
    .default("auto")
    .transform((choice) => (typeof choice === "object" ? choice : { method: choice }) as Settings);
}

export const parameterValue = z.union([z.number(), z.string(), z.boolean()]);

const range = strictObject({
  min: z.number(),
  max: z.number(),
  scale: z.enum(["linear", "log"]).optional(),
  type: z.enum(["continuous", "integer"]).optional(),
});
const parameter = z.union([
  range,
  strictObject({ choices: z.array(parameterValue).min(1).max(1000) }),
  strictObject({ value: parameterValue }),
]);

export const parameterSet = z.record(z.string(), parameter);

const tableShape = {
  file: z.string().min(1),
  encoding: z.string().optional(),
  decimal: z.enum([".", ","]).optional(),
  sheet: z.string().optional(),
};

const columnOrNumber = z.union([z.string().min(1), z.number()]).optional();
const match = strictObject({
  column: z.string().min(1).optional(),
  weight: columnOrNumber,
  standardError: columnOrNumber,
  lower: columnOrNumber,
  upper: columnOrNumber,
});

export const observed = strictObject({
  ...tableShape,
  file: tableShape.file.optional(),
  data: z.record(z.string(), z.array(z.union([z.number(), z.nan(), z.null()]).optional())).optional(),
  match: z
    .record(z.string(), z.union([z.string().min(1), match]))
    .describe("Each output, with its column.")
    .optional(),
  by: z.string().min(1).describe("Pairs rows by this column and the output of that name.").optional(),
  loss: z.enum(["least-squares", "poisson", "negative-binomial", "envelope"]).optional(),
  dispersion: z.number().gt(0).optional(),
  fit: z.enum(["mean", "each-run"]).optional(),
  scatter: z.enum(["process", "independent"]).optional(),
});

export const constraints = z.array(z.string().min(1)).max(200).optional();

const statistic = z.union([
  strictObject({ quantile: z.number().min(0.001).max(0.999) }),
  strictObject({ worstOf: wholeNumber(2).max(1000) }),
  strictObject({ meanPlusDeviations: z.number().gt(0) }),
]);

export const priorFile = z
  .union([tableShape.file, strictObject(tableShape)])
  .transform((source) => (typeof source === "string" ? { file: source } : source));

/** The options of every kind of study. */
export const commonShape = {
  budget: count.max(1e9),
  noise: z.enum(["white", "crn", "none"]).default("white"),
  seed: z.int().default(1),
  batch: count.max(100_000).default(1),
  retries: wholeNumber(0).max(100).default(0),
};

export const goal = z.enum(["minimize", "maximize"]).default("minimize");

export const studyShape = {
  ...commonShape,
  goal,
  start: z.union([z.array(z.number()), z.record(z.string(), parameterValue)]).optional(),
  constraints,
  statistic: statistic.optional(),
  confirmation: wholeNumber(2).optional(),
  phase1: phase<Phase1Settings>(phase1),
  transition: z
    .union([transitionName, transition])
    .default("auto")
    .transform((choice): TransitionSettings => (typeof choice === "string" ? { method: choice } : choice)),
  phase2: phase<Phase2Settings>(phase2),
};

export type StudySettings = z.output<z.ZodObject<typeof studyShape>>;

export const runningShape = {
  workers: count.optional(),
  signal: z.instanceof(AbortSignal, { error: "must be an AbortSignal." }).optional(),
  onProgress: callable<(progress: unknown) => void>().optional(),
};
