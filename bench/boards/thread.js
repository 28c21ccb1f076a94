// A thread of the pool. It makes one study at a time, so an ablation touches no other study.
import { parentPort, workerData as selection } from "node:worker_threads";
import { loadAblations, loadOptimize, withAblation } from "./build.js";
import { BOARDS } from "./index.js";

const optimize = await loadOptimize(selection.folder);
const cases = Object.fromEntries(Object.entries(BOARDS).map(([name, board]) => [name, board.cases(selection)]));

/** A study that throws or overspends has an infinite gap. */
async function study({ board, label, seed, method }) {
  const one = cases[board].find((candidate) => candidate.label === label);
  let runs = 0;
  const counted = (options) =>
    optimize({
      ...options,
      ...BOARDS[board].methods?.[method]?.(options),
      objective: (x, run) => (runs++, options.objective(x, run)),
    });
  try {
    const outcome = await BOARDS[board].study(counted, one, seed);
    if (runs > one.budget) throw new Error(`${runs} runs on a budget of ${one.budget}`);
    if (Number.isNaN(outcome.gap)) throw new Error("the model has no value at the answer");
    return outcome;
  } catch (error) {
    return { gap: Infinity, error: `${label}, seed ${seed}: ${error}` };
  }
}

parentPort.on("message", async (job) => {
  const ablation = job.ablation && (await loadAblations(selection.folder)).find(({ name }) => name === job.ablation);
  parentPort.postMessage(await (ablation ? withAblation(ablation, () => study(job)) : study(job)));
});
