import { join } from "node:path";
import { journalIn } from "../../run/journal/records.js";
import { titleOf, writeReport } from "../result-files.js";
import { STATUS } from "../terminal.js";
import { findJournal, type FolderOption } from "../workspace.js";

export async function report(target: string, options: FolderOption): Promise<number> {
  const { folder, path, contents } = findJournal(target, options);
  // The library's journals may share a folder.
  const page = join(path) === journalIn(folder) ? join(folder, "report.html") : `${path}.html`;
  await writeReport(page, titleOf(target), contents, path);
  console.log(page);
  return STATUS.done;
}
