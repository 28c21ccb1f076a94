// Runs a study's command: its folder, its templates, its answer, and what is kept when it fails.
import { cpSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { rm } from "node:fs/promises";
import { basename, dirname, isAbsolute, join, normalize, resolve } from "node:path";
import { codeOf, InputError, messageOf, StudyError } from "../../core/messages/errors.js";
import { LIMITS } from "../../core/messages/size-limits.js";
import { RunFailure } from "../answers.js";
import type { Executor } from "../execute.js";
import { isShortage, MachineFault, outlastingFaults } from "../machine-fault.js";
import type { Job, Reply } from "../task.js";
import { discardFolder, moveFolder } from "./folders.js";
import { answerOnLastLine, lastLinesOf, readMatches, searchedOutput, watchOutputFile, type Pattern } from "./output.js";
import { fill, percentAdvice, spelled, type PlaceholderValues, type Spelling } from "./placeholders.js";
import { runProcess, type ProcessEnd } from "./process.js";
import { quoteWords } from "./words.js";

export interface Template {
  readonly text: string;
  readonly encoding: BufferEncoding;
}

export interface OutputTable {
  /** Without a file, the table is sought in standard output. */
  readonly file?: string;
  /** Gives an output for each column, or a `RunFailure`. */
  read(text: string, source: string): Promise<Record<string, unknown>>;
}

export interface Command {
  readonly words: readonly string[];
  readonly spellings?: readonly Spelling[];
  readonly studyFolder: string;
  readonly timeout?: number;
  /** Whether each run has a folder of its own. */
  readonly isolate: boolean;
  readonly files: readonly string[];
  readonly templates: Readonly<Record<string, Template>>;
  /** Without a file, the pattern is sought in standard output. */
  readonly outputs?: Readonly<Record<string, Pattern & { readonly file?: string }>>;
  readonly table?: OutputTable;
}

export interface Workspace {
  /** Private folders are made under `WORK_FOLDER` here, and those worth keeping move to `keptFolder`. */
  readonly root: string;
  /** Where to keep a run's folder and streams; undefined to discard them. */
  keptFolder(job: Job, reply: Reply): string | undefined;
  /** Told when the machine cannot bear so many runs at once. */
  readonly log?: (message: string) => void;
  /** Told how often an output's pattern matched in a run. */
  readonly onMatches?: (output: string, count: number) => void;
}

export const STANDARD_ERROR_FILE = "stillpoint-stderr.txt";
export const WORK_FOLDER = "stillpoint-work";

export const leavesFolder = (path: string): boolean => isAbsolute(path) || /^\.\.($|[/\\])/.test(normalize(path));

/** The command's words and templates, with their placeholders unfilled. */
export const textsOf = ({ words, templates }: Command): string[] => [
  ...words,
  ...Object.values(templates).map(({ text }) => text),
];

function placeholderValues(command: Command, { parameters, seed }: Job): PlaceholderValues {
  return { ...spelled(parameters, command.spellings), seed, studydir: command.studyFolder };
}

export function commandWords(command: Command, job: Job): string[] {
  return command.words.map((word) => fill(word, placeholderValues(command, job)));
}

export function commandExecutor(command: Command, workspace: Workspace): Executor {
  return outlastingFaults(async (job, signal, diagnose) => {
    let folder = command.studyFolder;
    try {
      if (command.isolate) {
        mkdirSync(join(workspace.root, WORK_FOLDER), { recursive: true });
        // A fresh name, since a simulator orphaned by a kill may still be writing to the old one.
        folder = mkdtempSync(join(workspace.root, WORK_FOLDER, `run-${job.id}-`));
      }
      const { reply, ending } = await runIn(folder, command, job, signal, workspace);
      if (!reply.ok) await diagnose(reply.reason, { ...ending, complaint: ending?.errors.text() ?? "" });
      const kept = signal.aborted ? undefined : workspace.keptFolder(job, reply);
      if (kept) keepRun(kept, command.isolate ? folder : undefined, ending);
      else if (command.isolate) discardFolder(folder);
      return reply;
    } catch (error) {
      if (error instanceof MachineFault && command.isolate) await rm(folder, { recursive: true }).catch(() => {});
      if (error instanceof InputError || error instanceof MachineFault) throw error;
      // A full disk is no fault of these parameters, so it stops the study instead of spending its budget.
      const reason = `Cannot manage the files of run ${job.id}: ${messageOf(error)}`;
      if (isShortage(codeOf(error))) throw new MachineFault("shortage", reason);
      throw new StudyError(reason, { cause: error });
    }
  }, workspace.log);
}

async function runIn(folder: string, command: Command, job: Job, signal: AbortSignal, workspace: Workspace) {
  const values = placeholderValues(command, job);
  const words = commandWords(command, job);
  let ending: ProcessEnd | undefined;
  let readers: (readonly [file: string, read: () => string])[] = [];
  let reply: Reply;
  try {
    if (command.isolate) furnish(folder, command, values);
    const outputs = Object.entries(command.outputs ?? {});
    const { table } = command;
    const sources = [...outputs.map(([, source]) => source), ...(table ? [table] : [])];
    const files = new Set(sources.flatMap(({ file }) => file ?? []));
    readers = [...files].map((file) => [file, watchOutputFile(resolve(folder, fill(file, values)), file)] as const);
    const input = `${JSON.stringify({ parameters: job.parameters, seed: job.seed })}\n`;
    const outputBytes = sources.some(({ file }) => !file) ? LIMITS.searchedOutputBytes : undefined;
    ending = await runProcess({ words, folder, input, timeout: command.timeout, outputBytes }, signal);
    if (ending.fault) throw new RunFailure(ending.fault);

    const { output } = ending;
    const texts = new Map(readers.map(([file, read]) => [file, read()]));
    const printed = searchedOutput(output);
    const matches = outputs.map(([name, { file, ...pattern }]) => {
      const { value, count } = readMatches(file ? texts.get(file)! : printed.text, pattern, file ?? printed.source);
      workspace.onMatches?.(name, count);
      return [name, value] as const;
    });
    const columns = await table?.read(table.file ? texts.get(table.file)! : printed.text, table.file ?? printed.source);
    const answer = command.outputs || table ? { ...columns, ...Object.fromEntries(matches) } : answerOnLastLine(output);
    reply = { ok: true, answer };
  } catch (error) {
    if (!(error instanceof RunFailure)) throw error;
    const complaint = ending?.errors.text().trim().slice(-600);
    const what = ending?.fault ?? `gave no answer: ${error.message}`;
    const sentences = [
      `\`${quoteWords(words)}\` ${what}.`,
      percentAdvice(textsOf(command), Object.keys(values)),
      // Many solvers write their complaint into their report, and print nothing.
      complaint
        ? `Standard error ends: ${complaint}`
        : readers.map(([file, read]) => lastLinesOf(file, read)).find(Boolean),
    ];
    reply = { ok: false, reason: sentences.filter(Boolean).join(" ") };
  }
  return { reply, ending };
}

function furnish(folder: string, { files, templates, studyFolder }: Command, values: PlaceholderValues): void {
  for (const file of files) {
    const target = join(folder, leavesFolder(file) ? basename(file) : file);
    cpSync(resolve(studyFolder, file), target, { recursive: true, dereference: true });
  }
  for (const [file, { text, encoding }] of Object.entries(templates)) {
    mkdirSync(dirname(join(folder, file)), { recursive: true });
    writeFileSync(join(folder, file), fill(text, values, true), encoding);
  }
}

export function keepRun(
  target: string,
  folder: string | undefined,
  ending?: Pick<ProcessEnd, "output" | "errors">,
): void {
  rmSync(target, { recursive: true, force: true });
  mkdirSync(folder ? dirname(target) : target, { recursive: true });
  if (folder) moveFolder(folder, target);
  writeFileSync(join(target, "stillpoint-stdout.txt"), ending?.output.text().slice(-(2 ** 20)) ?? "");
  writeFileSync(join(target, STANDARD_ERROR_FILE), ending?.errors.text() ?? "");
}
