// The files that a study leaves beside its journal.
import { rmSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import type { Posterior } from "../inference/posterior/types.js";
import { latestPrediction } from "../inference/prediction/files.js";
import { posteriorIn } from "../report/posterior/wording.js";
import { journalIn, readJournal, type JournalContents, type JournalledRun } from "../run/journal/records.js";
import { writeWhole } from "../run/whole-files.js";
import { csvLine } from "../tables/csv.js";
import { withDerivedOutputs } from "../study/derived-outputs.js";
import { isFront, objectiveReader, objectivesIn, type NamedFront, type ObjectiveReader } from "../study/objectives.js";
import type { AnyResult } from "../study/question.js";
import { notingEdits } from "./edits.js";
import { frontTable } from "./front.js";

/** The columns that a front's runs have in place of the value. */
interface ObjectiveColumns {
  readonly names: readonly string[];
  readonly read: ObjectiveReader;
}

function* runsTable(unordered: readonly JournalledRun[], objectives?: ObjectiveColumns): Generator<string> {
  const runs = unordered.toSorted((a, b) => a.id - b.id);
  const parameters = Object.keys(runs.at(0)?.parameters ?? {});
  const outputs = new Set<string>();
  for (const run of runs) {
    for (const [name, value] of Object.entries(run.outputs ?? {})) if (typeof value === "number") outputs.add(name);
  }
  // The user's names keep their place; a column of ours that would clash steps aside.
  const ours = (name: string) => (parameters.includes(name) ? `run.${name}` : name);
  const scores = objectives?.names.map((name) => `objective.${name}`) ?? [ours("value")];
  const scoresOf = (run: JournalledRun) =>
    objectives ? (objectives.read(run) ?? scores.map(() => undefined)) : [run.value];
  const leading = [...["run", "phase", "seed"].map(ours), ...parameters, ...scores];
  const trailing = ["seconds", "error"].map(ours);
  const outputNames = [...outputs].map((name) => ([...leading, ...trailing].includes(name) ? `output.${name}` : name));
  yield csvLine([...leading, ...outputNames, ...trailing]);
  for (let first = 0; first < runs.length; first += 5000) {
    const lines = runs.slice(first, first + 5000).map((run) => {
      const scalars = [...outputs].map((name) =>
        typeof run.outputs?.[name] === "number" ? run.outputs[name] : undefined,
      );
      const values = parameters.map((name) => run.parameters[name]);
      return csvLine([run.id, run.phase, run.seed, ...values, ...scoresOf(run), ...scalars, run.seconds, run.error]);
    });
    yield lines.join("");
  }
}

function drawsTable({ draws, errors }: Posterior): string {
  const names = Object.keys(draws.at(0) ?? {});
  const sizes = Object.entries(errors);
  // No parameter or derived value has a dot in its name, so these cannot clash.
  const header = [...names, ...sizes.map(([output, { kind }]) => `${kind}.${output}`)];
  const rows = draws.map((draw, k) => [
    ...names.map((name) => draw[name]),
    ...sizes.map(([, fitted]) => fitted.draws[k]),
  ]);
  return [header, ...rows].map(csvLine).join("");
}

/** The plotting packages are slow to load, so only this needs them. */
export async function writeReport(
  path: string,
  title: string,
  contents: JournalContents,
  journal = journalIn(dirname(path)),
): Promise<void> {
  const { reportPage } = await import("../report/report.js");
  writeWhole(path, [await reportPage(title, contents, latestPrediction(journal, posteriorIn(contents.result)))]);
}

/** A study is known by its file's name, or by its folder's if that says more. */
export function titleOf(path: string): string {
  const name = basename(resolve(path)).replace(/\.[^.]*$/, "");
  return name === "study" || name === "journal" ? titleOf(dirname(resolve(path))) : name;
}

/** A study's journal with this result, which is warned if the simulator has been edited since. */
export function withResult(studyPath: string, folder: string, result: AnyResult) {
  const contents = notingEdits(readJournal(journalIn(folder)), folder, studyPath, result);
  return { ...contents, result: contents.result! };
}

export async function writeResults(studyPath: string, folder: string, contents: JournalContents): Promise<void> {
  const { result, definition = {} } = contents;
  writeWhole(join(folder, "result.json"), [`${JSON.stringify(result, undefined, 2)}\n`]);
  const objectives = isFront(definition)
    ? { names: objectivesIn(definition).map(({ name }) => name), read: await objectiveReader(definition) }
    : undefined;
  writeWhole(join(folder, "runs.csv"), runsTable(await withDerivedOutputs(contents), objectives));
  if (objectives) writeWhole(join(folder, "front.csv"), [frontTable(result as NamedFront, definition)]);
  const posterior = posteriorIn(result);
  // Draws of an earlier result must not pass for this one's.
  if (posterior) writeWhole(join(folder, "draws.csv"), [drawsTable(posterior)]);
  else if (contents.runs.some(({ phase }) => phase === "posterior")) rmSync(join(folder, "draws.csv"), { force: true });
  await writeReport(join(folder, "report.html"), titleOf(studyPath), contents);
}
