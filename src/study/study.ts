// A study file, loaded.
import { basename, dirname, extname, join, resolve } from "node:path";
import { z } from "zod";
import { withPaths } from "../calibration/data/series-options.js";
import { OptionError, validate } from "../core/messages/validation.js";
import { studyTask } from "../library/task.js";
import { toleranceOf } from "../problem/builds/tolerances.js";
import { drawing } from "../problem/formulas/derived.js";
import { spaceOf, startOf } from "../problem/parameters.js";
import type { Problem } from "../problem/problem.js";
import { Predictor } from "../inference/prediction/predictor.js";
import { optimizationProblem } from "../calibration/problem.js";
import { frontProblem } from "../tradeoffs/problem.js";
import { frontTask } from "../tradeoffs/task.js";
import { allocateFile, allocateQuestion, selectFile, selectQuestion, sizeFile, sizeQuestion } from "./decisions.js";
import { readDocument } from "./document.js";
import { SimulatorSetup } from "./simulator/setup.js";
import type { Kind, Question } from "./question.js";
import { frontFile, studyFile } from "./schema.js";
import { spellingsIn, unspelled, withTypedCommand } from "./simulator/spellings.js";

export interface Study extends Question {
  readonly path: string;
  readonly kind: Kind;
  readonly model: SimulatorSetup;
  readonly batch: number;
}

/** Where a study's journal and results go, unless the user says otherwise. */
export function defaultFolder(path: string): string {
  return join(dirname(path), `${basename(path, extname(path))}.stillpoint`);
}

/** For commands to which the budget does not matter. */
export const UNLIMITED = 1e9;

/** The key that marks each kind of file but an optimization's. */
const MARKS = { select: "designs", size: "resource", allocate: "players", front: "objectives" } as const;

function kindOf(data: Readonly<Record<string, unknown>>): Kind | undefined {
  // One formula under objectives is a slip for objective, which an optimization's schema will say.
  const isSlip = (mark: string) => mark === MARKS.front && typeof data[mark] === "string";
  return Object.entries(MARKS).find(([, mark]) => mark in data && !isSlip(mark))?.[0] as Kind | undefined;
}

type SearchKeys = Pick<z.output<typeof studyFile>, "start" | "priorRuns">;

const priorSourceOf = ({ priorRuns }: SearchKeys, folder: string) =>
  priorRuns && { ...priorRuns, file: resolve(folder, priorRuns.file) };

/** What the questions that search a space of parameters have in common. */
function searchOf(problem: Problem, { start }: SearchKeys) {
  const { space, domain, derived, scoring, constraints } = problem;
  const yieldOutputs = problem.yield?.scoring.outputs;
  const here = start ? startOf(space, domain, start) : space.axes.map(() => 0.5);
  // A discrete parameter must move by a whole level.
  const near = space.axes.map(({ kind, min, max, levels }, i) => {
    const step = kind === "real" ? 0.05 : Math.max(0.05, levels ? domain.stepAt(here, i) : 1 / (max - min));
    return here[i] + (here[i] + step > 0.95 ? -step : step);
  });
  return {
    names: space.names,
    derived,
    numberTypes: new Map(
      Object.entries(space.parameters).flatMap(([name, parameter]) =>
        toleranceOf(parameter)
          ? [[name, "real"] as const]
          : "min" in parameter
            ? [[name, parameter.type === "integer" ? "integer" : "real"] as const]
            : [],
      ),
    ),
    probes: [here, near] as const,
    outputs: scoring.outputs,
    constrained: [...constraints.flatMap(({ outputs }) => outputs), ...(yieldOutputs ?? [])],
    yieldOutputs,
    limitsAtStart: start && constraints,
  };
}

async function optimizeQuestion(keys: z.output<typeof studyFile>, folder: string): Promise<Question> {
  const space = spaceOf(keys);
  const observed = keys.observed && withPaths(keys.observed, (file) => resolve(folder, file));
  const problem = await optimizationProblem(space, { ...keys, observed }, keys.objective, "objective");
  return {
    ...searchOf(problem, keys),
    ...(await studyTask(problem, keys, priorSourceOf(keys, folder))),
    predictor: new Predictor(problem, keys),
    asksPrediction: keys.predict !== undefined,
    fitted: problem.calibration && [...new Set(problem.calibration.points.map(({ output }) => output))],
  };
}

async function frontQuestion(keys: z.output<typeof frontFile>, folder: string): Promise<Question> {
  const patterned = Object.keys(keys.simulator?.outputs ?? {});
  const problem = await frontProblem(spaceOf(keys), keys, patterned);
  return {
    ...searchOf(problem, keys),
    ...(await frontTask(problem, keys, priorSourceOf(keys, folder))),
    objectives: problem.objectives,
    limitedObjectives: problem.limitedObjectives,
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
  if (kind === "front") return read(frontFile, frontQuestion);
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
    const kind = kindOf(data) ?? usual;
    const raised = typeof (data.budget ?? 0) === "number" && leastBudget > Number(data.budget ?? 0);
    const budget = overrides.budget ?? (raised ? leastBudget : data.budget);
    const { keys, question } = await questionOf(kind, { ...data, ...overrides, budget }, folder);
    const { task, identity, names, derived, outputs, constrained } = question;
    const model = new SimulatorSetup(folder, keys.simulator, derived, names, spellings, question.numberTypes);
    model.checkOutputs(question.yieldOutputs ?? [], ["yield"]);
    for (const one of question.objectives ?? []) model.checkOutputs(one.outputs, ["objectives", one.name]);
    model.checkOutputs(outputs, ["observed" in data ? "observed" : "objective"]);
    const objectiveNames = question.objectives?.map(({ name }) => name);
    if (kind !== "size") model.checkOutputs(constrained, ["constraints"], objectiveNames);
    const declared = (model.declaredOutputs ?? []).filter((name) => name === "value" || !constrained.includes(name));
    const objective = "objective" in keys ? keys.objective : undefined;
    const isUnsaid = objective === undefined && !question.objectives && !Array.isArray(identity.question.yield);
    if (outputs.length === 0 && isUnsaid && declared.length > 1 && !declared.includes("value")) {
      throw new OptionError(["simulator", "outputs"], "with several outputs, an objective must say what to optimize.");
    }
    const meaning = { ...identity.meaning, ...model.meaning, derived: keys.derived };
    const formerMeaning = { ...meaning, simulator: unspelled(model.meaning.simulator, document) };
    return {
      ...question,
      task: { ...task, ...drawing(derived, task.noise, [...outputs, ...constrained]) },
      path,
      kind,
      model,
      batch: keys.batch,
      identity: {
        ...identity,
        meaning,
        formerMeaning,
        question: { ...identity.question, objective },
        sources: model.sources,
        sourceFolder: folder,
      },
    };
  });
}

/** For editors. Functions, which only the library takes, are left out. */
export function jsonSchema(): unknown {
  const schema = z.toJSONSchema(z.union([studyFile, selectFile, sizeFile, allocateFile, frontFile]), {
    io: "input",
    target: "draft-7",
    unrepresentable: "any",
    override({ zodSchema, jsonSchema: node }) {
      if (zodSchema instanceof z.ZodCustom || zodSchema instanceof z.ZodNaN) node.not = {};
    },
  });
  return { ...schema, title: "Stillpoint study file" };
}
