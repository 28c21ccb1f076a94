// Loads a built copy of the package from its folder, so that any build can be scored.
import { existsSync, readFileSync } from "node:fs";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";

/** The searches that list their heuristics, and the boards that each bears on where that is not all of them. */
const TUNED = [{ search: "pooled" }, { search: "least-squares", boards: ["fits"] }];

const load = (...path) => import(pathToFileURL(resolve(...path)).href);

export function entryOf(folder) {
  const manifest = resolve(folder, "package.json");
  const entry = existsSync(manifest) && JSON.parse(readFileSync(manifest, "utf8")).exports?.["."]?.default;
  if (!entry || !existsSync(resolve(folder, entry))) throw new Error(`${folder} holds no built package.`);
  return resolve(folder, entry);
}

export const loadOptimize = async (folder) => (await load(entryOf(folder))).optimize;

/** Each ablation is the `changes` to a search's `tuning` that switch one heuristic off. */
export async function loadAblations(folder) {
  const ablations = [];
  for (const { search, boards } of TUNED) {
    const file = resolve(folder, "dist/phase2", search, "tuning.js");
    if (!existsSync(file)) continue;
    const { TUNING, ABLATIONS } = await load(file);
    for (const [name, changes] of Object.entries(ABLATIONS))
      ablations.push({ name: `${search}: ${name}`, boards, tuning: TUNING, changes });
  }
  return ablations;
}

export async function withAblation({ tuning, changes }, work) {
  const before = { ...tuning };
  Object.assign(tuning, changes);
  try {
    return await work();
  } finally {
    Object.assign(tuning, before);
  }
}
