// A process of the pool. It makes one study at a time, so switching a heuristic off touches no other study.
import { BOARDS } from "../boards/index.js";
import { loadHeuristics, loadLibrary, without } from "./build.js";

const thesis = ({ noise }) => ({ phase1: "direct", phase2: noise === "crn" ? "vnsp" : "noisy-uobyqa" });
const cases = {};

/** A study that throws or overspends has an infinite gap. Its seconds leave out the judging of its answer. */
async function study({ board, label, seed, selection, build, options: given, isThesis }) {
  cases[board] ??= BOARDS[board].cases(selection);
  const one = cases[board].find((candidate) => candidate.label === label);
  const library = await loadLibrary(build);
  let [runs, seconds] = [0, 0];
  const metered = (name) => async (options) => {
    const objective = (x, run) => (runs++, options.objective(x, run));
    const before = process.cpuUsage();
    const result = await library[name]({ ...options, ...(isThesis && thesis(options)), ...given, objective });
    const { user, system } = process.cpuUsage(before);
    seconds += (user + system) / 1e6;
    return result;
  };
  try {
    const calls = Object.fromEntries(["optimize", "findFront", "predict"].map((name) => [name, metered(name)]));
    const outcome = await BOARDS[board].study(calls, one, seed);
    if (runs > one.budget) throw new Error(`${runs} runs on a budget of ${one.budget}`);
    if (Number.isNaN(outcome.gap)) throw new Error("the model has no value at the answer");
    return { ...outcome, seconds };
  } catch (error) {
    return { gap: Infinity, error: `${label}, seed ${seed}: ${error}` };
  }
}

process.on("message", async (job) => {
  const off = (await loadHeuristics(job.build)).filter(({ name }) => job.without.includes(name));
  process.send(await without(off, () => study(job)));
});
