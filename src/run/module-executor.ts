// Runs a module in worker threads, where even an endless loop can be timed out.
// Tinypool is not used: it never learns that a task's thread called process.exit.
import { Worker } from "node:worker_threads";
import { InputError, messageOf } from "../core/messages/errors.js";
import { timeoutTimer } from "./command/process.js";
import type { Executor, Simulator } from "./execute.js";
import type { Reply } from "./task.js";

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

export function moduleSimulator(path: string, timeout: number | undefined): Simulator {
  const idle = new Set<Worker>();
  const executor: Executor = async (job, signal) => {
    let [thread] = idle;
    let isLoaded = idle.delete(thread);
    try {
      if (!isLoaded) {
        thread = new Worker(new URL("./module-thread.js", import.meta.url), { workerData: path });
        // A thread that dies between runs is simply not used again.
        thread.on("error", () => idle.delete(thread)).on("exit", () => idle.delete(thread));
        await nextMessage(thread, signal);
        isLoaded = true;
      }
      thread.postMessage(job);
      const reply = (await nextMessage(thread, signal, timeout)) as Reply;
      idle.add(thread);
      return reply;
    } catch (error) {
      void thread?.terminate();
      if (isLoaded || signal.aborted) return { ok: false, reason: `${path}: ${messageOf(error)}` };
      throw new InputError(`The module ${path} cannot be loaded: ${messageOf(error)}`);
    }
  };
  return { executor, close: async () => void (await Promise.all([...idle].map((thread) => thread.terminate()))) };
}
