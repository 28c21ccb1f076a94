// The default and the thesis's pipeline against the peers. docs/benchmarks.md explains the figures.
// Usage: node bench/score.js [--set standard|second] [--only PATTERN] [--seeds N] [--from SEED] [--methods a,b]
import { readFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { parseArgs } from "node:util";
import { isMainThread, parentPort, Worker } from "node:worker_threads";
import { optimize } from "stillpoint";
import { second, standard } from "./problems.js";
import { average, figure, median } from "./support.js";

const METHODS = {
  default: () => ({}),
  thesis: (noise) => ({ phase1: "direct", phase2: noise === "crn" ? "vnsp" : "noisy-uobyqa" }),
  "batch-8": () => ({ batch: 8 }),
};

async function study({ name, budget, method, seed }) {
  const { problem, mean, optimum } = [...standard, ...second].find((one) => one.name === name);
  const { x, interval } = await optimize({ ...problem, ...METHODS[method](problem.noise), budget, seed });
  return { gap: mean(x) - optimum, isCovered: interval[0] <= mean(x) && mean(x) <= interval[1] };
}

async function inThreads(jobs) {
  const waiting = jobs.toSorted((a, b) => b.budget - a.budget);
  const serve = async () => {
    const thread = new Worker(new URL(import.meta.url));
    for (let job; (job = waiting.shift());) {
      thread.postMessage(job);
      Object.assign(job, await new Promise((resolve) => thread.once("message", resolve)));
    }
    await thread.terminate();
  };
  await Promise.all(Array.from({ length: availableParallelism() }, serve));
}

/** A peer that did better on the smaller budget is credited with that at the larger one. */
function bestPeer(peers, { name, budget }) {
  const gaps = [budget, budget / 10].flatMap((runs) => Object.entries(peers[`${name}@${runs}`] ?? {}));
  return gaps.sort((a, b) => a[1] - b[1])[0];
}

async function main() {
  const text = (fallback) => ({ type: "string", default: fallback });
  const options = {
    set: text("standard"),
    only: text(""),
    seeds: text("9"),
    from: text("1000"),
    methods: text("default,batch-8,thesis"),
  };
  const { values } = parseArgs({ options });
  const peers = JSON.parse(readFileSync(new URL("peers.json", import.meta.url)));
  const methods = values.methods.split(",");
  const cases = { standard, second }[values.set]
    .flatMap(({ name, problem }) => [100, 1000].map((runs) => ({ name, budget: runs * problem.lower.length })))
    .filter(({ name, budget }) => new RegExp(values.only).test(`${name}@${budget}`));
  const seeds = Array.from({ length: Number(values.seeds) }, (_, i) => Number(values.from) + i);
  const studies = cases.map((one) => methods.map((method) => seeds.map((seed) => ({ ...one, method, seed }))));
  await inThreads(studies.flat(2));

  const gaps = studies.map((ofCase) => ofCase.map((ofMethod) => median(ofMethod.map(({ gap }) => gap))));
  const line = (cells) => console.log(`| ${cells.join(" | ")} |`);
  const header = [
    "problem",
    "runs",
    ...methods,
    ...(values.set === "standard" ? ["best peer", "its gap", "ratio"] : []),
  ];
  [header, header.map(() => "---")].forEach(line);
  cases.forEach((one, k) => {
    const peer = bestPeer(peers, one);
    line([one.name, one.budget, ...gaps[k].map(figure), ...(peer ? [...peer, (gaps[k][0] / peer[1]).toFixed(2)] : [])]);
  });
  methods.forEach((method, m) => {
    const coverage = `coverage ${figure(100 * average(studies.flatMap((ofCase) => ofCase[m].map(({ isCovered }) => +isCovered))))}%`;
    const geometricMean = (numbers) => figure(Math.exp(average(numbers.map(Math.log))));
    if (values.set !== "standard")
      return console.log(`${method}: geometric mean gap ${geometricMean(gaps.map((row) => row[m]))}; ${coverage}`);
    const ratios = cases.map((one, k) => Math.min(100, Math.max(0.01, gaps[k][m] / bestPeer(peers, one)[1])));
    const [won, lost] = [ratios.filter((ratio) => ratio < 1).length, ratios.filter((ratio) => ratio > 3).length];
    console.log(
      `${method}: score ${geometricMean(ratios)}; ahead in ${won} of ${cases.length}; ${lost} over 3 times; ${coverage}`,
    );
  });
}

if (isMainThread) await main();
else parentPort.on("message", async (job) => parentPort.postMessage(await study(job)));
