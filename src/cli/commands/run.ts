import { hostname } from "node:os";
import { join, resolve } from "node:path";
import { InputError, StudyError } from "../../core/messages/errors.js";
import { isUnfinished } from "../../report/wording.js";
import { WORK_FOLDER, type Workspace } from "../../run/command/executor.js";
import { discardFolder } from "../../run/command/folders.js";
import { quoteWords } from "../../run/command/words.js";
import type { Driver } from "../../run/driver.js";
import { execute, type Executor, type Simulator } from "../../run/execute.js";
import { definitionOf } from "../../run/journal/identity.js";
import { namesOwnRuns, OWN_RUNS } from "../../run/journal/prior-origin.js";
import { journalIn } from "../../run/journal/records.js";
import { openDriver } from "../../run/open.js";
import { withoutPassword } from "../../run/queue/address.js";
import { placeholderFindings } from "../../study/check/command.js";
import type { NamedFront } from "../../study/objectives.js";
import { commandFor, type AnyResult, type Kind } from "../../study/question.js";
import { setAside } from "../edits.js";
import { withResult, writeResults } from "../result-files.js";
import { loadStudy, type Study } from "../../study/study.js";
import { ProgressDisplay, watchingIdleness } from "../progress.js";
import { summarize } from "../summary.js";
import { interruption, printJson, STATUS } from "../terminal.js";
import {
  folderOf,
  keepingFailures,
  queueIdentity,
  replayCommand,
  safeWorkers,
  type FolderOption,
} from "../workspace.js";

export interface RunOptions extends FolderOption {
  readonly workers?: number;
  readonly budget?: number;
  readonly queue?: string;
  readonly fresh?: boolean;
  readonly quiet?: boolean;
  readonly json?: boolean;
}

const QUEUED_AT_ONCE = 1000;

/** The command that runs this kind of study. `run` takes every kind. */
export const runner = (kind: Kind) => (path: string, options: RunOptions) => run(path, options, kind);

async function run(path: string, options: RunOptions, kind: Kind): Promise<number> {
  const signal = interruption();
  const study = await loadStudy(path, { budget: options.budget }, 0, kind);
  if (kind !== "optimize" && study.kind !== kind)
    throw new InputError(`${path} is a study for "${commandFor(study.kind)}".`);
  if (!options.queue) study.model.checkRunnable();
  return runStudy(study, options, signal);
}

export function howToResume(): string {
  const words = process.argv.slice(2).map(withoutPassword);
  return `Finished runs are kept. To resume: stillpoint ${quoteWords(words.filter((word) => word !== "--fresh"))}`;
}

function howToPick(path: string, { out }: FolderOption): string {
  const command = quoteWords(["stillpoint", "pick", path, ...(out ? ["--out", out] : [])]);
  return `To refine the knee: ${command}. For another design, add its number.`;
}

/** Before a prediction, a finished study is left as it is, standard output stays free, and a queue keeps its workers. */
export async function runStudy(
  study: Study,
  options: RunOptions,
  signal: AbortSignal,
  isBeforePrediction = false,
): Promise<number> {
  const { path } = study;
  const folder = folderOf(path, options);
  const display = new ProgressDisplay(options.quiet === true);
  if (options.fresh && namesOwnRuns(study.identity, journalIn(folder))) throw new InputError(OWN_RUNS.fresh);
  const old = options.fresh && setAside(folder);
  if (old) display.say(`Starting again. The old journal is now ${old}`);
  const { driver, close } = openDriver(study.task, study.identity, journalIn(folder));
  const sayHowToResume = () => display.say(howToResume());
  const isFinished = () => !driver.isWaiting && !isBeforePrediction;
  const summaryOf = ({ result, epochs }: ReturnType<typeof withResult>) => {
    // A prediction ends with the study's warnings.
    const areQuoted = isBeforePrediction && !options.json && !isUnfinished(result);
    const [definition, { strategy }] = [definitionOf(study.identity), study.identity];
    return summarize(areQuoted ? { ...result, warnings: [] } : result, definition, strategy, epochs.at(-1)?.budget);
  };
  const howToReplay = () => `To repeat the first failed run: ${replayCommand(path, driver.firstFailure!.id, options)}`;
  try {
    if (driver.result && isBeforePrediction) {
      display.say(summaryOf(withResult(path, folder, driver.result)));
      return STATUS.done;
    }
    if (driver.result)
      display.say(`This study has finished; a larger --budget would continue it, and --fresh would start it again.`);
    else if (driver.evaluations > 0) display.say(`Resuming after ${driver.evaluations} runs.`);
    if (driver.evaluations === 0)
      for (const { message } of placeholderFindings(study)) display.say(`Warning: ${message}`);
    if (!driver.result) for (const { sentence } of driver.notices) display.say(sentence);
    const found = driver.result ?? (await simulate(study, driver, options, display, { signal, isFinished }));
    const contents = withResult(path, folder, found);
    const { result } = contents;
    display.end();
    if (isBeforePrediction) display.say(summaryOf(contents));
    else if (options.json) printJson(result);
    else console.log(summaryOf(contents));
    await writeResults(path, folder, contents);
    if (driver.firstFailure) display.say(howToReplay());
    if (!isBeforePrediction) display.say(`Results are in ${folder}; open report.html there.`);
    if (!isUnfinished(result)) {
      if (study.kind === "front" && (result as NamedFront).front.length > 0) display.say(howToPick(path, options));
      return STATUS.done;
    }
    sayHowToResume();
    return signal.aborted ? STATUS.interrupted : STATUS.noResult;
  } catch (error) {
    display.end();
    if (!(error instanceof StudyError)) throw error;
    if (!signal.aborted) {
      const allFailed = driver.firstFailure && driver.failures === driver.evaluations;
      throw allFailed ? new StudyError(`${error.message}\n${howToReplay()}`) : error;
    }
    display.say(error.message);
    sayHowToResume();
    return STATUS.interrupted;
  } finally {
    close();
  }
}

interface Session {
  readonly workspace: Workspace;
  /** Whether a queue's workers may go home. */
  readonly isFinished: () => boolean;
  readonly say: (message: string) => void;
  readonly signal: AbortSignal;
}

/** Starts the study's simulator, or joins its queue, for as long as `use` takes. */
export async function withSimulator<Result>(
  study: Study,
  { workspace, isFinished, say, signal }: Session,
  options: RunOptions,
  use: (executor: Executor, workers: number) => Promise<Result>,
): Promise<Result> {
  const folder = folderOf(study.path, options);
  const workers = options.queue ? (options.workers ?? QUEUED_AT_ONCE) : safeWorkers(study, options.workers ?? 1, say);
  let simulator: Simulator;
  if (options.queue) {
    const { queueSimulator } = await import("../../run/queue/coordinator.js");
    simulator = await queueSimulator({
      address: options.queue,
      study: queueIdentity(study),
      owner: `${hostname()} ${resolve(folder)}`,
      isFinished,
      signal,
      log: say,
    });
  } else simulator = study.model.start(workspace);
  try {
    return await use(simulator.executor, workers);
  } finally {
    await simulator.close();
    // What a kill left behind goes too. Under a queue, the folder may be in use by workers.
    if (!options.queue) discardFolder(join(folder, WORK_FOLDER));
  }
}

function simulate(
  study: Study,
  driver: Driver<AnyResult>,
  options: RunOptions,
  display: ProgressDisplay,
  { signal, isFinished }: Pick<Session, "signal" | "isFinished">,
): Promise<AnyResult> {
  const workspace = keepingFailures(study, folderOf(study.path, options));
  return withSimulator(study, { workspace, isFinished, say: display.say, signal }, options, (plain, workers) => {
    if (options.queue && study.batch === 1)
      display.say("With batch: 1, few runs are asked for at once. Set batch to the number of workers.");
    const advise = () =>
      display.say(`Workers are often idle. Put "batch: ${workers}" in the study file to keep them busy.`);
    const executor = !options.queue && study.batch < workers ? watchingIdleness(plain, workers, advise) : plain;
    return execute(driver, executor, { workers, signal, onProgress: display.update });
  });
}
