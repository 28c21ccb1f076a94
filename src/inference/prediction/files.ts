// Where a prediction is kept: beside its study's journal.
import { existsSync, readFileSync, renameSync } from "node:fs";
import { dirname, join } from "node:path";
import { withFindings } from "../../core/messages/findings.js";
import { digest, journalIn } from "../../run/journal/records.js";
import { unusedEnding, writeWhole } from "../../run/whole-files.js";
import type { Posterior } from "../posterior/types.js";
import { predictionTable } from "./table.js";
import type { Prediction } from "./types.js";

/** `journal` is the study's. The library's journals may share a folder, so their names lead. */
export function predictionFiles(journal: string): { journal: string; json: string; csv: string } {
  const folder = dirname(journal);
  const stem = join(journal) === journalIn(folder) ? join(folder, "prediction") : `${journal}.prediction`;
  return { journal: `${stem}.jsonl`, json: `${stem}.json`, csv: `${stem}.csv` };
}

export function savePrediction(journal: string, prediction: Prediction): void {
  const { json, csv } = predictionFiles(journal);
  writeWhole(json, [`${JSON.stringify(prediction, undefined, 2)}\n`]);
  writeWhole(csv, predictionTable(prediction));
}

/** Whoever deletes a study's journal means to start again, perhaps with another simulator, and its prediction must too. */
export function setAsideOrphanedRuns(journal: string): void {
  const orphan = predictionFiles(journal).journal;
  if (existsSync(journal) || !existsSync(orphan)) return;
  renameSync(orphan, orphan + unusedEnding([orphan], "old"));
}

export const digestOfPosterior = ({ draws }: Pick<Posterior, "draws">): string => digest(JSON.stringify(draws));

/**
 * The last prediction of the study with this journal, if it was made from this posterior. A number that was NaN is null.
 * A file that is missing or damaged counts as none, since `stillpoint predict` rebuilds it without new runs.
 */
export function latestPrediction(journal: string, posterior: Posterior | undefined): Prediction | undefined {
  if (!posterior) return undefined;
  try {
    const prediction = JSON.parse(readFileSync(predictionFiles(journal).json, "utf8")) as Prediction;
    return prediction.posteriorDigest === digestOfPosterior(posterior) ? withFindings(prediction) : undefined;
  } catch {
    return undefined;
  }
}
