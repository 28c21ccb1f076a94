import { statSync } from "node:fs";
import { warned } from "../../core/messages/findings.js";
import { showDuration, showNumber } from "../../core/messages/format.js";
import type { Definition } from "../../library/task.js";
import { bestRunOf, infeasibleRuns, limitsOf } from "../../report/search/limits.js";
import { seeksPosterior } from "../../report/posterior/wording.js";
import { phaseName } from "../../report/wording.js";
import { liveHolder } from "../../run/journal/lock.js";
import type { AnyResult } from "../../study/question.js";
import { summarize } from "../summary.js";
import { printable, printJson, showValues, STATUS } from "../terminal.js";
import { findJournal, type FolderOption } from "../workspace.js";

export async function status(target: string, options: FolderOption & { json?: boolean }): Promise<number> {
  const { path, contents } = findJournal(target, options);
  const { runs, epochs, definition, notices } = contents;
  const result = contents.result as AnyResult | undefined;
  const holder = liveHolder(path);
  const successes = runs.filter((run) => run.value !== undefined);
  const sign = definition!.goal === "maximize" ? -1 : 1;
  const isOptimization = definition!.kind === "optimize";
  const infeasible = infeasibleRuns(isOptimization ? await limitsOf(definition as Definition, runs) : [], runs);
  // A posterior is not a search for the best run.
  const best = isOptimization && !seeksPosterior(contents) ? bestRunOf(runs, sign, infeasible) : undefined;
  const report = {
    state: result ? "finished" : holder ? "running" : "stopped",
    phase: runs.at(-1)?.phase,
    evaluations: runs.length,
    failures: runs.length - successes.length,
    budget: epochs.at(-1)?.budget,
    bestRun: best && { id: best.id, x: best.parameters, value: best.value },
    ...warned(result?.findings ?? notices),
    result,
  };
  if (options.json) printJson(report);
  else if (result) console.log(`The study has finished.\n${summarize(result, definition!, {}, report.budget)}`);
  else {
    const { phase, evaluations, failures, budget, bestRun } = report;
    const failure = runs.findLast((run) => run.value === undefined);
    const idle = Math.max(0, Date.now() - statSync(path).mtimeMs) / 1000;
    const luck = definition!.noise === "none" ? "" : ", which may be luck";
    const lines = [
      holder
        ? `The study is running, as process ${holder.pid} on ${holder.host}.`
        : "The study is stopped. Run it again to resume.",
      `Runs: ${evaluations} of ${budget}, of which ${failures} failed; the last was ${showDuration(idle)} ago.`,
      phase && `Phase: ${phaseName(phase)}`,
      bestRun &&
        `Best single run${infeasible.has(best!) ? ", which misses a limit as all do" : luck}: ${showNumber(bestRun.value)} at ${showValues(bestRun.x).join(", ")}`,
      failure && `Latest failure: run ${failure.id}: ${printable(failure.error!)}`,
      ...report.warnings.map((warning) => `Warning: ${printable(warning)}`),
    ];
    console.log(lines.filter(Boolean).join("\n"));
  }
  return STATUS.done;
}
