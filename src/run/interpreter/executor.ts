// Calls a study's Python or R function, in one process for each run that is made at the same time.
import { resolve } from "node:path";
import { InputError, messageOf, StudyError } from "../../core/messages/errors.js";
import type { ParameterValues } from "../../core/space/space.js";
import { keepRun, type Workspace } from "../command/executor.js";
import { spelled, type Spelling } from "../command/placeholders.js";
import type { Simulator } from "../execute.js";
import { outlastingFaults, type FaultCheck, type Symptoms } from "../machine-fault.js";
import type { Job, Reply } from "../task.js";
import { TypedNumber, type Language, type Argument } from "./languages.js";
import { Interpreter, type InterpreterReply } from "./process.js";

export interface InterpretedFunction {
  readonly language: Language;
  readonly file: string;
  readonly name: string;
  readonly studyFolder: string;
  readonly timeout?: number;
  /** The type of each parameter's numbers. Any other input is real. */
  readonly types: ReadonlyMap<string, TypedNumber["type"]>;
  readonly spellings: readonly Spelling[];
}

/** Loading is no part of a run's time. With a timeout it still has a limit, far above any package's import. */
const LEAST_LOADING_SECONDS = 300;
/** A reason goes into the journal, and a traceback's end says most. */
const REASON_LENGTH = 2000;

const shortened = (text: string) =>
  text.length > REASON_LENGTH ? `${text.slice(0, REASON_LENGTH / 4)} … ${text.slice(-0.75 * REASON_LENGTH)}` : text;

function typed({ types, spellings }: InterpretedFunction, parameters: ParameterValues): Argument {
  const entries = Object.entries(spelled(parameters, spellings)).map(([name, given]): [string, Argument] => {
    const { value, text } = typeof given === "object" ? given : { value: given, text: undefined };
    return [name, typeof value === "number" ? new TypedNumber(value, types.get(name) ?? "real", text) : value];
  });
  return Object.fromEntries(entries);
}

function failureOf(response: InterpreterReply, { words, errors }: Interpreter): [string, Symptoms] | undefined {
  const { error, exit = 1, fault, ending, startError } = response;
  // Uncaught in a command, the error would have ended it with status 1.
  if (error !== undefined) return [shortened(error), { exit, complaint: error }];
  if (fault === undefined) return undefined;
  const complaint = errors.text().trim();
  const reason = `${words[0]} ${fault}.${complaint ? ` Standard error ends: ${complaint.slice(-600)}` : ""}`;
  return [reason, { exit: ending, startError, complaint }];
}

export function interpreterSimulator(model: InterpretedFunction, workspace: Workspace): Simulator {
  const { language, file, name, studyFolder, timeout } = model;
  const label = `${file}:${name}`;
  const idle: Interpreter[] = [];
  let isClosed = false;

  /** Undefined if it was interrupted. */
  async function load(signal: AbortSignal, diagnose: FaultCheck): Promise<Interpreter | undefined> {
    const interpreter = new Interpreter(language, studyFolder);
    const limit = timeout && Math.max(timeout, LEAST_LOADING_SECONDS);
    const response = await interpreter.request({ file: resolve(studyFolder, file), name }, signal, limit);
    const failure = failureOf(response, interpreter);
    if (!failure) return interpreter;
    await interpreter.close();
    const which = response.error === undefined ? "" : `\nThe ${language.name} in use is ${interpreter.words[0]}.`;
    const reason = `${label} cannot be loaded: ${failure[0]}${which}`;
    await diagnose(reason, failure[1]);
    if (signal.aborted) return undefined;
    throw new InputError(reason);
  }

  function keep(job: Job, reply: Reply, interpreter: Interpreter): void {
    const folder = workspace.keptFolder(job, reply);
    try {
      if (folder) keepRun(folder, undefined, interpreter);
    } catch (error) {
      throw new StudyError(`Cannot manage the files of run ${job.id}: ${messageOf(error)}`, { cause: error });
    }
  }

  const executor = outlastingFaults(async (job, signal, diagnose) => {
    let interpreter = idle.pop();
    while (interpreter && !interpreter.isAlive) interpreter = idle.pop();
    interpreter ??= await load(signal, diagnose);
    if (!interpreter) return { ok: false, reason: "interrupted" };
    try {
      const request = { parameters: typed(model, job.parameters), seed: new TypedNumber(job.seed, "integer") };
      const response = await interpreter.request(request, signal, timeout);
      const failure = failureOf(response, interpreter);
      const reply: Reply = failure
        ? { ok: false, reason: `${label}: ${failure[0]}` }
        : { ok: true, answer: response.answer };
      if (!reply.ok) await diagnose(reply.reason, failure![1]);
      if (!signal.aborted) keep(job, reply, interpreter);
      return reply;
    } finally {
      if (isClosed) await interpreter.close();
      else idle.push(interpreter);
    }
  }, workspace.log);
  const close = async () => {
    isClosed = true;
    await Promise.all(idle.splice(0).map((interpreter) => interpreter.close()));
  };
  return { executor, close };
}
