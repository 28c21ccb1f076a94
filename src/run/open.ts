import { Driver } from "./driver.js";
import { execute, type ExecutionOptions, type Executor } from "./execute.js";
import { Journal, type Identity } from "./journal/journal.js";
import type { Tally, Task } from "./task.js";

export interface OpenDriver<Result extends Tally> {
  readonly driver: Driver<Result>;
  readonly close: () => void;
}

/** A driver for the task, which resumes the journal at `path` if there is one. */
export function openDriver<Result extends Tally>(
  task: Task<Result>,
  identity: Identity,
  path?: string,
): OpenDriver<Result> {
  const journal = path === undefined ? undefined : new Journal(path, identity);
  try {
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
