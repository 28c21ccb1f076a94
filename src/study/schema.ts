// The keys of a study file.
import { z } from "zod";
import { observed } from "../calibration/schema.js";
import { strictObject } from "../core/messages/validation.js";
import { studyShape } from "../pipeline/schema.js";
import { derived, distribution, parameterSet, priorFile, tableShape } from "../problem/schema.js";

const text = z.string().min(1);
const { decimal, dates, missing } = tableShape;

export const simulator = strictObject({
  command: z
    .union([text, z.array(z.union([z.string(), z.number()])).min(1)])
    .describe("The program and its arguments, with placeholders such as {seed}. No shell is involved.")
    .optional(),
  module: text.describe("A JavaScript or TypeScript file whose default export is the simulator.").optional(),
  python: text.describe("A file and a function in it, as in model.py:simulate. It gets (parameters, seed).").optional(),
  r: text.describe("A file and a function in it, as in model.R:simulate. It gets (parameters, seed).").optional(),
  timeout: z.number().gt(0).describe("Seconds after which a run is ended and counts as failed.").optional(),
  isolate: z.boolean().describe("Gives each run a folder of its own.").optional(),
  files: z.array(text).describe("Files and folders to copy into each run's own folder.").optional(),
  templates: z.record(text, text).describe("Each file to write before a run, and its template.").optional(),
  outputs: z
    .record(text, strictObject({ file: text.optional(), pattern: text, all: z.boolean().optional() }))
    .describe("Each output is the first group of its pattern's last match, or with all: true, of every match.")
    .optional(),
  table: z
    .union([text, strictObject({ file: text, decimal, dates, missing })])
    .describe("A table that the command writes, or stdout. Each column is an output.")
    .transform((source) => (typeof source === "string" ? { file: source } : source))
    .optional(),
});

/** The keys of every kind of study file. */
export const fileShape = {
  $schema: z.string().optional(),
  uncertain: z.record(z.string(), distribution).describe("Inputs drawn from each run's seed.").optional(),
  derived,
  simulator: simulator.optional(),
  objective: text.describe("A formula over outputs and parameters. Not needed with one output.").optional(),
};

export const studyFile = strictObject({
  parameters: parameterSet,
  ...fileShape,
  observed: observed.describe("Data to calibrate to, in place of an objective.").optional(),
  priorRuns: priorFile.describe("A journal or a table of runs made before.").optional(),
  ...studyShape,
});
