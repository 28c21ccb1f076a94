// Keeps a simulator's workers busy with what the driver asks for.
import { setMaxListeners } from "node:events";
import { setImmediate } from "node:timers/promises";
import type { ParameterValues } from "../core/space/space.js";
import { MISSPELT } from "../core/messages/validation.js";
import type { Driver } from "./driver.js";
import type { Halt, Job, Reply, Tally } from "./task.js";

/** Makes one run. It rejects only if the whole study must stop, and settles soon after `signal` aborts. */
export type Executor = (job: Job, signal: AbortSignal) => Promise<Reply>;

/** An executor that holds threads or connections. */
export interface Simulator {
  readonly executor: Executor;
  close(): Promise<void>;
}

export interface Progress<X = ParameterValues> {
  readonly phase: string;
  readonly evaluations: number;
  readonly failures: number;
  readonly budget: number;
  /** The answer so far. Its value comes from the search, and so tends to flatter. */
  readonly best?: { readonly x: X; readonly value: number };
  /** If the whole budget is spent at the pace so far. */
  readonly secondsLeft: number;
}

export interface ExecutionOptions {
  readonly workers?: number;
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: Progress) => void;
}

/** So many failures in a row mean that the simulator has broken, and that the rest of the budget should be saved. */
export const FAILING_STREAK = 100;

export async function execute<Result extends Tally>(
  driver: Driver<Result>,
  executor: Executor,
  { workers = 1, signal, onProgress }: ExecutionOptions,
): Promise<Result> {
  const stop = new AbortController();
  // Every worker listens.
  setMaxListeners(0, stop.signal);
  const interrupt = () => stop.abort();
  if (signal?.aborted) interrupt();
  signal?.addEventListener("abort", interrupt);
  const [began, before] = [performance.now(), driver.evaluations];
  let [breathed, streak] = [began, 0];
  let halt: Halt = "interrupted";
  const errors: unknown[] = [];

  const report = () => {
    const { phase, evaluations, failures, task } = driver;
    const standing = driver.best();
    const best = standing && { x: task.parameters(standing.point), value: standing.value };
    const secondsLeft = ((performance.now() - began) / 1000 / (evaluations - before)) * (task.budget - evaluations);
    onProgress!({ phase, evaluations, failures, budget: task.budget, best, secondsLeft });
  };

  const work = async (jobs: Iterator<Job, void>, first: Job) => {
    for (let job: Job | void = first; job && !stop.signal.aborted; job = jobs.next().value) {
      const started = performance.now();
      const reply = await executor(job, stop.signal);
      // A run that we cut short has not failed; it is made again on resuming.
      if (stop.signal.aborted && !reply.ok) return;
      const run = driver.record(job.id, reply, Math.round((performance.now() - started) * 10) / 10_000);
      streak = run.value === undefined ? streak + Number(!driver.task.isRetry?.(run.point)) : 0;
      // A name that looks misspelt, before any run has worked, is a mistake in the study that no other point will mend.
      const isMistake =
        driver.failures === driver.evaluations && streak >= 3 && run.error!.includes(MISSPELT) && !driver.best();
      if (streak >= FAILING_STREAK || isMistake) {
        halt = "failing";
        stop.abort();
      }
      if (onProgress) report();
      // A synchronous objective would otherwise starve timers and signal handlers.
      if (performance.now() - breathed > 50) breathed = await setImmediate(performance.now());
    }
  };

  const fail = (error: unknown) => {
    errors.push(error);
    stop.abort();
  };
  while (!driver.result && !stop.signal.aborted) {
    const jobs = driver.pending();
    const working: Promise<void>[] = [];
    for (let job; working.length < workers && (job = jobs.next().value);) working.push(work(jobs, job).catch(fail));
    await Promise.all(working);
  }
  signal?.removeEventListener("abort", interrupt);
  if (errors.length > 0) throw errors[0];
  return driver.result ?? driver.unfinished(halt);
}
