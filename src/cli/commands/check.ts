import { mkdirSync } from "node:fs";
import { join, resolve } from "node:path";
import { showDuration } from "../../core/messages/format.js";
import type { Executor } from "../../run/execute.js";
import { MachineFault } from "../../run/machine-fault.js";
import { patternFindings } from "../../study/check/command.js";
import { CHECK_RUNS, examine, FRESH_RUNS } from "../../study/check/examination.js";
import { CHECK_PROGRESS } from "../../study/check/parallel.js";
import type { Remark } from "../../study/check/remark.js";
import { loadStudy } from "../../study/study.js";
import { ProgressDisplay } from "../progress.js";
import { interruption, printable, printJson, STATUS } from "../terminal.js";
import { folderOf, hasFailed, type FolderOption } from "../workspace.js";

type CheckOptions = FolderOption & {
  readonly workers?: number;
  readonly budget?: number;
  readonly quiet?: boolean;
  readonly json?: boolean;
};

function verdictOf(findings: readonly Remark[]): string {
  if (findings.some(({ level }) => level === "problem")) return "Mend the problems first.";
  const { length } = findings.filter(({ level }) => level === "warning");
  return length === 0
    ? "Ready to run."
    : `Read the ${length > 1 ? `${length} warnings` : "warning"} before you run it.`;
}

export async function check(path: string, options: CheckOptions): Promise<number> {
  const signal = interruption();
  const study = await loadStudy(path, { budget: options.budget });
  const root = resolve(folderOf(path, options), "check");
  const matches: { output: string; count: number }[] = [];
  const { model } = study;
  const keptFolders = new Map<number, string>();
  const start = () =>
    model.start({
      root,
      onMatches: (output, count) => matches.push({ output, count }),
      keptFolder(job, reply) {
        if (hasFailed(study.task, job, reply)) keptFolders.set(job.id, join(root, `run-${job.id}`));
        return keptFolders.get(job.id);
      },
    });
  const simulator = start();
  mkdirSync(root, { recursive: true });
  const display = new ProgressDisplay(options.quiet === true);
  const planned = CHECK_RUNS + (model.isLongLived ? FRESH_RUNS : 0);
  const shown =
    (executor: Executor): Executor =>
    (job, jobSignal) => {
      display.show(`${CHECK_PROGRESS} ${job.id} of ${Math.max(planned, job.id)}`);
      // A missing solver is a finding here, as any failure is.
      return executor(job, jobSignal).catch((error) => {
        if (error instanceof MachineFault) return { ok: false, reason: error.reason };
        throw error;
      });
    };
  const afresh: Executor = (job, jobSignal) => {
    const another = start();
    return another.executor(job, jobSignal).finally(() => another.close());
  };
  const examination = examine(
    study,
    shown(simulator.executor),
    keptFolders,
    signal,
    model.isLongLived ? shown(afresh) : undefined,
  );
  const { findings, runs, seconds } = await examination.finally(() => {
    display.end();
    return simulator.close();
  });
  if (signal.aborted) return STATUS.interrupted;

  findings.push(...patternFindings(study, matches));
  if (seconds !== undefined) {
    const { workers = 1 } = options;
    const { budget } = study.task;
    const busy = Math.min(workers, study.batch);
    const advice =
      busy < workers ? ` With "batch: ${workers}", about ${showDuration((seconds * budget) / workers)}.` : "";
    const forecast = `${budget} runs will take about ${showDuration((seconds * budget) / busy)} on ${workers} worker`;
    const message = `A run takes ${showDuration(seconds)}, so ${forecast}${workers > 1 ? "s" : ""}.${advice}`;
    findings.push({ topic: "time", level: "ok", message });
  }
  const ok = findings.every(({ level }) => level !== "problem");
  if (options.json) printJson({ ok, runs, secondsPerRun: seconds, findings });
  else {
    for (const { level, message } of findings) console.log(`${level.padEnd(8)} ${printable(message)}`);
    console.log(`${verdictOf(findings)} The check made ${runs} runs.`);
  }
  return ok ? STATUS.done : STATUS.noResult;
}
