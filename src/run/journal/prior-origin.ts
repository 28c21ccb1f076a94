// The journal that a study's prior runs come from. It must not be the study's own, and should be of the same simulator.
import { realpathSync } from "node:fs";
import { findingsOn, type Finding } from "../../core/messages/findings.js";
import type { Identity } from "./identity.js";
import { differences } from "./records.js";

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

/** Such prior runs would change with every run that the study makes. */
export function namesOwnRuns({ priorOrigin }: Identity, journal: string): boolean {
  const own = priorOrigin && realPath(journal);
  return own !== undefined && realPath(priorOrigin!.path) === own;
}

/** Noise hides a changed simulator from the runs that check prior ones, but the two journals show it. */
export function otherSimulatorNotices({ priorOrigin, meaning, sources = {} }: Identity): Finding[] {
  if (!priorOrigin?.simulator || !meaning.simulator) return [];
  const before = priorOrigin.sources ?? {};
  const changes = [
    ...differences(priorOrigin.simulator, meaning.simulator, "simulator"),
    ...Object.keys(before).flatMap((name) =>
      name in sources && before[name] !== sources[name] ? `${name} has changed` : [],
    ),
  ];
  if (changes.length === 0) return [];
  return findingsOn("priorRuns", {
    "prior-runs-differ":
      `The prior runs were made with another simulator: ${changes.join("; ")}. ` +
      "If that changes the outputs, they may mislead this study, so remove priorRuns and start again.",
  });
}
