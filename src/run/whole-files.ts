import { appendFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { messageOf, StudyError } from "../core/messages/errors.js";

/** Readers see the old file or the new one, never a part. */
export function writeWhole(path: string, parts: Iterable<string>): void {
  const draft = `${path}.${process.pid}.part`;
  try {
    writeFileSync(draft, "");
    for (const part of parts) appendFileSync(draft, part);
    renameSync(draft, path);
  } catch (error) {
    rmSync(draft, { force: true });
    throw new StudyError(`Cannot write ${path}: ${messageOf(error)}`);
  }
}
