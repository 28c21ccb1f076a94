import { appendFileSync, existsSync, renameSync, rmSync, writeFileSync } from "node:fs";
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

/** The first ending, such as ".old-2", under which all these files can be set aside without replacing another. */
export function unusedEnding(paths: readonly string[], word: string): string {
  let number = 1;
  while (paths.some((path) => existsSync(`${path}.${word}-${number}`))) number++;
  return `.${word}-${number}`;
}
