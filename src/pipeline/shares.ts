// How a budget is shared among the phases.
import { roundUp } from "../core/search.js";
import { OptionError } from "../core/validation.js";
import { clamp } from "../core/vectors.js";
import type { LocalPhase } from "./methods.js";
import type { StudySettings } from "./schema.js";

/** The fresh runs that estimate the answer's value. */
export function estimateRuns({ noise, confirmation, batch }: StudySettings, runs: number): number {
  if (noise === "none") return 0;
  if (confirmation) return confirmation;
  const wanted = Math.max(2, Math.min(Math.floor(runs / 4), clamp(Math.round(0.03 * runs), 8, 300)));
  return roundUp(wanted, batch) <= runs / 4 ? roundUp(wanted, batch) : wanted;
}

/** The runs that choose among several finalists. */
export function choiceRuns({ noise }: StudySettings, runs: number): number {
  return noise === "none" ? 0 : Math.floor(0.08 * runs);
}

/** Refuses a budget too small for the study, and names the least that will do. */
export function checkBudget(settings: StudySettings, local: LocalPhase | undefined): void {
  const searchRuns = 1 + (local?.setupRuns ?? 0);
  const fits = (runs: number) => runs - estimateRuns(settings, runs) >= searchRuns;
  if (fits(settings.budget)) return;
  let least = Math.max(settings.budget, searchRuns);
  while (!fits(least)) least++;
  const method = local?.setupRuns ? ` with ${local.name}` : "";
  throw new OptionError(["budget"], `${settings.budget} is too small: the least budget${method} is ${least}.`);
}
