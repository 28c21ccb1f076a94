// A study file, loaded.
import { basename, dirname, extname, join, resolve } from "node:path";
import type { Space } from "../core/space.js";
import type { Point } from "../core/protocol.js";
import { OptionError, validate } from "../core/validation.js";
import { pointOf, spaceOf } from "../pipeline/parameters.js";
import { problemOf } from "../pipeline/problem.js";
import { optimizationTask, type NamedResult } from "../pipeline/task.js";
import type { Identity } from "../run/journal/journal.js";
import type { Tally, Task } from "../run/task.js";
import { readDocument } from "./document.js";
import { Model } from "./model.js";
import { studyFile } from "./schema.js";

export interface Study<Result extends Tally = NamedResult> {
  readonly path: string;
  readonly space: Space;
  readonly model: Model;
  readonly task: Task<Result>;
  readonly identity: Identity;
  readonly batch: number;
  readonly start?: Point;
}

/** Where a study's journal and results go, unless the user says otherwise. */
export function defaultFolder(path: string): string {
  return join(dirname(path), `${basename(path, extname(path))}.stillpoint`);
}

export const journalIn = (folder: string): string => join(folder, "journal.jsonl");

/** For commands to which the budget does not matter. */
export const UNLIMITED = 1e9;

/** `overrides` replace the file's keys, and `leastBudget` raises its budget. */
export async function loadStudy(
  path: string,
  overrides: { budget?: number; [key: string]: unknown } = {},
  leastBudget = 0,
): Promise<Study> {
  const document = await readDocument(path);
  const folder = dirname(resolve(path));
  return document.locating(async () => {
    const data = document.data as { budget?: unknown };
    const raised = typeof (data.budget ?? 0) === "number" && leastBudget > Number(data.budget ?? 0);
    const keys = validate(studyFile, {
      ...data,
      ...overrides,
      budget: overrides.budget ?? (raised ? leastBudget : data.budget),
    });
    const space = spaceOf(keys);
    const model = new Model(folder, keys.simulator, keys.uncertain ?? {}, space.names);
    if (keys.noise === "none" && Object.keys(model.uncertain).length > 0) {
      throw new OptionError(["noise"], "uncertain inputs make a simulator noisy. Use crn.");
    }
    const observed = keys.observed?.file
      ? { ...keys.observed, file: resolve(folder, keys.observed.file) }
      : keys.observed;
    const problem = await problemOf(space, { ...keys, observed }, keys.objective, "objective");
    model.checkOutputs(problem.scoring.outputs, [observed ? "observed" : "objective"]);
    for (const { outputs, path } of problem.constraints) model.checkOutputs(outputs, path);
    const declared = Object.keys(model.command?.outputs ?? {}).filter(
      (name) => name === "value" || !problem.constraints.some(({ outputs }) => outputs.includes(name)),
    );
    if (keys.objective === undefined && !observed && declared.length > 1 && !declared.includes("value")) {
      throw new OptionError(["simulator", "outputs"], "with several outputs, an objective must say what to optimize.");
    }
    const priorRuns = keys.priorRuns && { ...keys.priorRuns, file: resolve(folder, keys.priorRuns.file) };
    const { task, identity } = await optimizationTask(problem, keys, priorRuns);
    const definition = { ...identity.definition, ...model.definition, objective: keys.objective };
    const start = keys.start && pointOf(space, keys.start, ["start"]);
    return {
      path,
      space,
      model,
      task,
      identity: { ...identity, definition, sources: model.sources },
      batch: keys.batch,
      start,
    };
  });
}
