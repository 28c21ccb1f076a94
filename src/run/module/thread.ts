// Runs in a worker thread: loads a study's module, then calls its default export for each job.
import { pathToFileURL } from "node:url";
import { parentPort, workerData } from "node:worker_threads";
import { messageOf } from "../../core/messages/errors.js";
import { functionExecutor } from "../function-executor.js";
import { isShortage, type Symptoms } from "../machine-fault.js";
import { threadFolder } from "./children.js";
import type { Job, Reply } from "../task.js";

export interface Ready {
  readonly folder?: string;
}

export interface Report {
  readonly reply: Reply;
  readonly symptoms?: Symptoms;
}

/** What Node's errors from files and child processes say of their cause. */
function symptomsOf(thrown: unknown): Symptoms {
  const { code, syscall, status, signal, killed } = Object(thrown) as Record<string, unknown>;
  const complaint = `${messageOf(thrown)} ${typeof code === "string" ? code : ""}`;
  if (typeof code === "string" && (String(syscall).startsWith("spawn") || isShortage(code)))
    return { startError: code, complaint };
  // The module's own time limit on a program is no signal from outside.
  if (killed) return { complaint };
  const exit = typeof signal === "string" ? signal : [status, code].find((value) => typeof value === "number");
  return { exit: exit ?? 1, complaint };
}

const [port, path] = [parentPort!, workerData as string];
// Standard output belongs to the result.
process.stdout.write = process.stderr.write.bind(process.stderr);

const exports: unknown = /\.[cm]?ts$/.test(path)
  ? await (await import("jiti")).createJiti(import.meta.url).import(path)
  : await import(pathToFileURL(path).href);
const simulate = (exports as { default?: unknown }).default ?? exports;
if (typeof simulate !== "function") throw new Error("its default export must be a function");

let symptoms: Symptoms | undefined;
const executor = functionExecutor(async (parameters, run) => {
  try {
    return await (simulate as Parameters<typeof functionExecutor>[0])(parameters, run);
  } catch (error) {
    symptoms = symptomsOf(error);
    throw error;
  }
});
const { signal } = new AbortController();
const report = (reply: Reply) => port.postMessage({ reply, symptoms } satisfies Report);
port.on("message", (job: Job) => {
  symptoms = undefined;
  void executor(job, signal)
    .then(report)
    .catch((error) => report({ ok: false, reason: `the answer is not plain data: ${messageOf(error)}` }));
});
port.postMessage({ folder: threadFolder() } satisfies Ready);
