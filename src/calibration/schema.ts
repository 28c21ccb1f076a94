// The shape of `observed`, in the library and in study files.
import { z } from "zod";
import { strictObject } from "../core/messages/validation.js";
import { tableShape } from "../problem/schema.js";

const columnOrNumber = z.union([z.string().min(1), z.number()]).optional();
const lossShape = {
  loss: z.enum(["least-squares", "poisson", "negative-binomial", "lognormal", "huber", "envelope"]).optional(),
  dispersion: z.number().gt(0).optional(),
};
const match = strictObject({
  column: z.string().min(1).optional(),
  weight: columnOrNumber,
  standardError: columnOrNumber,
  lower: columnOrNumber,
  upper: columnOrNumber,
  ...lossShape,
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
  ...lossShape,
  fit: z.enum(["mean", "each-run"]).optional(),
  scatter: z.enum(["process", "independent"]).optional(),
});
