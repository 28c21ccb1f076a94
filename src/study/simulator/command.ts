// A study's `command:`, with its templates, files and outputs, checked.
import { isUtf8 } from "node:buffer";
import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { messageOf } from "../../core/messages/errors.js";
import { LIMITS } from "../../core/messages/size-limits.js";
import { OptionError, type Path } from "../../core/messages/validation.js";
import { utf16Order } from "../../core/plain-text.js";
import type { Derived } from "../../problem/formulas/derived.js";
import { checkName } from "../../problem/parameters.js";
import { leavesFolder, type Command, type Template } from "../../run/command/executor.js";
import { isFormat } from "../../run/command/number-format.js";
import { placeholdersIn, type Spelling } from "../../run/command/placeholders.js";
import { splitWords } from "../../run/command/words.js";
import { readBytes } from "../../tables/text.js";
import { outputTable } from "./output-table.js";
import type { SimulatorKeys } from "../schema.js";
import { spellingsUsedBy } from "./spellings.js";

/** What the rest of the study gives its command. */
interface CommandContext {
  readonly folder: string;
  /** The names that placeholders may use. */
  readonly inputs: readonly string[];
  readonly derived: Derived;
  readonly spellings: readonly Spelling[];
}

/** Runs `action`, and files any complaint of its under this key of the simulator. */
function under<Value>(keys: Path, action: () => Value): Value {
  try {
    return action();
  } catch (error) {
    throw new OptionError(["simulator", ...keys], messageOf(error));
  }
}

export function mustExist(folder: string, file: string, keys: Path): void {
  if (!existsSync(resolve(folder, file)))
    throw new OptionError(["simulator", ...keys], `there is no ${file} in ${folder}.`);
}

export function commandOf(keys: SimulatorKeys, context: CommandContext): Command {
  const { folder, inputs, derived, spellings } = context;
  const { command, timeout, files = [], outputs } = keys;
  const words = under(["command"], () => (typeof command === "string" ? splitWords(command) : command!.map(String)));
  under(["command"], () => words.forEach((word) => checkText(word, inputs)));
  if (words[0] === "") throw new OptionError(["simulator", "command"], "names no program.");
  const templates = Object.entries(keys.templates ?? {}).map(
    ([file, source]) => [file, under(["templates", file], () => readTemplate(file, source, context))] as const,
  );
  const isolate = templates.length > 0 || keys.isolate === true;
  if (isolate && keys.isolate === false)
    throw new OptionError(["simulator", "isolate"], "templates need private folders.");
  if (!isolate && files.length > 0) throw new OptionError(["simulator", "files"], "needs templates, or isolate: true.");
  files.forEach((file, index) => {
    mustExist(folder, file, ["files", index]);
    // Private folders lie below the study's folder by default, and would be copied into themselves.
    if (`${folder}/`.startsWith(`${resolve(folder, file)}/`)) {
      throw new OptionError(["simulator", "files", index], "holds the study itself. List the files that a run needs.");
    }
  });
  for (const [name, { pattern, file = "" }] of Object.entries(outputs ?? {})) {
    checkName(name, ["simulator", "outputs", name]);
    if (derived.names.includes(name))
      throw new OptionError(["derived", name], "this name is used twice: an output has it too.");
    under(["outputs", name, "file"], () => checkText(file, inputs));
    under(["outputs", name, "pattern"], () => {
      const groups = new RegExp(`${new RegExp(pattern).source}|`).exec("")!.length - 1;
      if (groups === 0) throw new Error("needs a group around the number, as in 'LOSS\\s+(\\S+)'.");
    });
  }
  const table = keys.table && outputTable(keys.table);
  under(["table"], () => checkText(table?.file ?? "", inputs));
  const outputFiles = [...Object.values(outputs ?? {}), table].flatMap((source) => source?.file ?? []);
  return {
    words,
    spellings: spellingsUsedBy([...words, ...templates.map(([, { text }]) => text), ...outputFiles], spellings),
    studyFolder: folder,
    timeout,
    isolate,
    files,
    templates: Object.fromEntries(templates),
    outputs,
    table,
  };
}

function readTemplate(file: string, source: string, { folder, inputs }: CommandContext): Template {
  if (leavesFolder(file)) throw new Error("must lie inside the run's own folder.");
  const bytes = readBytes(resolve(folder, source), LIMITS.templateBytes);
  if (utf16Order(bytes) === "utf-16be") throw new Error(`${source} is big-endian UTF-16. Save it as UTF-8.`);
  // Latin-1 carries the bytes of any other encoding through unchanged.
  const encoding = utf16Order(bytes) ? "utf16le" : isUtf8(bytes) ? "utf8" : "latin1";
  const text = bytes.toString(encoding);
  checkText(encoding === "latin1" ? text.replaceAll("\0", "") : text, inputs);
  return { text, encoding };
}

function checkText(text: string, inputs: readonly string[]): void {
  if (text.includes("\0")) throw new Error("has a NUL character.");
  for (const { name, format } of placeholdersIn(text)) {
    if (format && inputs.includes(name) && !isFormat(format)) {
      throw new Error(`{${name}:${format}} has an unknown format. Examples: %10.4f, %12.5E, %g, %5d, %-8s.`);
    }
  }
}
