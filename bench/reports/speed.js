// The optimizer's own time and memory. Each figure comes from a fresh process, so it includes warming up.
// The comparison with TPE needs Optuna for Python. A case is parameters and runs, as in 10@200, or for a sweep 30@500@300.
import { execFileSync, spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { optimize } from "stillpoint";
import { rosenbrock } from "stillpoint/testfunctions";
import { taper } from "../problems/specifications.js";
import { calling, median, row } from "../support.js";

const MOST_MILLISECONDS = 10;
const MOST_MEGABYTES = 300;

const beside = (name) => fileURLToPath(new URL(name, import.meta.url));
const output = (program, ...words) => JSON.parse(execFileSync(program, words.map(String), { encoding: "utf8" }));
const ours = (dimension, runs, seed = 1) =>
  output(process.execPath, ...calling(import.meta.url, "measure", dimension, runs, seed));

export async function measure(dimension, budget, seed) {
  const { problem, mean } = rosenbrock({ dimension });
  const [began, used] = [performance.now(), process.cpuUsage()];
  const { evaluations, x } = await optimize({ ...problem, budget, seed });
  const { user, system } = process.cpuUsage(used);
  // A busy machine inflates the clock, and the compiler's threads inflate the processor time. Each is an upper bound.
  const milliseconds = Math.min(performance.now() - began, (user + system) / 1000) / evaluations;
  console.log(JSON.stringify({ milliseconds, gap: mean(x), megabytes: process.resourceUsage().maxRSS / 1024 }));
}

export async function measureSweep(pairs, angles, budget) {
  const { simulate, start, lower, upper, formula } = taper(pairs, angles);
  let ofSimulator = 0;
  const objective = (x) => {
    const [began, outputs] = [performance.now(), simulate(x)];
    ofSimulator += performance.now() - began;
    return outputs;
  };
  const began = performance.now();
  const { evaluations } = await optimize({ objective, start, lower, upper, formula, noise: "none", budget });
  console.log((performance.now() - began - ofSimulator) / evaluations);
}

function timeSweeps(sizes) {
  if (sizes.length > 0) row("the worst of a sweep (limit: 50 ms at n=30, 500 outputs)", "ms a run");
  for (const [pairs, angles, runs] of sizes)
    row(
      `n=${pairs}, ${angles} outputs, ${runs} runs`,
      output(process.execPath, ...calling(import.meta.url, "measureSweep", pairs, angles, runs)),
    );
}

function timeStudies(title, sizes, mostMilliseconds) {
  if (sizes.length > 0) row(title, "ms a run", "MB");
  for (const [dimension, runs] of sizes) {
    const { milliseconds, megabytes, gap } = ours(dimension, runs);
    const isMet = milliseconds < mostMilliseconds && megabytes < MOST_MEGABYTES;
    row(`n=${dimension}, ${runs} runs, gap ${gap.toPrecision(2)}`, milliseconds, megabytes, isMet);
  }
}

function compareWithOptuna(sizes) {
  if (sizes.length === 0) return;
  const python = ["python3", "/usr/bin/python3"].find((name) => spawnSync(name, ["-c", "import optuna"]).status === 0);
  if (!python) return console.log("  Python cannot import Optuna, so the comparison with its TPE is skipped.");
  row("milliseconds a run (target: at most half)", "ours", "TPE");
  for (const [dimension, runs] of sizes) {
    const own = median([1, 2, 3].map((seed) => ours(dimension, runs, seed).milliseconds));
    const theirs = output(python, beside("optuna-time.py"), dimension, runs);
    row(`n=${dimension}, ${runs} runs`, own, theirs, own <= theirs / 2);
  }
}

export function report({ only }) {
  const chosen = (...sizes) => sizes.filter((size) => only.test(size.join("@")));
  const atTen = chosen([10, 200], [10, 1000], [10, 10_000], [10, 100_000]);
  timeStudies(`n=10 (limits: ${MOST_MILLISECONDS} ms, ${MOST_MEGABYTES} MB)`, atTen, MOST_MILLISECONDS);
  timeStudies(`other sizes (limit: ${MOST_MEGABYTES} MB)`, chosen([2, 10_000], [2, 100_000], [37, 3700]), Infinity);
  timeSweeps(chosen([30, 125, 300], [30, 500, 300], [30, 2000, 300], [100, 2000, 300]));
  compareWithOptuna(chosen([2, 200], [10, 1000]));
}
