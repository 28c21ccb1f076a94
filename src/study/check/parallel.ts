// Whether a check's runs get in each other's way, and which files they share.
import { closeSync, fstatSync, openSync, readdirSync, readSync, statSync } from "node:fs";
import { join } from "node:path";
import { textsOf } from "../../run/command/executor.js";
import { placeholdersIn } from "../../run/command/placeholders.js";
import type { SimulatorSetup } from "../simulator/setup.js";
import type { Remark } from "./remark.js";

/** How each line of a check's progress begins. */
export const CHECK_PROGRESS = "checking: run";
/** Enough of a log's end to hold the last line of progress. */
const LOG_END_BYTES = 200;

function fileStamps(folder: string): Map<string, number> {
  const stamp = (name: string) => {
    const status = statSync(join(folder, name), { throwIfNoEntry: false });
    return status?.isFile() ? [[name, status.mtimeMs] as const] : [];
  };
  return new Map(readdirSync(folder).flatMap(stamp));
}

/** Whether the check's own progress is being saved in this file, as by tee. */
function isOwnLog(path: string): boolean {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, "r");
    const end = Buffer.alloc(LOG_END_BYTES);
    readSync(descriptor, end, { position: Math.max(0, fstatSync(descriptor).size - end.length) });
    return end.includes(CHECK_PROGRESS);
  } catch {
    return false;
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

/** Call this before some runs. Afterwards, what it gives names the files that they wrote in the study's folder. */
export function watchStudyFolder({ folder, command }: SimulatorSetup): () => string[] {
  const namesFolder = (text: string) => placeholdersIn(text).some(({ name }) => name === "studydir");
  if (command?.isolate && !textsOf(command).some(namesFolder)) return () => [];
  const before = fileStamps(folder);
  return () =>
    [...fileStamps(folder)]
      .filter(([name, stamp]) => before.get(name) !== stamp && !isOwnLog(join(folder, name)))
      .map(([name]) => name);
}

export function parallelFinding(
  { command, sharedOutputFile }: SimulatorSetup,
  clashed: boolean,
  isRepeatable: boolean,
  written: readonly string[],
): Remark {
  const finding = (level: Remark["level"], message: string): Remark => ({ topic: "parallel", level, message });
  const files = [...new Set([...(sharedOutputFile ? [sharedOutputFile] : []), ...written])].join(", ");
  const isolate = !command
    ? "Have each call write to a temporary folder of its own."
    : command.isolate
      ? "Have each run write in the folder that it starts in, which is its own."
      : 'Give each run its own folder with "isolate: true" under simulator.';
  if (clashed || sharedOutputFile) {
    const remedy = command && !command.isolate ? isolate : "Look for a file or port that all runs share.";
    return finding(
      "problem",
      `Runs clash in parallel${files ? `: all write ${files} in one shared folder` : ""}. ${remedy}`,
    );
  }
  if (files) return finding("warning", `Runs write ${files} in a shared folder, and may clash in parallel. ${isolate}`);
  return finding("ok", isRepeatable ? "Runs in parallel give the same values." : "Runs in parallel succeed.");
}
