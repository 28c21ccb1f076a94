import { StudyError } from "../../core/messages/errors.js";
import { serveQueue } from "../../run/queue/worker.js";
import { loadStudy, UNLIMITED } from "../../study/study.js";
import { interruption, printable, STATUS } from "../terminal.js";
import { folderOf, keepingFailures, queueIdentity, safeWorkers, type FolderOption } from "../workspace.js";

interface WorkerFlags extends FolderOption {
  readonly queue: string;
  readonly workers: number;
  readonly lease: number;
  readonly wait: number;
}

export async function worker(path: string, options: WorkerFlags): Promise<number> {
  const signal = interruption();
  // The budget is the coordinator's business.
  const study = await loadStudy(path, { budget: UNLIMITED });
  const log = console.error;
  const simulator = study.model.start(keepingFailures(study, folderOf(path, options)));
  const workers = safeWorkers(study, options.workers, log);
  const { queue: address, lease, wait } = options;
  try {
    const made = await serveQueue(simulator.executor, {
      address,
      study: queueIdentity(study),
      workers,
      lease,
      wait,
      signal,
      log,
    });
    log(`${signal.aborted ? "Interrupted" : "The study has finished"}. This worker made ${made} runs.`);
    return signal.aborted ? STATUS.interrupted : STATUS.done;
  } catch (error) {
    if (!signal.aborted || !(error instanceof StudyError)) throw error;
    log(printable(error.message));
    return STATUS.interrupted;
  } finally {
    await simulator.close();
  }
}
