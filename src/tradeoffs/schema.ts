// The shape of a front's options, in the library and in study files.
import { z } from "zod";
import { strictObject } from "../core/messages/validation.js";
import { commonShape, constraints, derived, start, uncertain } from "../problem/schema.js";

const formula = z.string().min(1).optional();

export const frontShape = {
  ...commonShape,
  objectives: z
    .record(z.string(), strictObject({ minimize: formula, maximize: formula }))
    .describe("Two to four named formulas to trade against each other, as in gain: { maximize: min(forward) }."),
  start,
  constraints,
  uncertain,
  derived,
};

export type FrontSettings = z.output<z.ZodObject<typeof frontShape>>;
