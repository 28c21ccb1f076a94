import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename, dirname, extname, join, relative, sep } from "node:path";
import { codeOf, InputError, messageOf, StudyError } from "../../core/messages/errors.js";
import { suggest } from "../../core/messages/validation.js";
import { writtenOut } from "../../problem/formulas/formula.js";
import { designLines } from "../../report/front/wording.js";
import { quoteWords } from "../../run/command/words.js";
import { definitionOf } from "../../run/journal/identity.js";
import { differences } from "../../run/journal/records.js";
import { objectivesIn, type NamedFront } from "../../study/objectives.js";
import { limitFor, pickedStudy } from "../../study/pick.js";
import { withoutRepeats } from "../../study/picked-limits.js";
import { loadStudy, UNLIMITED } from "../../study/study.js";
import { decodeText } from "../../tables/text.js";
import { findingsAbout } from "../../tradeoffs/warnings.js";
import { printable, STATUS } from "../terminal.js";
import { findJournal, type FolderOption } from "../workspace.js";

interface PickOptions extends FolderOption {
  readonly objective?: string;
  readonly name?: string;
}

/** The new file lies beside the old one, since a study's paths and its simulator start from its folder. */
function targetOf(path: string, name = `${basename(path, extname(path))}-picked`): string {
  if (name !== basename(name) || /^\.*$/.test(name))
    throw new InputError(`--name takes a file's name without a folder, since the new study must lie beside ${path}.`);
  return join(dirname(path), /\.(ya?ml|json)$/i.test(name) ? name : name + extname(path));
}

function writeNew(path: string, text: string): void {
  try {
    writeFileSync(path, text, { flag: "wx" });
  } catch (error) {
    if (codeOf(error) === "EEXIST")
      throw new InputError(`${path} exists, and is left as it is. Delete it, or give another name with --name.`);
    rmSync(path, { force: true });
    throw new StudyError(`Cannot write ${path}: ${messageOf(error)}`);
  }
}

export async function pick(path: string, wanted: number | "knee" | undefined, options: PickOptions): Promise<number> {
  const target = targetOf(path, options.name);
  const { kind, identity, limitedObjectives = [] } = await loadStudy(path, { budget: UNLIMITED });
  if (kind !== "front") throw new InputError(`${path} has no objectives, so there is no front to pick from.`);
  const { path: journal, contents } = findJournal(path, options);
  const changes = differences(contents.definition, definitionOf(identity));
  if (changes.length > 0)
    throw new InputError(`The study has changed since its front was found: ${changes.join("; ")}. Undo the change.`);
  if (!contents.result)
    throw new StudyError("The study has not finished, so its designs may change. Run it to its end.");
  const { front, knee, warnings, findings } = contents.result as NamedFront;
  if (knee === undefined) throw new StudyError(["The front is empty.", ...warnings].join(" "));
  const number = typeof wanted === "number" ? wanted : knee + 1;
  if (number > front.length)
    throw new InputError(`There is no design ${number}. The front's designs go from 1 to ${front.length}.`);

  const objectives = objectivesIn(contents.definition!);
  const names = objectives.map(({ name }) => name);
  const kept = objectives.find(({ name }) => name === (options.objective ?? names[0]));
  if (!kept)
    throw new InputError(`There is no objective "${options.objective}". ${suggest(options.objective!, names)}`);
  const design = front[number - 1];
  // The new study has no objectives for a constraint to name.
  const isOutput = (name: string) => contents.runs.some(({ outputs = {} }) => Object.hasOwn(outputs, name));
  const formulas = new Map(
    limitedObjectives.flatMap(({ name, formula, outputs }) =>
      outputs.length > 0 && isOutput(name) ? [] : [[name, formula]],
    ),
  );
  const { constraints, limits } = withoutRepeats(
    ((contents.definition!.constraints ?? []) as string[]).map((constraint) => writtenOut(constraint, formulas)),
    new Map(objectives.filter((one) => one !== kept).map((one) => [one.name, limitFor(one, design, front)])),
  );
  const text = pickedStudy(await decodeText(readFileSync(path)), {
    number,
    design,
    kept,
    limits,
    constraints,
    journal: relative(dirname(path), journal).replaceAll(sep, "/"),
  });
  writeNew(target, text);

  const lines = [
    `Design ${number}${number === knee + 1 ? ", the knee" : ""}:`,
    ...designLines(design, contents.definition!),
    `Wrote ${target}, which starts from this design and will ${kept.goal} ${kept.name} within these limits:`,
    ...[...limits].map(([name, limit]) => `  ${name}: ${limit}`),
    ...(contents.strategy?.priorRuns ? ["It gets the front's own runs, but not the front's prior runs."] : []),
    ...findingsAbout(design, findings).map(({ sentence }) => `Warning: ${sentence}`),
    `To run it: ${quoteWords(["stillpoint", "run", target])}`,
  ];
  console.log(printable(lines.join("\n")));
  return STATUS.done;
}
