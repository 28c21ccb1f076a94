// Makes studies in threads. A study depends on its seed alone, so the number of threads changes no figure.
import { once } from "node:events";
import { Worker } from "node:worker_threads";

export class Pool {
  #threads;

  /** `selection` names the build and the problems: `{ folder, isHeldOut, nist }`. */
  constructor(size, selection) {
    const file = new URL("thread.js", import.meta.url);
    this.#threads = Array.from({ length: size }, () => new Worker(file, { workerData: selection }));
  }

  /** Gives each case with its `studies`, one for each seed. `variant` is a `method` or an `ablation`, by name. */
  async run(board, cases, seeds, variant = {}) {
    const results = cases.map((one) => ({ ...one, studies: [] }));
    // The longest studies go first, so that the threads end together.
    const waiting = results
      .toSorted((a, b) => b.budget - a.budget)
      .flatMap((result) => seeds.map((seed, index) => ({ result, seed, index })));
    const serve = async (thread) => {
      while (waiting.length > 0) {
        const { result, seed, index } = waiting.shift();
        thread.postMessage({ board, label: result.label, seed, ...variant });
        [result.studies[index]] = await once(thread, "message");
      }
    };
    await Promise.all(this.#threads.map(serve));
    return results;
  }

  close() {
    return Promise.all(this.#threads.map((thread) => thread.terminate()));
  }
}

/** Prints the errors of studies, makes the script fail if there are any, and counts them. */
export function reportErrors(results) {
  const errors = results.flatMap(({ studies }) => studies.flatMap(({ error }) => error ?? []));
  for (const error of errors) console.error(error);
  if (errors.length > 0) process.exitCode = 1;
  return errors.length;
}
