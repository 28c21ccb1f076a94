import { existsSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { InputError } from "../core/messages/errors.js";
import { judge } from "../run/answers.js";
import { commandWords, STANDARD_ERROR_FILE } from "../run/command/executor.js";
import { quoteWords } from "../run/command/words.js";
import { differences } from "../run/journal/records.js";
import { loadStudy, UNLIMITED } from "../study/study.js";
import { interruption, printable, printJson, showValues, STATUS } from "./terminal.js";
import { findJournal, type FolderOption } from "./workspace.js";

export async function replay(path: string, id: number, options: FolderOption & { json?: boolean }): Promise<number> {
  const signal = interruption();
  const { model, task, identity } = await loadStudy(path, { budget: UNLIMITED });
  const { folder, contents } = findJournal(path, options);
  const recorded = contents.runs.find((run) => run.id === id);
  if (!recorded) throw new InputError(`The journal has no run ${id}; it holds ${contents.runs.length} runs.`);
  const changes = differences(contents.definition, identity.definition);
  if (changes.length > 0) console.error(`The study has changed since that run: ${changes.join("; ")}.`);

  const job = { id, parameters: recorded.parameters, seed: recorded.seed };
  const kept = join(resolve(folder), "replayed", `run-${id}`);
  const full = model.completed(job);
  console.error(`Run ${id}: ${showValues(full.parameters, 17).join(", ")}; seed ${job.seed}`);
  if (model.command) console.error(`Command: ${printable(quoteWords(commandWords(model.command, full)))}`);
  const simulator = model.start({ root: resolve(folder), keptFolder: () => kept });
  const reply = await simulator.executor(job, signal).finally(() => simulator.close());
  if (signal.aborted) return STATUS.interrupted;
  // A run whose derived values are not finite never starts, and leaves no files.
  if (model.keepsStreams && existsSync(kept)) {
    process.stderr.write(printable(readFileSync(join(kept, STANDARD_ERROR_FILE), "utf8")));
    console.error(`Its files are in ${kept}`);
  }

  const now = judge(task, reply, job.parameters, job.seed);
  const show = ({ value, error }: typeof now) => (value === undefined ? `failed: ${printable(error!)}` : String(value));
  if (options.json) printJson({ ...job, ...now, recorded: { value: recorded.value, error: recorded.error } });
  else console.log(`Now: ${show(now)}\nIn the journal: ${show(recorded)}`);
  return now.value === undefined ? STATUS.noResult : STATUS.done;
}
