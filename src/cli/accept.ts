import { join } from "node:path";
import { showNumber, showValue } from "../core/format.js";
import { findAcceptable } from "../pipeline/acceptance.js";
import { writeWhole } from "../study/results.js";
import { csvLine } from "../tables/csv.js";
import { printable, printJson, STATUS } from "./terminal.js";
import { findJournal, type FolderOption } from "./workspace.js";

export async function accept(
  target: string,
  options: FolderOption & { level?: number; candidates?: number; json?: boolean },
): Promise<number> {
  const { folder, path: journal } = findJournal(target, options);
  const set = await findAcceptable({
    journal,
    level: options.level,
    candidates: options.candidates,
  });
  const { level, simulated, predicted, suggestions, warnings } = set;
  const names = Object.keys(simulated[0].x);
  const path = join(folder, "acceptable.csv");
  const rows = [
    [...names, ...["source", "value", "runs"].map((name) => (names.includes(name) ? `point.${name}` : name))],
    ...simulated.map(({ x, value, runs }) => [...Object.values(x), "simulated", value, runs]),
    ...predicted.map((x) => [...Object.values(x), "predicted", undefined, undefined]),
  ];
  writeWhole(path, [rows.map(csvLine).join("")]);
  const lines = [
    `${simulated.length} simulated points reach ${showNumber(level)}. The classifiers predict ${predicted.length} more, which have not been run.`,
    ...suggestions.map(
      ({ parameter, value }) =>
        `${parameter} is acceptable over most of its range. It could be fixed at ${showValue(value, 4)}.`,
    ),
    ...warnings.map((warning) => `Warning: ${warning}`),
    `The points are in ${path}`,
  ];
  if (options.json) printJson(set);
  else console.log(printable(lines.join("\n")));
  return STATUS.done;
}
