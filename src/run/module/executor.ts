// Runs a module in worker threads, where even an endless loop can be timed out.
// Tinypool is not used: it never learns that a task's thread called process.exit.
import { Worker } from "node:worker_threads";
import { codeOf, InputError, messageOf } from "../../core/messages/errors.js";
import { timeoutTimer } from "../command/process.js";
import type { Simulator } from "../execute.js";
import { isShortage, MachineFault, outlastingFaults } from "../machine-fault.js";
import { endThread } from "./children.js";
import type { Ready, Report } from "./thread.js";

/** The thread's next message. If it rejects, the thread is of no further use. */
function nextMessage(thread: Worker, signal: AbortSignal, timeout?: number): Promise<unknown> {
  const listening = new AbortController();
  return new Promise((resolve, reject) => {
    const exited = (status: number) => reject(new Error(`it ended its thread with status ${status}`));
    const timer = timeoutTimer(timeout, () => reject(new Error(`it timed out after ${timeout} s`)));
    thread.on("message", resolve).on("error", reject).on("exit", exited);
    signal.addEventListener("abort", () => reject(new Error("it was interrupted")), { signal: listening.signal });
    if (signal.aborted) reject(new Error("it was interrupted"));
    listening.signal.onabort = () => {
      clearTimeout(timer);
      thread.off("message", resolve).off("error", reject).off("exit", exited);
    };
  }).finally(() => listening.abort());
}

export function moduleSimulator(path: string, timeout: number | undefined, log?: (message: string) => void): Simulator {
  const idle = new Set<Worker>();
  const loaded = new WeakMap<Worker, Ready>();
  const executor = outlastingFaults(async (job, signal, diagnose) => {
    let [thread] = idle;
    let report: Report;
    try {
      if (!idle.delete(thread)) {
        thread = new Worker(new URL("./thread.js", import.meta.url), { workerData: path });
        // A thread that dies between runs is simply not used again.
        thread.on("error", () => idle.delete(thread)).on("exit", () => idle.delete(thread));
        loaded.set(thread, (await nextMessage(thread, signal)) as Ready);
      }
      thread.postMessage(job);
      report = (await nextMessage(thread, signal, timeout)) as Report;
      idle.add(thread);
    } catch (error) {
      if (thread) await endThread(thread, loaded.get(thread)?.folder);
      if (loaded.has(thread) || signal.aborted) return { ok: false, reason: `${path}: ${messageOf(error)}` };
      const reason = `The module ${path} cannot be loaded: ${messageOf(error)}`;
      const isShort = isShortage(codeOf(error)) || codeOf(error) === "ERR_WORKER_INIT_FAILED";
      throw isShort ? new MachineFault("shortage", reason) : new InputError(reason);
    }
    const { reply, symptoms } = report;
    if (!reply.ok && symptoms) await diagnose(`${path}: ${reply.reason}`, symptoms);
    return reply;
  }, log);
  return { executor, close: async () => void (await Promise.all([...idle].map((thread) => thread.terminate()))) };
}
