import { mkdirSync, renameSync } from "node:fs";
import { dirname, relative } from "node:path";
import { InputError, messageOf, StudyError } from "../../core/messages/errors.js";
import type { Finding } from "../../core/messages/findings.js";
import type { ParameterValues } from "../../core/space/space.js";
import type { Epoch, Store } from "../driver.js";
import type { Run } from "../task.js";
import { unusedEnding } from "../whole-files.js";
import { Appender } from "./appender.js";
import { definitionOf, type Identity } from "./identity.js";
import { acquireLock, type Lock } from "./lock.js";
import { changeOfSimulator, differences, encodeRecord, FORMAT, readJournal } from "./records.js";
import type { JournalContents, JournalRecord } from "./records.js";

/** An append-only file of a study's runs, held by one writer. */
export class Journal implements Store {
  readonly changes: readonly string[];
  readonly notices: Finding[];
  private contents: JournalContents;
  private appender: Appender | undefined;
  private readonly lock: Lock;
  /** Records that go in before the next one. Holding them back leaves a refused or finished study's file untouched. */
  private readonly waiting: JournalRecord[] = [];

  constructor(
    readonly path: string,
    private readonly identity: Identity,
  ) {
    try {
      mkdirSync(dirname(path), { recursive: true });
      this.lock = acquireLock(path);
    } catch (error) {
      throw error instanceof InputError
        ? error
        : new InputError(`Cannot write the journal ${path}: ${messageOf(error)}`);
    }
    try {
      this.contents = readJournal(path);
      this.reconcile();
    } catch (error) {
      this.lock.release();
      throw error;
    }
    this.changes = this.contents.strategy ? differences(this.contents.strategy, identity.strategy) : [];
    this.notices = this.contents.notices;
  }

  get epochs(): readonly Epoch[] {
    return this.contents.epochs;
  }

  get runs(): readonly Run[] {
    return this.contents.runs;
  }

  get result(): unknown {
    return this.contents.result;
  }

  addEpoch(epoch: Epoch): void {
    this.append({ type: "epoch", ...epoch, strategy: this.identity.strategy });
  }

  addRun(run: Run, parameters: ParameterValues): void {
    this.append({ type: "run", ...run, parameters });
  }

  addResult(result: unknown): void {
    this.append({ type: "result", result });
  }

  abandon(): void {
    this.append({ type: "abandoned" });
  }

  /** Keeps the file under another name, so that a mended study starts afresh instead of replaying its failures. */
  private setAside(): void {
    renameSync(this.path, this.path + unusedEnding([this.path], "failed"));
    this.contents = readJournal(this.path);
  }

  close(): void {
    this.appender?.close();
    this.lock.release();
  }

  /** What forbids going on with this journal. A change that is the release's doing only leaves a notice. */
  private changesOfDefinition(): string[] {
    const { question, formerMeaning: meaning } = this.identity;
    const { definition: stored, notices, sources = {}, sourceFolder, abandoned } = this.contents;
    const changed = stored ? differences(stored, definitionOf(this.identity)) : [];
    const isFormer = meaning !== undefined && differences(stored, definitionOf({ question, meaning })).length === 0;
    if (changed.length === 0 || !isFormer || abandoned || this.runs.every((run) => run.value === undefined))
      return changed;
    const notice =
      `The program now gets numbers as they are typed in the study file, which earlier runs did not: ${changed.join("; ")}. ` +
      "If that changes the outputs, start again with --fresh.";
    if (notices.every(({ sentence }) => sentence !== notice)) {
      this.waiting.push({ type: "sources", digests: sources, folder: sourceFolder, notice });
      notices.push(changeOfSimulator(notice));
    }
    return [];
  }

  private reconcile(): void {
    const { meaning, sources = {}, format = FORMAT } = this.identity;
    const changed = this.changesOfDefinition();
    if (this.contents.abandoned || (changed.length > 0 && this.runs.every((run) => run.value === undefined)))
      this.setAside();
    else if (changed.length > 0) {
      const stored = this.contents.definition!;
      const doRunsHold = Object.keys(meaning).every((key) => differences(stored[key], meaning[key]).length === 0);
      throw new InputError(
        `The study has changed since ${this.path} was written: ${changed.join("; ")}. ` +
          "Undo the change, or start a new journal (--fresh or --out). " +
          (doRunsHold
            ? "Naming the old one as priorRuns brings its runs in."
            : "If the simulator's outputs are as they were, naming the old one as priorRuns brings its runs in."),
      );
    }
    if (!this.contents.definition)
      this.waiting.push({ type: "study", format, definition: definitionOf(this.identity) });

    const before = this.contents.sources ?? {};
    if (differences(before, sources).length === 0) return;
    const edited = Object.keys(before).filter((name) => before[name] !== sources[name]);
    const notice =
      edited.length > 0 && this.runs.length > 0
        ? `${edited.join(", ")} changed after ${this.runs.length} runs. If that changed the outputs, start again with --fresh.`
        : undefined;
    const { sourceFolder } = this.identity;
    const folder = sourceFolder && relative(dirname(this.path), sourceFolder);
    this.waiting.push({ type: "sources", digests: sources, folder, notice });
    if (notice) this.contents.notices.push(changeOfSimulator(notice));
  }

  private append(record: JournalRecord): void {
    const text = Buffer.from([...this.waiting, record].map(encodeRecord).join(""));
    try {
      this.appender ??= new Appender(this.path, this.lock, this.contents);
      this.appender.append(text);
    } catch (error) {
      const advice = "The runs recorded so far are safe; mend the cause and run the study again to resume.";
      throw new StudyError(`Cannot write to the journal ${this.path}: ${messageOf(error)}. ${advice}`, {
        cause: error,
      });
    }
    this.waiting.length = 0;
  }
}
