// The keys of a study file.
import { z } from "zod";
import { observed } from "../calibration/schema.js";
import { strictObject } from "../core/messages/validation.js";
import { studyShape } from "../library/task.js";
import { derived, parameterSet, priorFile, tableShape, uncertain } from "../problem/schema.js";
import { frontShape } from "../tradeoffs/schema.js";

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
  uncertain,
  derived,
  simulator: simulator.optional(),
  objective: text.describe("A formula over outputs and parameters. Not needed with one output.").optional(),
};

const priorRuns = priorFile.describe("A journal or a table of runs made before.").optional();

export const studyFile = strictObject({
  parameters: parameterSet,
  ...fileShape,
  observed: observed.describe("Data to calibrate to, in place of an objective.").optional(),
  priorRuns,
  ...studyShape,
});

const OWN_SEARCH = "cannot go with objectives, since a front has a search of its own.";
const NO_DATA = "belongs to a calibration, which cannot go with objectives.";

export const frontFile = strictObject(
  {
    parameters: parameterSet,
    $schema: fileShape.$schema,
    simulator: fileShape.simulator,
    priorRuns,
    ...frontShape,
  },
  {
    objective: "cannot go with objectives. Keep objective for one best answer, or objectives for a trade-off.",
    goal: "cannot go with objectives, each of which has its own minimize or maximize.",
    statistic: "cannot go with objectives, which are all means. Add it to the study that stillpoint pick writes.",
    observed: "cannot go with objectives, since a calibration's loss is its one objective.",
    yield: "cannot go with objectives, which are all means. Add it to the study that stillpoint pick writes.",
    posterior: NO_DATA,
    predict: NO_DATA,
    phase1: OWN_SEARCH,
    transition: OWN_SEARCH,
    phase2: OWN_SEARCH,
    confirmation: "cannot go with objectives, since a front shares out its own confirming runs.",
  },
);

export type SimulatorKeys = z.output<typeof simulator>;
