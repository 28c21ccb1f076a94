// Runs made by hand or by a batch scheduler. Each call replays the journal, so nothing stays running between calls.
import { setTimeout as delay } from "node:timers/promises";
import { InputError } from "../../core/messages/errors.js";
import { LIMITS } from "../../core/messages/size-limits.js";
import { judge, RunFailure } from "../../run/answers.js";
import { commandWords } from "../../run/command/executor.js";
import { answerOnLastLine, parseAnswer } from "../../run/command/output.js";
import { Tail } from "../../run/command/process.js";
import type { Driver } from "../../run/driver.js";
import { definitionOf } from "../../run/journal/identity.js";
import { LockedError } from "../../run/journal/lock.js";
import { namesOwnRuns, OWN_RUNS } from "../../run/journal/prior-origin.js";
import { journalIn, readJournal } from "../../run/journal/records.js";
import { openDriver } from "../../run/open.js";
import type { Reply } from "../../run/task.js";
import { placeholderFindings } from "../../study/check/command.js";
import type { AnyResult } from "../../study/question.js";
import { withResult, writeResults } from "../result-files.js";
import { loadStudy, type Study } from "../../study/study.js";
import { csvLine } from "../../tables/csv.js";
import { summarize } from "../summary.js";
import { printable, printJson, STATUS } from "../terminal.js";
import { folderOf, type FolderOption } from "../workspace.js";

type AskTellOptions = FolderOption & { readonly budget?: number; readonly json?: boolean; readonly failed?: string };

/** Jobs of an array often finish together, so a call waits its turn. */
const LOCK_ATTEMPTS = 300;

async function withDriver(
  path: string,
  options: AskTellOptions,
  use: (driver: Driver<AnyResult>, study: Study) => void,
) {
  const folder = folderOf(path, options);
  // A budget given once with --budget holds for the calls that follow.
  const current = readJournal(journalIn(folder)).epochs.at(-1)?.budget ?? 0;
  const study = await loadStudy(path, { budget: options.budget }, current);
  for (let attempt = 1; ; attempt++) {
    try {
      const { driver, close } = openDriver(study.task, study.identity, journalIn(folder));
      try {
        use(driver, study);
        if (!driver.result) {
          if (namesOwnRuns(study.identity, journalIn(folder))) console.error(`Warning: ${OWN_RUNS.warning}`);
          return STATUS.done;
        }
        const contents = withResult(path, folder, driver.result);
        await writeResults(path, folder, contents);
        const summary = summarize(contents.result, definitionOf(study.identity), {}, contents.epochs.at(-1)?.budget);
        console.error(`The study has finished.\n${summary}`);
        return STATUS.done;
      } finally {
        close();
      }
    } catch (error) {
      if (!(error instanceof LockedError) || attempt === LOCK_ATTEMPTS) throw error;
      await delay(200);
    }
  }
}

export function ask(path: string, options: AskTellOptions): Promise<number> {
  return withDriver(path, options, (driver, study) => {
    const { model, names: own } = study;
    if (driver.evaluations === 0)
      for (const { message } of placeholderFindings(study)) console.error(`Warning: ${printable(message)}`);
    const jobs = [...driver.pending()].map((job) => ({ ...job, parameters: study.derived.inputsOf(job) }));
    const runs = jobs.map((job) => ({ ...job, command: model.command && commandWords(model.command, job) }));
    const names = [...own, ...Object.keys(model.derived.uncertain), ...model.derived.names];
    const rows = jobs.map(({ id, seed, parameters }) => [id, seed, ...names.map((name) => parameters[name])]);
    if (options.json) printJson({ runs, result: driver.result });
    else process.stdout.write([["run", "seed", ...names], ...rows].map(csvLine).join(""));
  });
}

export async function tell(
  path: string,
  id: number,
  answer: string | undefined,
  options: AskTellOptions,
): Promise<number> {
  if ((answer === undefined) === (options.failed === undefined))
    throw new InputError("Give either an answer or --failed.");
  const reply: Reply = answer === undefined ? { ok: false, reason: options.failed! } : await replyOf(answer);
  return withDriver(path, options, (driver, { task }) => {
    const job = [...driver.pending()].find((pending) => pending.id === id);
    // A slip of the hand should not cost the run.
    const slip = job && answer !== undefined && answer !== "-" && judge(task, reply, job.parameters, job.seed).error;
    if (slip) throw new InputError(`Nothing was recorded: ${slip}. If the run failed, use --failed.`);
    const { error } = driver.record(id, reply);
    console.error(`Recorded run ${id}${error === undefined ? "." : ` as failed: ${printable(error)}`}`);
  });
}

async function replyOf(answer: string): Promise<Reply> {
  try {
    if (answer !== "-") return { ok: true, answer: parseAnswer(answer.trim()) };
    const input = new Tail(LIMITS.answerBytes);
    for await (const chunk of process.stdin) input.add(chunk as Buffer);
    return { ok: true, answer: answerOnLastLine(input) };
  } catch (error) {
    if (error instanceof RunFailure) return { ok: false, reason: error.message };
    throw error;
  }
}
