// Where a command keeps a study's files, and the commands that lead back to them.
import { closeSync, openSync, readSync, statSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { InputError } from "../core/messages/errors.js";
import { judge } from "../run/answers.js";
import type { Workspace } from "../run/command/executor.js";
import { quoteWords } from "../run/command/words.js";
import { definitionOf } from "../run/journal/identity.js";
import { journalIn, looksLikeJournal, readJournal, type JournalContents, type Json } from "../run/journal/records.js";
import type { Job, Reply, Tally, Task } from "../run/task.js";
import { defaultFolder, type Study } from "../study/study.js";
import { notingEdits } from "./edits.js";
import { printable } from "./terminal.js";

export interface FolderOption {
  readonly out?: string;
}

export const folderOf = (path: string, { out }: FolderOption): string => out ?? defaultFolder(path);

function isJournal(path: string): boolean {
  if (!statSync(path, { throwIfNoEntry: false })?.isFile()) return false;
  const [descriptor, opening] = [openSync(path, "r"), Buffer.alloc(64)];
  const length = readSync(descriptor, opening);
  closeSync(descriptor);
  return length === opening.length && looksLikeJournal(opening);
}

/** The journal of a study that is named by its file, by its output folder, or by the journal itself. */
export function findJournal(
  target: string,
  options: FolderOption,
): { folder: string; path: string; contents: JournalContents } {
  const isFolder = statSync(target, { throwIfNoEntry: false })?.isDirectory();
  const path = isJournal(target) ? target : journalIn(isFolder ? target : folderOf(target, options));
  const contents = readJournal(path);
  if (!contents.definition)
    throw new InputError(`There is no journal in ${dirname(path)}. Has the study been run, or is it in another --out?`);
  const studyPath = isFolder || path === target ? undefined : target;
  return { folder: dirname(path), path, contents: notingEdits(contents, dirname(path), studyPath) };
}

/** Whether in the simulator, or for an answer that the study cannot use. */
export const hasFailed = (task: Task<Tally>, { parameters, seed }: Job, reply: Reply): boolean =>
  judge(task, reply, parameters, seed).value === undefined;

/** Keeps the files of each run that fails. */
export function keepingFailures({ task }: { readonly task: Task<Tally> }, folder: string, prefix = ""): Workspace {
  return {
    root: resolve(folder),
    keptFolder: (job, reply) =>
      hasFailed(task, job, reply) ? join(resolve(folder), "failed", `${prefix}run-${job.id}`) : undefined,
    log: (message) => console.error(printable(message)),
  };
}

/** Runs that would overwrite each other's output file are made one at a time. */
export function safeWorkers({ model }: Study, wanted: number, say: (message: string) => void): number {
  if (wanted === 1 || !model.sharedOutputFile) return wanted;
  say(`Every run writes ${model.sharedOutputFile} in one folder, so runs are made one at a time. Set isolate: true.`);
  return 1;
}

/** Rises when coordinators and workers change how they talk, so that a worker of another release is refused. */
const QUEUE_FORMAT = 2;

/** What a worker's copy of a study must share with the coordinator's. */
export function queueIdentity({ identity }: Study): Json {
  return { ...definitionOf(identity), files: identity.sources, queueFormat: QUEUE_FORMAT };
}

export function replayCommand(path: string, id: number, { out }: FolderOption): string {
  return quoteWords(["stillpoint", "replay", path, String(id), ...(out ? ["--out", out] : [])]);
}
