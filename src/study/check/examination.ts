// A few runs that test a simulator before a study is trusted to it.
import { InputError } from "../../core/messages/errors.js";
import type { Point } from "../../core/protocol.js";
import { median } from "../../core/statistics/summaries.js";
import { sequence, sortedBy } from "../../core/numerics/vectors.js";
import { judge } from "../../run/answers.js";
import type { Executor } from "../../run/execute.js";
import { seedSequence } from "../../run/seeds.js";
import { placeholderFindings } from "./command.js";
import { limitFindings } from "./limits.js";
import { differing, noiseFindings, type CheckRun } from "./noise.js";
import { parallelFinding, watchStudyFolder } from "./parallel.js";
import type { Remark } from "./remark.js";
import { findLeak, leakMessage } from "./state-leaks.js";
import type { Study } from "../study.js";
import { valueFindings } from "./value.js";

const SEEDS = 5;
/** Each seed at two points, two repeats, and four runs at once. */
export const CHECK_RUNS = 2 * SEEDS + 2 + 4;

/** The two repeats once more, where processes or threads outlive a run. */
export const FRESH_RUNS = 2;

/**
 * `keptFolders` comes to hold where each failed run's files are, by its number. `freshExecutor` makes each run in a new
 * process or thread, for a simulator whose `executor` does not.
 */
export async function examine(
  study: Study,
  executor: Executor,
  keptFolders: ReadonlyMap<number, string>,
  signal: AbortSignal,
  freshExecutor?: Executor,
) {
  const { task, model } = study;
  const findings = [...predictionFindings(study), ...placeholderFindings(study)];
  const seedOf = seedSequence(`${task.seed} check`);
  const durations: number[] = [];
  const failures: { id: number; error?: string; hasAnswered: boolean }[] = [];
  let runs = 0;
  const run = async (point: Point, replication: number, execute = executor): Promise<CheckRun> => {
    if (signal.aborted) return { error: "interrupted" };
    const [id, parameters, began] = [++runs, task.parameters(point), performance.now()];
    const reply = await execute({ id, parameters, seed: seedOf(1 + replication) }, signal);
    durations.push((performance.now() - began) / 1000);
    const outcome = judge(task, reply, parameters, seedOf(1 + replication));
    if (outcome.value === undefined) failures.push({ id, error: outcome.error, hasAnswered: reply.ok });
    return { ...outcome, parameters };
  };
  const firstFailure = () => {
    const { id, error } = failures[0];
    return keptFolders.has(id) ? `${error}\nThat run's files are in ${keptFolders.get(id)}` : error;
  };
  const series = async (point: Point, replications: readonly number[]) => {
    const trials: CheckRun[] = [];
    for (const replication of replications) trials.push(await run(point, replication));
    return trials;
  };

  const [here, near] = study.probes;
  const replications = sequence(SEEDS, (index) => index);
  const filesWritten = watchStudyFolder(model);
  const atHere = await series(here, replications.slice(0, 2));
  if (atHere.every(({ value }) => value === undefined)) {
    if (signal.aborted) return { findings, runs, seconds: undefined };
    const lead = failures[0].hasAnswered
      ? "The simulator ran, but its answer does not fit the study file"
      : `The first ${runs} runs failed`;
    findings.push({ topic: "simulator", level: "problem", message: `${lead}: ${firstFailure()}` });
    return { findings, runs, seconds: undefined };
  }
  const written = filesWritten();
  atHere.push(...(await series(here, replications.slice(2))));
  const atNear = await series(near, replications);
  // Only a run that succeeded can be compared with its repeat.
  const [fromHere, fromNear] = [atHere, atNear].map((trials, k) =>
    sortedBy(
      trials.map((trial, replication) => ({ trial, replication, point: study.probes[k] })),
      ({ trial, replication }) => (trial.value === undefined ? SEEDS : (replication + SEEDS - k) % SEEDS),
    ),
  );
  const originals = [fromHere[0], fromNear[0], fromHere[2], fromNear[2]];
  const repeat = ({ point, replication }: (typeof originals)[number]) => run(point, replication);
  const repeats = [await repeat(originals[0]), await repeat(originals[1])];
  const seconds = median(durations);
  const together = await Promise.all(originals.map(repeat));
  const probes = repeats.map((again, k) => {
    const { trial, point, replication } = originals[k];
    return { used: [trial, again], fresh: () => run(point, replication, freshExecutor) };
  });
  const leak = await findLeak(study, freshExecutor ? probes : []);
  if (signal.aborted) return { findings, runs, seconds };

  const serial = [...atHere, ...atNear, ...repeats];
  // Runs that fail only when they are made together are a finding of their own.
  const hasFailed = serial.some(({ value }) => value === undefined);
  const message = hasFailed ? `${failures.length} of ${runs} runs failed: ${firstFailure()}` : "The simulator works.";
  findings.push({ topic: "simulator", level: hasFailed ? "warning" : "ok", message });
  for (const doubt of task.doubts?.(serial) ?? [])
    findings.push({ topic: "inputs", level: "warning", message: doubt.sentence });

  if (leak.symptom) {
    // Nothing can be said of noise or of parallel runs until this is mended.
    findings.push({ topic: "state", level: "problem", message: leakMessage(leak.symptom) });
    return { findings, runs, seconds };
  }

  const changedIn = (trials: readonly CheckRun[]) =>
    differing(
      study,
      trials.map((trial, k) => [originals[k].trial, trial]),
    );
  const unrepeatable = leak.unseeded.length > 0 ? leak.unseeded : changedIn(repeats);
  const isRepeatable = unrepeatable.length === 0;
  findings.push(
    ...valueFindings(study, atHere, atNear),
    ...limitFindings(study, atHere),
    ...noiseFindings(study, unrepeatable, atHere, atNear),
  );
  const failsTogether = !hasFailed && together.some(({ value }) => value === undefined);
  findings.push(
    parallelFinding(model, failsTogether || (isRepeatable && changedIn(together).length > 0), isRepeatable, written),
  );
  return { findings, runs, seconds };
}

/** The study would run, and `predict` would refuse it only once its budget was spent. */
function predictionFindings({ predictor, asksPrediction }: Study): Remark[] {
  try {
    if (asksPrediction) predictor?.checkPossible();
    return [];
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return [{ topic: "study", level: "problem", message: `The study has predict, but no posterior. ${error.message}` }];
  }
}
