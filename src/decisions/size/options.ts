// The options and result of `smallestResource`.
import { z } from "zod";
import type { Noise } from "../../core/protocol.js";
import type { Estimate } from "../../core/statistics/summaries.js";
import { callable, strictObject, wholeNumber } from "../../core/messages/validation.js";
import { commonShape } from "../../problem/schema.js";
import type { RunContext } from "../../run/function-executor.js";
import { libraryShape, type DecisionOptions, type DecisionResult } from "../shared.js";
import type { SearchBounds } from "./bounds.js";
import type { TestOutcome } from "./sequential-tests.js";

export type Range = readonly [low: number, high: number];
type SizeAnswer<Control> = number | { readonly value: number; readonly derivative?: Control };

/** With a list of ranges for `control`, each control is a list too. */
export interface SizeOptions<Control extends number | number[] = number> extends DecisionOptions {
  /** Its mean must fall as the resource grows, and have one minimum in the control. */
  readonly simulate: (
    resource: number,
    control: Control,
    run: RunContext,
  ) => SizeAnswer<Control> | PromiseLike<SizeAnswer<Control>>;
  readonly resource: Range;
  readonly control: Control extends number ? Range : readonly Range[];
  /** Feasible means a mean value of at most this. */
  readonly limit: number;
  /** The indifference level, in the value's units. */
  readonly tolerance: number;
  readonly budget: number;
  readonly noise?: Noise;
  /** Default "golden-section". "gradient" needs each run's derivative by the control. */
  readonly method?: "golden-section" | "gradient";
  /** With this, the control given is the cheapest feasible one. */
  readonly cost?: (resource: number, control: Control) => number;
  /** The chance that the intervals at one point ever miss its mean. Default 0.05. */
  readonly significance?: number;
  /**
   * A bound on the second derivative by a control, which sets the iterations. Default: 10 iterations, or 25 without
   * noise.
   */
  readonly curvature?: number;
  /** Default 10, or fewer on a small budget. */
  readonly initialReplications?: number;
}

export interface SizeTrial<Control> extends Estimate {
  readonly resource: number;
  /** The best found there, or the first that was surely feasible. */
  readonly control: Control;
  readonly verdict: TestOutcome;
}

export interface SizeResult<Control = number> extends DecisionResult, SizeTrial<Control> {
  /** Every test, in order. */
  readonly trials: SizeTrial<Control>[];
  readonly bounds: SearchBounds;
}

export const sizeShape = {
  ...commonShape,
  limit: z.number(),
  tolerance: z.number().min(0),
  method: z.enum(["golden-section", "gradient"]).default("golden-section"),
  significance: z.number().gt(0).lt(0.5).default(0.05),
  curvature: z.number().gt(0).optional(),
  initialReplications: wholeNumber(2).optional(),
};
export type SizeSettings = z.output<z.ZodObject<typeof sizeShape>>;

const range = z.tuple([z.number(), z.number()], { error: "must be [low, high]." });
export const schema = strictObject({
  simulate: callable<(resource: number, control: unknown, run: RunContext) => unknown>(),
  resource: z.tuple([z.int(), z.int()], { error: "must be [low, high], in whole numbers." }),
  control: z.union([range, z.array(range).min(1).max(20)]),
  cost: callable<(resource: number, control: unknown) => number>().optional(),
  ...sizeShape,
  ...libraryShape,
});
