import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { InputError } from "../../core/messages/errors.js";
import { showNumber, showValue } from "../../core/messages/format.js";
import { mean } from "../../core/statistics/summaries.js";
import { findAcceptable } from "../../library/acceptance.js";
import type { NamedResult } from "../../library/types.js";
import { writeWhole } from "../../run/whole-files.js";
import { isFront } from "../../study/objectives.js";
import { csvLine } from "../../tables/csv.js";
import { printable, printJson, STATUS } from "../terminal.js";
import { findJournal, type FolderOption } from "../workspace.js";

export async function accept(
  target: string,
  options: FolderOption & { level?: number; candidates?: number; json?: boolean },
): Promise<number> {
  const { folder, path: journal, contents } = findJournal(target, options);
  if (isFront(contents.definition))
    throw new InputError(
      `accept needs a study with one objective, but ${target} has several. Its designs are in front.csv.`,
    );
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
  const answer = (contents.result as NamedResult | undefined)?.x;
  const own = contents.runs
    .filter(({ parameters, value }) => value !== undefined && isDeepStrictEqual(parameters, answer))
    .map(({ value }) => value!);
  const lines = [
    `Simulated points whose runs reach ${showNumber(level)} on average: ${simulated.length}. Predicted, and not run: ${predicted.length}.`,
    ...(own.length > 0 ? [`On that scale, the study's answer has ${showNumber(mean(own), 4)}.`] : []),
    ...suggestions.map(({ parameter, value, tradesWith }) =>
      tradesWith.length > 0
        ? `${parameter} trades off with ${tradesWith.join(", ")}. Fix it at a value that you know from elsewhere; ${showValue(value, 4)} was accepted most often.`
        : `${parameter} is acceptable over most of its range. It could be fixed at ${showValue(value, 4)}.`,
    ),
    ...warnings.map((warning) => `Warning: ${warning}`),
    `The points are in ${path}`,
  ];
  if (options.json) printJson(set);
  else console.log(printable(lines.join("\n")));
  return STATUS.done;
}
