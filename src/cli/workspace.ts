// Where a command keeps a study's files, and the commands that lead back to them.
import { join, resolve } from "node:path";
import { judge } from "../run/answers.js";
import type { Workspace } from "../run/command/executor.js";
import { quoteWords } from "../run/command/words.js";
import type { Json } from "../run/journal/records.js";
import { defaultFolder, type Study } from "../study/study.js";

export interface FolderOption {
  readonly out?: string;
}

export const folderOf = (path: string, { out }: FolderOption): string => out ?? defaultFolder(path);

/** Keeps the files of each run that fails, whether in the simulator or for an answer that the study cannot use. */
export function keepingFailures({ task }: Study, folder: string): Workspace {
  return {
    root: resolve(folder),
    keptFolder: (job, reply) =>
      judge(task, reply, job.parameters).value === undefined
        ? join(resolve(folder), "failed", `run-${job.id}`)
        : undefined,
  };
}

/** Runs that would overwrite each other's output file are made one at a time. */
export function safeWorkers({ model }: Study, wanted: number, say: (message: string) => void): number {
  if (wanted === 1 || !model.sharedOutputFile) return wanted;
  say(`Every run writes ${model.sharedOutputFile} in one folder, so runs are made one at a time. Set isolate: true.`);
  return 1;
}

/** What a worker's copy of a study must share with the coordinator's. */
export function queueIdentity({ identity }: Study): Json {
  return { ...identity.definition, files: identity.sources };
}

export function replayCommand(path: string, id: number, { out }: FolderOption): string {
  return quoteWords(["stillpoint", "replay", path, String(id), ...(out ? ["--out", out] : [])]);
}
