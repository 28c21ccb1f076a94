import { Driver } from "./driver.js";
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
