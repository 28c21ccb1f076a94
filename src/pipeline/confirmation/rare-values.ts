// What rare values ask of the confirmation: a repeat of a run that may be one, and more runs at the answer.
import { showsNoise, Site } from "../../core/archive.js";
import type { Point } from "../../core/protocol.js";
import { replicate } from "../../core/search.js";
import { diagnose } from "../../surrogate/index.js";
import { complete } from "../../run/stage.js";
import type { Plan } from "../../run/task.js";
import { largerConfirmation } from "../budget.js";
import { stageOf, type SearchState } from "../steps/state.js";

/** One suspect is repeated for so many runs that the confirmation has left, up to `most`. */
const REPEATS = { runsEach: 6, most: 3 };

const estimatesMean = ({ setup }: SearchState) => setup.settings.noise !== "none" && !setup.criterion;

/** The runs that the confirmation needs beyond its usual share, judged by the search's runs around x and the `fresh` ones. */
export function extraConfirmation(state: SearchState, x: Point, fresh = new Site(x)): number {
  const { archive, confirmationRuns, setup } = state;
  if (!estimatesMean(state) || setup.settings.confirmation !== undefined) return 0;
  const sites = [fresh, ...archive.sites];
  const { isErratic, hasTails } = diagnose({ sites, noise: setup.settings.noise, about: { site: fresh } });
  const isNeeded = (isErratic ?? hasTails) && showsNoise(sites);
  return isNeeded ? Math.max(0, largerConfirmation(setup.settings) - confirmationRuns) : 0;
}

/** Repeats the lone runs of the search that stand out most. The runs that the user asked for at the answer are spared. */
export function* repeatSuspects(state: SearchState, fresh: Site): Plan {
  const { archive, epoch, setup } = state;
  const { noise, confirmation = 2 } = setup.settings;
  if (!estimatesMean(state)) return;
  const spare = epoch.remaining() - Math.max(0, confirmation - fresh.next);
  const count = Math.min(Math.ceil(spare / REPEATS.runsEach), REPEATS.most);
  if (count <= 0) return;
  const { suspects } = diagnose({ sites: archive.sites, noise, about: { site: fresh } });
  const sites = suspects.map(({ site }) => site).filter((site) => site !== fresh);
  const repeats = replicate({ noise, batch: 1 }, sites.slice(0, count), ({ next }) => Math.max(next, 0) + 1);
  yield* complete(repeats, { ...stageOf(state, "choice", 0), stream: "suspects" });
}
