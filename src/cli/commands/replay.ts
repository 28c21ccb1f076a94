import { existsSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { InputError } from "../../core/messages/errors.js";
import type { ParameterValues } from "../../core/space/space.js";
import { judge } from "../../run/answers.js";
import { commandWords, STANDARD_ERROR_FILE } from "../../run/command/executor.js";
import { quoteWords } from "../../run/command/words.js";
import { definitionOf } from "../../run/journal/identity.js";
import { differences, type Json } from "../../run/journal/records.js";
import { isFront, objectiveReader, objectivesIn, type ObjectiveReader } from "../../study/objectives.js";
import { loadStudy, UNLIMITED } from "../../study/study.js";
import { interruption, printable, printJson, showValues, STATUS } from "../terminal.js";
import { findJournal, type FolderOption } from "../workspace.js";

/** A run's value of each objective, if the study has several. */
async function objectivesAt(definition: Json, run: Parameters<ObjectiveReader>[0]) {
  const values = isFront(definition) ? (await objectiveReader(definition))(run) : undefined;
  return values && Object.fromEntries(objectivesIn(definition).map(({ name }, k) => [name, values[k]]));
}

export async function replay(path: string, id: number, options: FolderOption & { json?: boolean }): Promise<number> {
  const signal = interruption();
  const { model, task, identity } = await loadStudy(path, { budget: UNLIMITED });
  const { folder, contents } = findJournal(path, options);
  const recorded = contents.runs.find((run) => run.id === id);
  if (!recorded) throw new InputError(`The journal has no run ${id}; it holds ${contents.runs.length} runs.`);
  const changes = differences(contents.definition, definitionOf(identity));
  if (changes.length > 0) console.error(`The study has changed since that run: ${changes.join("; ")}.`);

  const job = { id, parameters: recorded.parameters, seed: recorded.seed };
  const kept = join(resolve(folder), "replayed", `run-${id}`);
  const full = { ...job, parameters: model.derived.inputsOf(job) };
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
  const [values, recordedValues] = await Promise.all([
    objectivesAt(definitionOf(identity), { ...job, ...now }),
    objectivesAt(contents.definition!, recorded),
  ]);
  const show = ({ value, error }: typeof now, named?: ParameterValues) =>
    value === undefined ? `failed: ${printable(error!)}` : named ? showValues(named, 17).join(", ") : String(value);
  const { value, error } = recorded;
  if (options.json) printJson({ ...job, ...now, values, recorded: { value, values: recordedValues, error } });
  else console.log(`Now: ${show(now, values)}\nIn the journal: ${show(recorded, recordedValues)}`);
  return now.value === undefined ? STATUS.noResult : STATUS.done;
}
