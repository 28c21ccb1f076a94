// Makes studies in processes of their own, each of which times its work. A study depends on its seed alone, so the
// number of processes changes no other figure.
import { fork } from "node:child_process";
import { appendFileSync, existsSync, readFileSync } from "node:fs";
import { digestOf, loadHeuristics } from "./build.js";
import { UsageError } from "./flags.js";

// JSON has no infinity, which is the gap of an infeasible answer.
const encode = (entry) => JSON.stringify(entry, (_, value) => (value === Infinity ? "Infinity" : value));
const decode = (line) => JSON.parse(line, (_, value) => (value === "Infinity" ? Infinity : value));

export class Pool {
  #workers = [];
  #digests = new Map();
  #kept;
  #flags;

  constructor(flags) {
    this.#flags = flags;
    const lines = flags.keep && existsSync(flags.keep) ? readFileSync(flags.keep, "utf8").split("\n") : [];
    // What follows the last line end is a record that was cut short.
    this.#kept = new Map(lines.slice(0, -1).map(decode));
  }

  /** Gives each case with its `studies`, one for each seed. `variantAt` takes a case and a seed. */
  async run({ name, cases, seeds }, variantAt) {
    const results = cases.map((one) => ({ ...one, studies: [] }));
    const waiting = [];
    for (const [index, seed] of seeds.entries())
      // The longest studies go first, so that the workers end together.
      for (const result of results.toSorted((a, b) => b.budget - a.budget)) {
        const job = { board: name, label: result.label, seed, ...variantAt(result, seed) };
        const key = await this.#keyOf(job);
        if (this.#kept.has(key)) result.studies[index] = this.#kept.get(key);
        else waiting.push({ job, key, save: (study) => (result.studies[index] = study) });
      }
    const count = Math.min(this.#flags.workers, waiting.length);
    await Promise.all(Array.from({ length: count }, (_, k) => this.#serve(k, waiting)));
    for (const { error } of results.flatMap(({ studies }) => studies).filter(({ error }) => error)) {
      console.error(error);
      process.exitCode = 1;
    }
    return results;
  }

  close() {
    for (const worker of this.#workers) worker.kill();
  }

  async #keyOf({ build, ...job }) {
    if (!this.#digests.has(build))
      this.#digests.set(build, {
        digest: digestOf(build),
        known: (await loadHeuristics(build)).map(({ name }) => name),
      });
    const { digest, known } = this.#digests.get(build);
    const unknown = job.without.find((name) => !known.includes(name));
    if (unknown) throw new UsageError(`That build has no heuristic "${unknown}". It has "${known.join('", "')}".`);
    return JSON.stringify({ digest, ...job });
  }

  async #serve(index, waiting) {
    const { keep, selection } = this.#flags;
    const worker = (this.#workers[index] ??= fork(new URL("worker.js", import.meta.url), {
      serialization: "advanced",
    }));
    while (waiting.length > 0) {
      const { job, key, save } = waiting.shift();
      const study = await new Promise((resolve, reject) => {
        const crash = () => reject(new Error(`A worker ended during ${job.label}, seed ${job.seed}.`));
        worker.once("exit", crash).once("message", (answer) => resolve(answer, worker.off("exit", crash)));
        worker.send({ ...job, selection });
      });
      save(study);
      this.#kept.set(key, study);
      if (keep && !study.error) appendFileSync(keep, `${encode([key, study])}\n`);
    }
  }
}
