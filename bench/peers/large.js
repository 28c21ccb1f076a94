// Writes large.json: the median gap of CMA-ES on each case of the `large` board. It needs python3 with pycma.
import { spawn } from "node:child_process";
import { writeFileSync } from "node:fs";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { large } from "../boards/smooth.js";
import { mix } from "../problems/random.js";
import { figure, median, overSeeds } from "../support.js";

const SEEDS = 5;

const python = spawn("python3", [fileURLToPath(new URL("cma-es.py", import.meta.url))], {
  stdio: ["pipe", "pipe", "inherit"],
});
const replies = createInterface({ input: python.stdout })[Symbol.asyncIterator]();
async function exchange(message) {
  python.stdin.write(`${JSON.stringify(message)}\n`);
  return JSON.parse((await replies.next()).value);
}

async function gapOf({ problem: { problem, mean, optimum }, budget }, seed) {
  const { lower, upper, noise, objective } = problem;
  const inBox = (point) => point.map((share, i) => lower[i] + share * (upper[i] - lower[i]));
  let reply = await exchange({ dimension: lower.length, budget, seed });
  for (let generation = 0; reply.points; generation++) {
    const runOf = (k) => ({ seed: mix(seed, generation, noise === "crn" ? 0 : k) });
    reply = await exchange(reply.points.map((point, k) => objective(inBox(point), runOf(k))));
  }
  return mean(inBox(reply.answer)) - optimum;
}

const lines = [];
for (const one of large.cases({})) {
  const gap = median(await overSeeds(SEEDS, (seed) => gapOf(one, seed)));
  lines.push(`  "${one.label}": { "CMA-ES": ${figure(gap)} }`);
  console.log(lines.at(-1));
}
python.stdin.end();
writeFileSync(new URL("large.json", import.meta.url), `{\n${lines.join(",\n")}\n}\n`);
