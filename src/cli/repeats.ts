// Whether an edited simulator is still the one that was fitted, found by making a few of the study's runs again.
import type { Calibration } from "../calibration/calibration.js";
import { finding, type Finding } from "../core/messages/findings.js";
import type { Outcome } from "../core/protocol.js";
import { InputError } from "../core/messages/errors.js";
import { showNumber } from "../core/messages/format.js";
import { evenlyPicked, largestMagnitude } from "../core/numerics/vectors.js";
import { judge } from "../run/answers.js";
import type { Executor } from "../run/execute.js";
import type { JournalledRun } from "../run/journal/records.js";
import { outcomeOf } from "../run/schedule.js";
import type { Tally, Task } from "../run/task.js";

/** They are spread over the journal, so that some come from before an edit that was made part of the way through. */
const REPEATED_RUNS = 6;
/** Tidying a model's arithmetic changes its last digits: by a share of the value, or near 0 of the largest value. */
const ROUNDING = { ofValue: 1e-6, ofLargest: 1e-12 };

export interface EditVerdict {
  readonly isHarmless: boolean;
  readonly finding: Finding;
}

/** In words, the first way in which a run's fitted values differ from those that it had `before`. */
function changeIn(calibration: Calibration, before: Outcome, now: Outcome): string | undefined {
  if (!now.ok) return before.ok ? `now fails (${now.reason})` : undefined;
  if (!before.ok) return "now succeeds";
  const [was, is] = [before, now].map(({ outputs }) => calibration.read(outputs));
  const least = ROUNDING.ofLargest * largestMagnitude(was);
  const j = was.findIndex((value, k) => Math.abs(is[k] - value) > ROUNDING.ofValue * Math.abs(value) + least);
  if (j < 0) return undefined;
  return `now gives ${showNumber(is[j], 7)} for a fitted value of ${calibration.points[j].output} that was ${showNumber(was[j], 7)}`;
}

/** Refuses an edit that surely changed what was fitted. `runs` are the study's successes, and `files` names what changed. */
export async function judgeEdit(
  { task, calibration, files }: { task: Task<Tally>; calibration: Calibration; files: string },
  runs: readonly JournalledRun[],
  executor: Executor,
  signal: AbortSignal,
): Promise<EditVerdict | undefined> {
  const ordered = runs.toSorted((a, b) => a.id - b.id);
  const chosen = evenlyPicked(ordered, REPEATED_RUNS);
  const repeat = async (idOffset: number) => {
    const outcomes: Outcome[] = [];
    for (const { id, parameters, seed } of chosen) {
      if (signal.aborted) break;
      const reply = await executor({ id: id + idOffset, parameters, seed }, signal);
      outcomes.push(outcomeOf(judge(task, reply, parameters, seed), 0, 1));
    }
    return outcomes;
  };

  const first = await repeat(0);
  if (signal.aborted) return undefined;
  const changes = chosen.map((run, k) => changeIn(calibration, outcomeOf(run, 0, 1), first[k]));
  const changed = changes.findIndex((change) => change !== undefined);
  const fact = `${files} changed after the study's runs were made`;
  const kept = `${fact}. ${chosen.length} of them were made again and gave the same fitted outputs, so the posterior was kept.`;
  if (changed < 0) return { isHarmless: true, finding: finding("simulator-changed", files, kept) };

  // A queue takes two jobs with one number for the same job.
  const second = await repeat(ordered.at(-1)!.id);
  if (signal.aborted) return undefined;
  const doubt =
    `${fact}, so this prediction should not be trusted unless the edit left the fitted outputs as they were. ` +
    "That cannot be tested, since the simulator gives other values each time with the same seed. If in doubt, add --fresh.";
  if (first.some((outcome, k) => changeIn(calibration, outcome, second[k])))
    return { isHarmless: false, finding: finding("untrusted", "prediction", doubt) };
  throw new InputError(
    `${fact}, and the posterior is that of the old simulator: with the same parameters and seed, run ${chosen[changed].id} ${changes[changed]}. ` +
      "Undo the edit, or fit again with --fresh, which keeps the old journal.",
  );
}
