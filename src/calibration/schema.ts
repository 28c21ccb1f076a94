// The shape of `observed`, in the library and in study files.
import { z } from "zod";
import { strictObject } from "../core/messages/validation.js";
import { tableShape } from "../problem/schema.js";

const columnOrNumber = z.union([z.string().min(1), z.number()]).optional();
const lossShape = {
  loss: z.enum(["least-squares", "poisson", "negative-binomial", "lognormal", "huber", "envelope"]).optional(),
  dispersion: z.number().gt(0).optional(),
};
const name = z.string().min(1);
const wanted = z.union([z.string(), z.number(), z.boolean(), z.date()]);
const sourceShape = {
  ...tableShape,
  file: tableShape.file.optional(),
  where: z
    .record(z.string(), z.union([wanted, z.array(wanted).min(1)]))
    .describe("Keeps the rows that have these values.")
    .optional(),
  by: z
    .union([name, z.array(name), z.record(z.string(), name)])
    .describe("Pairs rows by these columns and the outputs of their names, or by each column and its output.")
    .optional(),
  unit: z.enum(["day", "week"]).describe("What the simulator counts from origin.").optional(),
};
const match = strictObject({
  ...sourceShape,
  cumulative: z.boolean().describe("Column and output are running totals.").optional(),
  column: z.string().min(1).optional(),
  weight: columnOrNumber,
  standardError: columnOrNumber,
  lower: columnOrNumber,
  upper: columnOrNumber,
  ...lossShape,
});

export const observed = strictObject({
  ...sourceShape,
  data: z
    .record(z.string(), z.array(z.union([z.number(), z.nan(), z.null(), z.string(), z.date()]).optional()))
    .optional(),
  match: z
    .record(z.string(), z.union([z.string().min(1), match]))
    .describe("Each output, with its column.")
    .optional(),
  origin: z.union([name, z.date()]).describe("The date that the simulator calls 0.").optional(),
  ...lossShape,
  fit: z.enum(["mean", "each-run"]).optional(),
  scatter: z.enum(["process", "independent"]).optional(),
});
