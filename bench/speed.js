// The optimizer's own time and memory. Each figure comes from a fresh process, so it includes warming up.
// It needs Debian's python3-optuna.
import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { optimize } from "stillpoint";
import { rosenbrock } from "stillpoint/testfunctions";
import { median, row } from "./support.js";

const beside = (name) => fileURLToPath(new URL(name, import.meta.url));
const output = (program, ...words) => JSON.parse(execFileSync(program, words.map(String), { encoding: "utf8" }));

if (process.argv.length > 2) {
  const [dimension, budget, seed] = process.argv.slice(2).map(Number);
  const { problem, mean } = rosenbrock({ dimension });
  const began = performance.now();
  const { evaluations, x } = await optimize({ ...problem, budget, seed });
  const milliseconds = (performance.now() - began) / evaluations;
  console.log(JSON.stringify({ milliseconds, gap: mean(x), megabytes: process.resourceUsage().maxRSS / 1024 }));
} else {
  const ours = (dimension, runs, seed = 1) => output(process.execPath, beside("speed.js"), dimension, runs, seed);
  row("milliseconds a run (target: at most half)", "ours", "TPE");
  for (const [dimension, runs] of [
    [2, 200],
    [10, 1000],
  ]) {
    const own = median([1, 2, 3].map((seed) => ours(dimension, runs, seed).milliseconds));
    const theirs = output("/usr/bin/python3", beside("optuna-time.py"), dimension, runs);
    row(`n=${dimension}, ${runs} runs`, own, theirs, own <= theirs / 2);
  }
  row("longer studies", "ms a run", "MB");
  for (const [dimension, runs] of [
    [2, 10_000],
    [2, 100_000],
    [10, 10_000],
    [10, 100_000],
    [37, 3700],
  ]) {
    const { milliseconds, megabytes, gap } = ours(dimension, runs);
    row(`n=${dimension}, ${runs} runs, gap ${gap.toPrecision(2)}`, milliseconds, megabytes, megabytes < 400);
  }
}
