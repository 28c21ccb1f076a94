// What running a simulator costs: parallel speed-up, overhead, resuming, and the queue. It needs redis-server, R,
// and Python with NumPy.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { fdatasyncSync, mkdtempSync, openSync, readFileSync, rmSync, writeFileSync, writeSync } from "node:fs";
import { loadavg, tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { optimize } from "stillpoint";
import { Driver } from "../../dist/src/run/driver.js";
import { execute } from "../../dist/src/run/execute.js";
import { openDriver } from "../../dist/src/run/open.js";
import { queueSimulator } from "../../dist/src/run/queue/coordinator.js";
import { serveQueue } from "../../dist/src/run/queue/worker.js";
import { loadStudy } from "../../dist/src/study/study.js";
import { startRedis } from "../redis.js";
import { calling, row } from "../support.js";

const AWK = 'BEGIN { printf "%.12f\\n", (a - 0.3)^2 + (b - 0.3)^2 + s % 1000 / 10000 }';
const simulate = ({ a, b }, seed) => (a - 0.3) ** 2 + (b - 0.3) ** 2 + (seed % 1000) / 10_000;
const PARAMETERS = { a: { min: -1, max: 1 }, b: { min: -1, max: 1 } };
let folder;
let studies = 0;

async function seconds(action) {
  const began = performance.now();
  await action();
  return (performance.now() - began) / 1000;
}

async function open(keys) {
  const path = join(folder, `study-${++studies}.json`);
  writeFileSync(path, JSON.stringify({ parameters: PARAMETERS, ...keys }));
  const study = await loadStudy(path);
  return { study, ...openDriver(study.task, study.identity, `${path}.journal`) };
}

/** Seconds for each run of a journalled study of a command. */
async function timeCommand(command, keys, workers) {
  const { study, driver, close } = await open({ simulator: { command }, ...keys });
  const { executor } = study.model.start({ root: folder, keptFolder: () => undefined });
  const time = await seconds(() => execute(driver, executor, { workers }));
  close();
  return time / driver.evaluations;
}

async function speedUp() {
  for (const pause of [0.2, 1]) {
    const command = ["sh", "-c", `sleep ${pause}; exec awk -v a={a} -v b={b} -v s={seed} '${AWK}'`];
    const keys = { budget: 120, batch: 8 };
    const ratio = (await timeCommand(command, keys, 1)) / (await timeCommand(command, keys, 8));
    row(`Speed-up of 8 workers, ${pause} s a run, batch 8`, ratio, "at least 6", ratio >= 6);
  }
}

async function overhead() {
  const words = (a, b, seed) => ["-v", `a=${a}`, "-v", `b=${b}`, "-v", `s=${seed}`, AWK];
  const runs = 1000;
  const file = openSync(join(folder, "bare"), "a");
  const bare = await seconds(async () => {
    for (let run = 0; run < runs; run++) {
      const child = spawn("awk", words(0.1, 0.2, run));
      let text = "";
      child.stdout.on("data", (chunk) => (text += chunk));
      await once(child, "close");
      writeSync(file, text);
      fdatasyncSync(file);
    }
  });
  const ours = await timeCommand(["awk", ...words("{a}", "{b}", "{seed}")], { budget: runs }, 1);
  row(
    "Milliseconds a run, beside a bare loop (at most twice)",
    1000 * ours,
    (1000 * bare) / runs,
    ours <= (2 * bare) / runs,
  );
}

const FUNCTIONS = [
  [
    "Python with NumPy",
    "python",
    "model.py",
    `import numpy as np
def simulate(p, seed):
    return (p["a"] - 0.3) ** 2 + (p["b"] - 0.3) ** 2 + np.random.uniform(0, 0.1)
`,
  ],
  ["R", "r", "model.R", "simulate <- function(p, seed) (p$a - 0.3)^2 + (p$b - 0.3)^2 + runif(1, 0, 0.1)\n"],
];

/** The functions take microseconds, so all the time counts as overhead. */
async function functions() {
  const runs = 5000;
  row(`Functions, ${runs} runs, at a load average of ${loadavg()[0].toFixed(1)}`, "ms", "target");
  const bare = await open({ budget: runs });
  const inProcess = async ({ parameters, seed }) => ({ ok: true, answer: simulate(parameters, seed) });
  const searching = await seconds(() => execute(bare.driver, inProcess, {}));
  bare.close();
  row("The search and the journal alone, a run", (1000 * searching) / bare.driver.evaluations, "");
  for (const [label, key, file, source] of FUNCTIONS) {
    writeFileSync(join(folder, file), source);
    const { study, driver, close } = await open({ simulator: { [key]: `${file}:simulate` }, budget: runs });
    const simulator = study.model.start({ root: folder, keptFolder: () => undefined });
    const job = { id: 0, parameters: { a: 0, b: 0 }, seed: 1 };
    const starting = await seconds(() => simulator.executor(job, new AbortController().signal));
    let calling = 0;
    const timed = async (...call) => {
      const began = performance.now();
      const reply = await simulator.executor(...call);
      calling += performance.now() - began;
      if (!reply.ok) throw new Error(reply.reason);
      return reply;
    };
    const whole = (1000 * (starting + (await seconds(() => execute(driver, timed, {}))))) / driver.evaluations;
    close();
    await simulator.close();
    row(`${label}: starting the process`, 1000 * starting, "");
    const judged = (time) => (key === "python" ? [time, "under 2", time < 2] : [time, ""]);
    row(`${label}: one call`, ...judged(calling / driver.evaluations));
    row(`${label}: a run, with start, search and journal`, ...judged(whole));
  }
}

async function resuming() {
  for (const budget of [10_000, 30_000, 100_000]) {
    const journal = join(folder, `long-${budget}`);
    const options = { parameters: PARAMETERS, objective: (x, { seed }) => simulate(x, seed), budget, journal };
    await optimize(options);
    // Without its last records the study is unfinished, and must be replayed.
    writeFileSync(journal, `${readFileSync(journal, "utf8").split("\n").slice(0, -3).join("\n")}\n`);
    const time = await seconds(() => optimize(options));
    row(`Resuming ${budget} runs: seconds, and microseconds a run`, time, (1e6 * time) / budget);
  }
}

/** The workers share one process, each with connections of its own, so that two cores are not spent on 32 Nodes. */
export async function serve(address, count, pause) {
  const executor = async ({ parameters, seed }) => {
    if (pause > 0) await delay(Number(pause));
    return { ok: true, answer: simulate(parameters, seed) };
  };
  const options = { address, study: { count, pause }, workers: 1, lease: 15, wait: 60, log() {} };
  await Promise.all(
    Array.from({ length: Number(count) }, () =>
      serveQueue(executor, { ...options, signal: new AbortController().signal }),
    ),
  );
}

async function queue() {
  const redis = await startRedis();
  row("Queue, batch = workers", "runs/s", "ideal");
  for (const [count, pause] of [
    [2, 50],
    [4, 50],
    [8, 50],
    [16, 50],
    [32, 50],
    [32, 0],
  ]) {
    const identity = { count: String(count), pause: String(pause) };
    const workers = spawn(
      process.execPath,
      calling(import.meta.url, "serve", redis.address, identity.count, identity.pause),
      { stdio: "inherit" },
    );
    const { study, driver, close } = await open({ budget: pause > 0 ? 40 * count : 4000, batch: count });
    const simulator = await queueSimulator({
      address: redis.address,
      study: identity,
      owner: "bench",
      isFinished: () => true,
      signal: new AbortController().signal,
      log() {},
    });
    // One run first, so that the workers' start is not timed.
    await simulator.executor({ ...new Driver(study.task).pending().next().value, id: 0 }, new AbortController().signal);
    const time = await seconds(() => execute(driver, simulator.executor, { workers: 1000 }));
    row(`${count} workers, ${pause} ms a run`, driver.evaluations / time, pause > 0 ? (1000 * count) / pause : "");
    close();
    await simulator.close();
    workers.kill("SIGKILL");
  }
  await redis.stop();
}

export async function report({ only }) {
  folder = mkdtempSync(join(tmpdir(), "stillpoint-bench-"));
  for (const [name, measure] of Object.entries({ speedUp, overhead, functions, resuming, queue }))
    if (only.test(name)) await measure();
  rmSync(folder, { recursive: true });
}
