import { join } from "node:path";
import { savePrediction } from "../calibration/prediction/files.js";
import type { PredictionRuns } from "../calibration/prediction/runs.js";
import { describePrediction } from "../calibration/prediction/wording.js";
import { InputError, StudyError } from "../core/messages/errors.js";
import { posteriorIn } from "../report/posterior/wording.js";
import { journalIn, readJournal } from "../run/journal/records.js";
import { commandFor } from "../study/question.js";
import { loadStudy } from "../study/study.js";
import { notingEdits } from "./edits.js";
import { ProgressDisplay } from "./progress.js";
import { writeResults } from "./result-files.js";
import { howToResume, runStudy, withSimulator, type RunOptions } from "./run.js";
import { interruption, printable, printJson, STATUS } from "./terminal.js";
import { folderOf, keepingFailures } from "./workspace.js";

export async function predict(path: string, options: RunOptions): Promise<number> {
  const signal = interruption();
  const study = await loadStudy(path, { budget: options.budget });
  const { predictor, model, identity } = study;
  if (!predictor) throw new InputError(`${path} is a study for "${commandFor(study.kind)}", and has no posterior.`);
  predictor.checkPossible();
  if (!options.queue) model.checkRunnable();
  const status = await runStudy(study, options, signal, true);
  if (status !== STATUS.done) return status;

  const folder = folderOf(path, options);
  const journal = journalIn(folder);
  const contents = notingEdits(readJournal(journal), folder, path);
  const { warnings } = contents.result!;
  const posterior = posteriorIn(contents.result);
  if (!posterior)
    throw new StudyError(["The study gave no posterior, so there is no prediction.", ...warnings].join(" "));

  const display = new ProgressDisplay(options.quiet === true);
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
    const keeping = { journal, simulator: model.definition, sources: identity.sources };
    const prediction = await predictor.predict({ posterior, warnings }, keeping, complete);
    display.end();
    const lines = [...describePrediction(prediction), ...prediction.warnings.map((warning) => `Warning: ${warning}`)];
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
