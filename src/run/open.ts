import { InputError } from "../core/messages/errors.js";
import { finding } from "../core/messages/findings.js";
import { Driver } from "./driver.js";
import { execute, type ExecutionOptions, type Executor } from "./execute.js";
import type { Identity } from "./journal/identity.js";
import { Journal } from "./journal/journal.js";
import { namesOwnRuns, otherSimulatorNotices, OWN_RUNS } from "./journal/prior-origin.js";
import type { Tally, Task } from "./task.js";

export interface OpenDriver<Result extends Tally> {
  readonly driver: Driver<Result>;
  readonly close: () => void;
}

/** Release 0.1.0 ran such a study while it had budget left, so then it is only warned. */
function objectToOwnRuns({ result, epochs, changes, notices }: Journal, budget: number): void {
  const isFinished = result !== undefined && budget <= epochs.at(-1)!.budget;
  if (isFinished && changes.length > 0) throw new InputError(OWN_RUNS.finished);
  notices.push(finding("prior-runs-differ", "priorRuns", OWN_RUNS.warning));
}

/** A driver for the task, which resumes the journal at `path` if there is one. */
export function openDriver<Result extends Tally>(
  task: Task<Result>,
  identity: Identity,
  path?: string,
): OpenDriver<Result> {
  const journal = path === undefined ? undefined : new Journal(path, identity);
  try {
    if (journal && namesOwnRuns(identity, journal.path)) objectToOwnRuns(journal, task.budget);
    journal?.notices.push(...otherSimulatorNotices(identity));
    return { driver: new Driver(task, journal), close: () => journal?.close() };
  } catch (error) {
    journal?.close();
    throw error;
  }
}

/** Runs a task to its result. */
export async function runTask<Result extends Tally>(
  { task, identity }: { task: Task<Result>; identity: Identity },
  executor: Executor,
  options: ExecutionOptions & { readonly journal?: string },
): Promise<Result> {
  const { driver, close } = openDriver(task, identity, options.journal);
  try {
    return await execute(driver, executor, options);
  } finally {
    close();
  }
}
