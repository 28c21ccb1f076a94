// Loads a built copy of the package from its folder, so that any build can be scored.
import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { UsageError } from "./flags.js";

/** The methods that list their heuristics, and where. */
const TUNED = {
  search: "phase2/pooled",
  formulas: "phase2/formulas",
  fit: "phase2/least-squares",
  front: "src/tradeoffs",
};

const load = (path) => import(pathToFileURL(path).href);

function entryOf(folder) {
  const manifest = resolve(folder, "package.json");
  const entry = existsSync(manifest) && JSON.parse(readFileSync(manifest, "utf8")).exports?.["."]?.default;
  if (!entry || !existsSync(resolve(folder, entry))) throw new UsageError(`${folder} holds no built package.`);
  return resolve(folder, entry);
}

export const loadLibrary = (folder) => load(entryOf(folder));

/** Two builds with one digest make the same studies. */
export function digestOf(folder) {
  entryOf(folder);
  const files = readdirSync(resolve(folder, "dist"), { recursive: true }).filter((name) => name.endsWith(".js"));
  const hash = createHash("sha256");
  for (const name of files.sort()) hash.update(readFileSync(resolve(folder, "dist", name)));
  return hash.digest("hex").slice(0, 12);
}

/** Each has the `changes` to its method's `tuning` that switch it off. */
export async function loadHeuristics(folder) {
  const heuristics = [];
  for (const [method, place] of Object.entries(TUNED)) {
    const file = resolve(folder, "dist", place, "tuning.js");
    const { TUNING: tuning, ABLATIONS = {} } = existsSync(file) ? await load(file) : {};
    for (const [name, changes] of Object.entries(ABLATIONS))
      heuristics.push({ name: `${method}: ${name}`, method, tuning, changes });
  }
  return heuristics;
}

/** Does the work with these heuristics switched off. */
export async function without(heuristics, work) {
  const before = heuristics.map(({ tuning }) => ({ ...tuning }));
  for (const { tuning, changes } of heuristics) Object.assign(tuning, changes);
  try {
    return await work();
  } finally {
    heuristics.forEach(({ tuning }, k) => Object.assign(tuning, before[k]));
  }
}
