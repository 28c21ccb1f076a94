// A study that names its own journal as its prior runs. Those then change with every run that it makes.
import { realpathSync } from "node:fs";
import { journalIn } from "./records.js";

const FAULT = "priorRuns names this study's own journal";

export const OWN_RUNS = {
  warning: `${FAULT}, so its runs may count twice, and the search begins anew whenever it is resumed. Remove priorRuns.`,
  finished: `${FAULT}, whose runs it has already. To go on, remove priorRuns and raise the budget. To start another study from these runs, give it a new journal (--out).`,
  fresh: `${FAULT}, which --fresh would replace, and the new study could not be resumed. To start again from these runs, use a new --out in place of --fresh.`,
};

function realPath(path: string): string | undefined {
  try {
    return realpathSync.native(path);
  } catch {
    return undefined;
  }
}

/** `priorPath` may be that of a file or of a study's output folder. */
export function namesOwnRuns({ priorPath }: { readonly priorPath?: string }, journal: string): boolean {
  if (priorPath === undefined) return false;
  const own = realPath(journal);
  return own !== undefined && [priorPath, journalIn(priorPath)].some((path) => realPath(path) === own);
}
