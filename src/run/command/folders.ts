// Windows neither removes nor renames a folder in which any program has a file open, be it a virus scanner or a
// child that the simulator left behind. That must not cost a finished run.
import { cpSync, renameSync, rmSync } from "node:fs";
import { codeOf } from "../../core/messages/errors.js";

const isInUse = (error: unknown) => ["EBUSY", "EPERM", "EACCES", "ENOTEMPTY"].includes(codeOf(error) ?? "");

/** Removes a scratch folder, unless it is in use. */
export function discardFolder(path: string): void {
  try {
    rmSync(path, { recursive: true, force: true, maxRetries: 3 });
  } catch (error) {
    if (!isInUse(error)) throw error;
  }
}

/** Moves a folder, or copies it if it is in use. */
export function moveFolder(source: string, target: string): void {
  try {
    renameSync(source, target);
  } catch (error) {
    if (!isInUse(error)) throw error;
    try {
      cpSync(source, target, { recursive: true });
    } catch (copyError) {
      if (!isInUse(copyError)) throw copyError;
    }
  }
}
