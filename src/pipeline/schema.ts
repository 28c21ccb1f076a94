// The shapes of an optimization's options, in the library and in study files.
import { z } from "zod";
import { CLASSIFIER_NAMES, type Classifier } from "../../phase1/ensemble.js";
import type { Sampler } from "../core/space/designs.js";
import { callable, strictObject, wholeNumber } from "../core/messages/validation.js";
import {
  commonShape,
  constraints,
  derived,
  goal,
  start,
  statistic,
  uncertain,
  yieldOption,
} from "../problem/schema.js";
import type { Method } from "./methods/user-method.js";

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

export const searchShape = {
  ...commonShape,
  // It has no default here, since that of a yield differs.
  goal: goal.unwrap().optional(),
  start,
  constraints,
  yield: yieldOption,
  uncertain,
  derived,
  statistic: statistic.optional(),
  confirmation: wholeNumber(2).optional(),
  phase1: phase<Phase1Settings>(phase1),
  transition: z
    .union([transitionName, transition])
    .default("auto")
    .transform((choice): TransitionSettings => (typeof choice === "string" ? { method: choice } : choice)),
  phase2: phase<Phase2Settings>(phase2),
};

export type SearchSettings = z.output<z.ZodObject<typeof searchShape>>;
