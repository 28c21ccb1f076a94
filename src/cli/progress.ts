// Progress on standard error: one line rewritten on a terminal, and ever sparser lines in a log.
import { showDuration, showNumber } from "../core/messages/format.js";
import { phaseName } from "../report/wording.js";
import type { Executor, Progress } from "../run/execute.js";
import { printable, showValues } from "./terminal.js";

function describe({ phase, evaluations, failures, budget, best, secondsLeft }: Progress): string {
  const parts = [`${phaseName(phase)}: ${evaluations}/${budget} runs${failures > 0 ? ` (${failures} failed)` : ""}`];
  if (phase !== "done") parts.push(`up to ${showDuration(Math.ceil(secondsLeft))} left`);
  // The search's own estimate would sit oddly beside the confirmed value that follows.
  // A posterior has no best point to show. The value may be a model's, and better than any run has given.
  if (best && phase !== "done" && phase !== "posterior")
    parts.push(`the search guesses ${showNumber(best.value, 5)} at ${showValues(best.x, 4).slice(0, 6).join(", ")}`);
  return parts.join(" | ");
}

export class ProgressDisplay {
  private readonly began = performance.now();
  private shown = { time: -Infinity, phase: "", tenth: 0 };
  private isLineOpen = false;

  constructor(private readonly isQuiet: boolean) {}

  readonly update = (progress: Progress): void => {
    if (this.isQuiet) return;
    const { stderr } = process;
    const now = {
      time: performance.now(),
      phase: progress.phase,
      tenth: Math.floor((10 * progress.evaluations) / progress.budget),
    };
    // A log gets each phase, each tenth of the budget, and between them a line every 10 seconds to 10 minutes.
    const pause = stderr.isTTY ? 100 : Math.min(600_000, Math.max(10_000, (now.time - this.began) / 10));
    if (now.time - this.shown.time < pause && now.phase === this.shown.phase && now.tenth === this.shown.tenth) return;
    this.shown = now;
    this.show(describe(progress));
  };

  /** On a terminal, the line takes the place of the last. */
  show(line: string): void {
    if (this.isQuiet) return;
    const { stderr } = process;
    this.isLineOpen = stderr.isTTY;
    stderr.write(stderr.isTTY ? `\r${line.slice(0, (stderr.columns || 80) - 1)}\x1b[K` : `${line}\n`);
  }

  readonly say = (message: string): void => {
    this.end();
    console.error(printable(message));
  };

  end(): void {
    if (this.isLineOpen) process.stderr.write("\n");
    this.isLineOpen = false;
  }
}

/** Calls `advise` once, if after some runs most of the workers' time has been idle. */
export function watchingIdleness(executor: Executor, workers: number, advise: () => void): Executor {
  const began = performance.now();
  let [busy, runs, hasAdvised] = [0, 0, false];
  return async (job, signal) => {
    const started = performance.now();
    const reply = await executor(job, signal);
    busy += performance.now() - started;
    if (!hasAdvised && ++runs >= 2 * workers && busy < 0.6 * workers * (performance.now() - began)) {
      hasAdvised = true;
      advise();
    }
    return reply;
  };
}
