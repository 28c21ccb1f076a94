// A few runs that test a simulator before a study is trusted to it.
import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import type { Point } from "../core/protocol.js";
import { median } from "../core/statistics/summaries.js";
import { sequence, sortedBy } from "../core/numerics/vectors.js";
import { judge } from "../run/answers.js";
import type { Executor } from "../run/execute.js";
import { seedSequence } from "../run/seeds.js";
import { placeholderFindings } from "./command-findings.js";
import { differing, noiseFindings, type Trial } from "./noise-findings.js";
import { findLeak, leakMessage } from "./state-leaks.js";
import type { Study } from "./study.js";

export interface Finding {
  readonly topic:
    "placeholders" | "inputs" | "patterns" | "simulator" | "state" | "seed" | "noise" | "crn" | "parallel" | "time";
  readonly level: "ok" | "warning" | "problem";
  readonly message: string;
}

const SEEDS = 5;
/** Each seed at two points, two repeats, and four runs at once. */
export const CHECK_RUNS = 2 * SEEDS + 2 + 4;

/** The two repeats once more, where processes or threads outlive a run. */
export const FRESH_RUNS = 2;

/** `freshExecutor` makes each run in a new process or thread, for a simulator whose `executor` does not. */
export async function examine(
  study: Study,
  executor: Executor,
  keptIn: string,
  signal: AbortSignal,
  freshExecutor?: Executor,
) {
  const { task, model } = study;
  const findings = placeholderFindings(study);
  const seedOf = seedSequence(`${task.seed} check`);
  const durations: number[] = [];
  let runs = 0;
  const run = async (point: Point, replication: number, execute = executor): Promise<Trial> => {
    if (signal.aborted) return { error: "interrupted" };
    const [parameters, began] = [task.parameters(point), performance.now()];
    const reply = await execute({ id: ++runs, parameters, seed: seedOf(1 + replication) }, signal);
    durations.push((performance.now() - began) / 1000);
    return { ...judge(task, reply, parameters, seedOf(1 + replication)), parameters };
  };
  const series = async (point: Point, replications: readonly number[]) => {
    const trials: Trial[] = [];
    for (const replication of replications) trials.push(await run(point, replication));
    return trials;
  };

  const [here, near] = study.probes;
  const replications = sequence(SEEDS, (index) => index);
  const before = fileStamps(model.folder);
  const atHere = await series(here, replications.slice(0, 2));
  if (atHere.every(({ value }) => value === undefined)) {
    const kept = model.keepsStreams ? `\nSee also ${keptIn}` : "";
    findings.push({ topic: "simulator", level: "problem", message: `The simulator failed: ${atHere[0].error}${kept}` });
    return { findings, runs, seconds: undefined };
  }
  const written = [...fileStamps(model.folder)]
    .filter(([name, stamp]) => before.get(name) !== stamp)
    .map(([name]) => name);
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

  const serial = [...atHere, ...atNear, ...repeats];
  const failed = serial.filter(({ value }) => value === undefined);
  const message =
    failed.length > 0 ? `${failed.length} of ${serial.length} runs failed: ${failed[0].error}` : "The simulator works.";
  findings.push({ topic: "simulator", level: failed.length > 0 ? "warning" : "ok", message });
  for (const doubt of study.doubtsAfter?.(serial) ?? [])
    findings.push({ topic: "inputs", level: "warning", message: doubt });

  if (leak.symptom) {
    // Nothing can be said of noise or of parallel runs until this is mended.
    findings.push({ topic: "state", level: "problem", message: leakMessage(leak.symptom) });
    return { findings, runs, seconds };
  }

  const changedIn = (trials: readonly Trial[]) =>
    differing(
      study,
      trials.map((trial, k) => [originals[k].trial, trial]),
    );
  const unrepeatable = leak.unseeded.length > 0 ? leak.unseeded : changedIn(repeats);
  const isRepeatable = unrepeatable.length === 0;
  findings.push(...noiseFindings(study, unrepeatable, atHere, atNear));
  const failsTogether = failed.length === 0 && together.some(({ value }) => value === undefined);
  findings.push(
    parallelFinding(study, failsTogether || (isRepeatable && changedIn(together).length > 0), isRepeatable, written),
  );
  return { findings, runs, seconds };
}

function fileStamps(folder: string): Map<string, number> {
  const stamp = (name: string) => {
    const status = statSync(join(folder, name), { throwIfNoEntry: false });
    return status?.isFile() ? [[name, status.mtimeMs] as const] : [];
  };
  return new Map(readdirSync(folder).flatMap(stamp));
}

function parallelFinding(
  { model }: Study,
  clashed: boolean,
  isRepeatable: boolean,
  written: readonly string[],
): Finding {
  const finding = (level: Finding["level"], message: string): Finding => ({ topic: "parallel", level, message });
  const files = [...new Set([...(model.sharedOutputFile ? [model.sharedOutputFile] : []), ...written])].join(", ");
  const isolate = model.command
    ? 'Give each run its own folder with "isolate: true" under simulator.'
    : "Have each call write to a temporary folder of its own.";
  if (clashed || model.sharedOutputFile) {
    const remedy = model.command && !model.command.isolate ? isolate : "Look for a file or port that all runs share.";
    return finding(
      "problem",
      `Runs clash in parallel${files ? `: all write ${files} in one shared folder` : ""}. ${remedy}`,
    );
  }
  if (files) return finding("warning", `Runs write ${files} in a shared folder, and may clash in parallel. ${isolate}`);
  return finding("ok", isRepeatable ? "Runs in parallel give the same values." : "Runs in parallel succeed.");
}
