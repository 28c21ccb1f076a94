// The examples filter and long-yagi, beside what SciPy makes of their vectors of outputs. It needs ngspice and nec2c.
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { parse, stringify } from "yaml";
import { runTask } from "../../dist/src/run/open.js";
import { loadStudy } from "../../dist/src/study/study.js";
import { count, median, overSeeds, tableHeader, tableRow } from "../support.js";

/** Written by `peers/designs.py`. */
const PEERS = JSON.parse(readFileSync(new URL("../peers/designs.json", import.meta.url), "utf8"));

async function solve(example, changes) {
  const root = mkdtempSync(join(tmpdir(), "designs-"));
  try {
    cpSync(example.folder, root, { recursive: true });
    writeFileSync(join(root, "study.yaml"), stringify({ ...example.keys, ...changes }));
    const study = await loadStudy(join(root, "study.yaml"));
    const { executor } = study.model.start({ root, keptFolder: () => undefined });
    const { value, feasible } = await runTask(study, executor, { workers: 1 });
    return { value, isFeasible: feasible };
  } finally {
    rmSync(root, { recursive: true, force: true });
  }
}

/** An answer that breaks a limit ranks below all that do not. */
function summary(answers, sign) {
  const losses = answers.map(({ value, isFeasible }) => (isFeasible ? sign * value : Infinity));
  const show = (loss) => (loss === Infinity ? "infeasible" : (sign * loss).toFixed(2));
  const feasible = `${count(answers, ({ isFeasible }) => isFeasible)} of ${answers.length}`;
  return [...[median(losses), Math.min(...losses), Math.max(...losses)].map(show), feasible];
}

export async function report({ only, seeds = 5, from }) {
  tableHeader(["Example", "Runs", "Method", "Median", "Best", "Worst", "Feasible"]);
  for (const name of ["filter", "long-yagi"]) {
    const folder = new URL(`../../examples/${name}/`, import.meta.url);
    const keys = parse(readFileSync(new URL("study.yaml", folder), "utf8"));
    for (const each of [10, 30].filter((one) => only.test(`${name}@${one}n`))) {
      const budget = each * Object.keys(keys.start).length;
      const peer = (wanted) => PEERS[name].filter((one) => one.method === wanted && one.runsAParameter === each);
      const ours = await overSeeds(seeds, (seed) => solve({ folder, keys }, { budget, seed }), from);
      for (const [method, answers] of Object.entries({
        Stillpoint: ours,
        SLSQP: peer("SLSQP"),
        COBYLA: peer("COBYLA"),
      }))
        tableRow([name, budget, method, ...summary(answers, keys.goal === "maximize" ? -1 : 1)]);
    }
  }
}
