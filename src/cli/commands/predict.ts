import { join } from "node:path";
import { warned, type Finding } from "../../core/messages/findings.js";
import { savePrediction } from "../../inference/prediction/files.js";
import type { PredictionRuns } from "../../inference/prediction/runs.js";
import { describePrediction } from "../../report/posterior/prediction-wording.js";
import { InputError, StudyError } from "../../core/messages/errors.js";
import { posteriorIn } from "../../report/posterior/wording.js";
import { definitionOf } from "../../run/journal/identity.js";
import { acquireLock } from "../../run/journal/lock.js";
import { differences, journalIn, readJournal, type JournalContents } from "../../run/journal/records.js";
import { commandFor } from "../../study/question.js";
import { loadStudy, type Study } from "../../study/study.js";
import { editedIn, notingEdits } from "../edits.js";
import { ProgressDisplay } from "../progress.js";
import { judgeEdit, type EditVerdict } from "../repeats.js";
import { writeResults } from "../result-files.js";
import { howToResume, runStudy, withSimulator, type RunOptions } from "./run.js";
import { interruption, printable, printJson, STATUS } from "../terminal.js";
import { folderOf, keepingFailures } from "../workspace.js";

const isNoticeIn = ({ notices }: JournalContents, { sentence }: Finding) =>
  notices.some((one) => one.sentence === sentence);

/** If the simulator was edited after any of the study's runs, finds whether that matters, before more runs are spent. */
async function checkEdits(
  study: Study,
  options: RunOptions,
  signal: AbortSignal,
  say: (message: string) => void,
): Promise<EditVerdict | undefined> {
  const folder = folderOf(study.path, options);
  const contents = readJournal(journalIn(folder));
  const runs = contents.runs.filter(({ value }) => value !== undefined);
  const edited = editedIn(contents, folder, study.path);
  // Opening the journal of a study that has changed in other ways gives the better message.
  const isSameStudy = differences(contents.definition, definitionOf(study.identity)).length === 0;
  if (runs.length === 0 || edited.length + contents.notices.length === 0 || !isSameStudy) return undefined;

  const files = edited.join(", ") || "The simulator";
  say(`${files} has changed, so a few of the study's runs are made again to see whether that matters.`);
  const session = { workspace: keepingFailures(study, folder, "repeated-"), isFinished: () => false, say, signal };
  const subject = { task: study.task, calibration: study.predictor!.calibration, files };
  const lock = acquireLock(journalIn(folder));
  try {
    return await withSimulator(study, session, options, (executor) => judgeEdit(subject, runs, executor, signal));
  } finally {
    lock.release();
  }
}

export async function predict(path: string, options: RunOptions): Promise<number> {
  const signal = interruption();
  const study = await loadStudy(path, { budget: options.budget });
  const { predictor, model, identity } = study;
  if (!predictor) throw new InputError(`${path} is a study for "${commandFor(study.kind)}", and has no posterior.`);
  predictor.checkPossible();
  if (!options.queue) model.checkRunnable();
  const display = new ProgressDisplay(options.quiet === true);
  const edit = options.fresh ? undefined : await checkEdits(study, options, signal, display.say);
  if (signal.aborted) {
    display.say(howToResume());
    return STATUS.interrupted;
  }
  const status = await runStudy(study, options, signal, true);
  if (status !== STATUS.done) return status;

  const folder = folderOf(path, options);
  const journal = journalIn(folder);
  const stored = readJournal(journal) as ReturnType<typeof notingEdits>;
  // What the repeated runs found takes the place of the general warning of an edit.
  const contents = edit ? stored : notingEdits(stored, folder, path);
  const { warnings, findings } = warned(
    contents.result!.findings.filter((one) => !(edit && isNoticeIn(contents, one))),
  );
  const posterior = posteriorIn(contents.result);
  if (!posterior)
    throw new StudyError(["The study gave no posterior, so there is no prediction.", ...warnings].join(" "));

  const complete = async (runs: PredictionRuns) => {
    if (runs.reused > 0) display.say(`${runs.reused} of the prediction's runs were made before.`);
    const { driver } = runs;
    if (driver.result) return;
    const workspace = keepingFailures(driver, folder, "prediction-");
    await withSimulator(
      study,
      { workspace, isFinished: () => !driver.isWaiting, say: display.say, signal },
      options,
      (executor, workers) => runs.complete(executor, { workers, signal, onProgress: display.update }),
    );
  };
  try {
    const keeping = { journal, simulator: model.meaning, sources: identity.sources };
    const made = await predictor.predict({ posterior, findings }, keeping, complete);
    const prediction = edit ? { ...made, ...warned([edit.finding, ...made.findings]) } : made;
    display.end();
    const cautions = prediction.warnings.map((warning) => `Warning: ${warning}`);
    const leading = edit && !edit.isHarmless ? cautions.splice(0, 1) : [];
    const lines = [...leading, ...describePrediction(prediction), ...cautions];
    if (options.json) printJson(prediction);
    else console.log(printable(lines.join("\n")));
    savePrediction(journal, prediction);
    await writeResults(path, folder, contents);
    display.say(`The forecasts are in ${join(folder, "prediction.csv")}`);
    display.say(`The report is ${join(folder, "report.html")}`);
    return STATUS.done;
  } catch (error) {
    display.end();
    if (!(error instanceof StudyError && signal.aborted)) throw error;
    display.say(error.message);
    display.say(howToResume());
    return STATUS.interrupted;
  }
}
