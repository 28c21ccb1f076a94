// A study file, loaded.
import { basename, dirname, extname, join, resolve } from "node:path";
import { z } from "zod";
import { withPaths } from "../calibration/data/series-options.js";
import { OptionError, validate } from "../core/messages/validation.js";
import { spaceOf, startOf } from "../problem/parameters.js";
import { Predictor } from "../pipeline/prediction.js";
import { optimizationProblem } from "../pipeline/problem.js";
import { optimizationTask } from "../pipeline/task.js";
import { allocateFile, allocateQuestion, selectFile, selectQuestion, sizeFile, sizeQuestion } from "./decisions.js";
import { readDocument } from "./document.js";
import { Model } from "./model.js";
import type { Kind, Question } from "./question.js";
import { studyFile } from "./schema.js";
import { spellingsIn, unspelled, withTypedCommand } from "./spellings.js";
import { mediansOf, recordingDraws } from "./uncertain.js";

export interface Study extends Question {
  readonly path: string;
  readonly kind: Kind;
  readonly model: Model;
  readonly batch: number;
}

/** Where a study's journal and results go, unless the user says otherwise. */
export function defaultFolder(path: string): string {
  return join(dirname(path), `${basename(path, extname(path))}.stillpoint`);
}

/** For commands to which the budget does not matter. */
export const UNLIMITED = 1e9;

/** The key that marks each decision's file. */
const MARKS = { select: "designs", size: "resource", allocate: "players" } as const;

async function optimizeQuestion(keys: z.output<typeof studyFile>, folder: string): Promise<Question> {
  const space = spaceOf(keys);
  const observed = keys.observed && withPaths(keys.observed, (file) => resolve(folder, file));
  const problem = await optimizationProblem(
    space,
    { ...keys, observed },
    keys.objective,
    "objective",
    mediansOf(keys.uncertain),
  );
  const priorRuns = keys.priorRuns && { ...keys.priorRuns, file: resolve(folder, keys.priorRuns.file) };
  const here = keys.start ? startOf(space, problem.domain, keys.start) : space.axes.map(() => 0.5);
  // A discrete parameter must move by a whole level.
  const near = space.axes.map(({ kind, min, max }, i) => {
    const step = kind === "real" ? 0.05 : Math.max(0.05, 1 / (max - min));
    return here[i] + (here[i] + step > 0.95 ? -step : step);
  });
  return {
    ...(await optimizationTask(problem, keys, priorRuns)),
    names: space.names,
    derived: problem.derived,
    numberTypes: new Map(
      Object.entries(space.parameters).flatMap(([name, parameter]) =>
        "min" in parameter ? [[name, parameter.type === "integer" ? "integer" : "real"] as const] : [],
      ),
    ),
    probes: [here, near],
    predictor: new Predictor(problem, keys),
    outputs: problem.scoring.outputs,
    constrained: problem.constraints.flatMap(({ outputs }) => outputs),
    fitted: problem.calibration && [...new Set(problem.calibration.points.map(({ output }) => output))],
  };
}

async function questionOf(kind: Kind, data: unknown, folder: string) {
  const read = async <Schema extends z.ZodType>(
    schema: Schema,
    ask: (keys: z.output<Schema>, folder: string) => Promise<Question>,
  ) => {
    const keys = validate(schema, data);
    return { keys, question: await ask(keys, folder) };
  };
  if (kind === "select") return read(selectFile, selectQuestion);
  if (kind === "size") return read(sizeFile, sizeQuestion);
  return kind === "allocate" ? read(allocateFile, allocateQuestion) : read(studyFile, optimizeQuestion);
}

/**
 * `overrides` replace the file's keys, and `leastBudget` raises its budget. A file that has no mark is of the `usual`
 * kind.
 */
export async function loadStudy(
  path: string,
  overrides: { budget?: number; [key: string]: unknown } = {},
  leastBudget = 0,
  usual: Kind = "optimize",
): Promise<Study> {
  const document = await readDocument(path);
  const folder = dirname(resolve(path));
  return document.locating(async () => {
    const spellings = spellingsIn(document);
    const data = withTypedCommand(document) as { budget?: unknown };
    const kind = (Object.entries(MARKS).find(([, mark]) => mark in data)?.[0] as Kind | undefined) ?? usual;
    const raised = typeof (data.budget ?? 0) === "number" && leastBudget > Number(data.budget ?? 0);
    const budget = overrides.budget ?? (raised ? leastBudget : data.budget);
    const { keys, question } = await questionOf(kind, { ...data, ...overrides, budget }, folder);
    const { task, identity, names, derived, outputs, constrained } = question;
    const model = new Model(
      folder,
      keys.simulator,
      keys.uncertain ?? {},
      derived,
      names,
      spellings,
      question.numberTypes,
    );
    if (task.noise === "none" && Object.keys(model.uncertain).length > 0) {
      throw new OptionError(["noise"], "uncertain inputs make a simulator noisy. Use crn.");
    }
    model.checkOutputs(outputs, ["observed" in data ? "observed" : "objective"]);
    if (kind !== "size") model.checkOutputs(constrained, ["constraints"]);
    const declared = (model.declaredOutputs ?? []).filter((name) => name === "value" || !constrained.includes(name));
    if (outputs.length === 0 && keys.objective === undefined && declared.length > 1 && !declared.includes("value")) {
      throw new OptionError(["simulator", "outputs"], "with several outputs, an objective must say what to optimize.");
    }
    const definition = {
      ...identity.definition,
      ...model.definition,
      objective: keys.objective,
      derived: keys.derived,
    };
    const formerDefinition = { ...definition, simulator: unspelled(model.definition.simulator, document) };
    return {
      ...question,
      task: recordingDraws(task, [...outputs, ...constrained], model.uncertain, derived),
      path,
      kind,
      model,
      batch: keys.batch,
      identity: { ...identity, definition, formerDefinition, sources: model.sources, sourceFolder: folder },
    };
  });
}

/** For editors. Functions, which only the library takes, are left out. */
export function jsonSchema(): unknown {
  const schema = z.toJSONSchema(z.union([studyFile, selectFile, sizeFile, allocateFile]), {
    io: "input",
    target: "draft-7",
    unrepresentable: "any",
    override({ zodSchema, jsonSchema: node }) {
      if (zodSchema instanceof z.ZodCustom || zodSchema instanceof z.ZodNaN) node.not = {};
    },
  });
  return { ...schema, title: "Stillpoint study file" };
}
