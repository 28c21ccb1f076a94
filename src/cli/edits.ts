// A simulator that was edited after its runs were made, and starting again.
import { existsSync, renameSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { messageOf, StudyError } from "../core/messages/errors.js";
import { finding, warned } from "../core/messages/findings.js";
import { acquireLock } from "../run/journal/lock.js";
import { journalIn, type JournalContents } from "../run/journal/records.js";
import { unusedEnding } from "../run/whole-files.js";
import type { AnyResult } from "../study/question.js";
import { editedSources } from "../study/simulator/sources.js";

/** The simulator's files that are no longer those that made the journal's last runs. */
export function editedIn(
  { runs, sources = {}, sourceFolder = ".." }: JournalContents,
  folder: string,
  studyPath?: string,
): string[] {
  // Older journals do not say where the sources are. By default they are one folder up.
  const start = studyPath === undefined ? resolve(folder, sourceFolder) : dirname(studyPath);
  return runs.length > 0 ? editedSources(start, sources) : [];
}

/**
 * A journal's contents, with a warning if the simulator's files are no longer those that made its runs. The journal
 * keeps no record of it, so undoing the edit ends the warning.
 */
export function notingEdits(
  contents: JournalContents,
  folder: string,
  studyPath?: string,
  result = contents.result as AnyResult | undefined,
): JournalContents & { result?: AnyResult } {
  const edited = editedIn(contents, folder, studyPath);
  if (edited.length === 0) return { ...contents, result };
  const edit = finding(
    "simulator-changed",
    edited.join(", "),
    `${edited.join(", ")} changed after these runs were made, so they describe the simulator as it was. ` +
      "If that changed the outputs, start again with stillpoint run --fresh, which keeps the old journal.",
  );
  return {
    ...contents,
    notices: [edit, ...contents.notices],
    result: result && { ...result, ...warned([edit, ...result.findings]) },
  };
}

/** What would otherwise pass for the new study's, or be overwritten by it. */
const RESULTS = [
  "result.json",
  "runs.csv",
  "draws.csv",
  "front.csv",
  "report.html",
  "acceptable.csv",
  "prediction.jsonl",
  "prediction.json",
  "prediction.csv",
  "failed",
];

/** Renames a study's journal and results, and gives the journal's new path. A running study is refused. */
export function setAside(folder: string): string | undefined {
  const journal = journalIn(folder);
  if (!existsSync(journal)) return undefined;
  const lock = acquireLock(journal);
  try {
    // The journal goes last: if this is cut short, it can rebuild the rest.
    const paths = [...RESULTS.map((name) => join(folder, name)), journal];
    const ending = unusedEnding(paths, "old");
    for (const path of paths.filter((path) => existsSync(path))) renameSync(path, path + ending);
    return journal + ending;
  } catch (error) {
    throw new StudyError(`Cannot set ${journal} aside: ${messageOf(error)}`);
  } finally {
    lock.release();
  }
}
