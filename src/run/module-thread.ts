// Runs in a worker thread: loads a study's module, then calls its default export for each job.
import { pathToFileURL } from "node:url";
import { parentPort, workerData } from "node:worker_threads";
import { messageOf } from "../core/messages/errors.js";
import { functionExecutor } from "./function-executor.js";
import type { Job } from "./task.js";

const [port, path] = [parentPort!, workerData as string];
// Standard output belongs to the result.
process.stdout.write = process.stderr.write.bind(process.stderr);

const exports: unknown = /\.[cm]?ts$/.test(path)
  ? await (await import("jiti")).createJiti(import.meta.url).import(path)
  : await import(pathToFileURL(path).href);
const simulate = (exports as { default?: unknown }).default ?? exports;
if (typeof simulate !== "function") throw new Error("its default export must be a function");

const executor = functionExecutor(simulate as Parameters<typeof functionExecutor>[0]);
const { signal } = new AbortController();
port.on("message", (job: Job) => {
  void executor(job, signal)
    .then((reply) => port.postMessage(reply))
    .catch((error) => port.postMessage({ ok: false, reason: `the answer is not plain data: ${messageOf(error)}` }));
});
port.postMessage("ready");
