// Which limits on outputs the user's start breaks, since a start that is thought sound often is not.
import { showNumber } from "../../core/messages/format.js";
import { outcomeOf } from "../../run/schedule.js";
import type { Study } from "../study.js";
import type { CheckRun } from "./noise.js";
import type { Remark } from "./remark.js";

/** A limit is in doubt unless it is met, or broken, with this probability. */
const CLEAR = 0.9;

/** `atStart` are the runs at the first probe. A search may well begin outside a limit, so none of this is a fault. */
export function limitFindings({ limitsAtStart = [], probes }: Study, atStart: readonly CheckRun[]): Remark[] {
  const outputs = atStart
    .map((run, k) => outcomeOf(run, k, 1))
    .flatMap((outcome) => (outcome.ok ? [outcome.outputs] : []));
  const runs = { x: probes[0], outputs };
  // A few builds say nothing of a yield.
  const limits = limitsAtStart.filter(({ isYield }) => !isYield);
  if (limits.length === 0 || outputs.length === 0) return [];
  const doubts = limits.flatMap(({ text, limit, measure }) => {
    const [{ chance }] = limit.assess([runs], false);
    const { mean, count, deviation } = measure.at(runs);
    const found = `${showNumber(mean, 4)}${deviation > 0 ? `, on average over ${count} runs` : ""}`;
    return chance < CLEAR
      ? [`The start ${chance > 1 - CLEAR ? "may break" : "breaks"} "${text}": it comes to ${found}.`]
      : [];
  });
  const messages = doubts.length > 0 ? doubts : ["The start seems to meet every limit on outputs."];
  return messages.map((message) => ({ topic: "limits", level: "ok", message }));
}
