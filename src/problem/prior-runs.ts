// Runs made before the study, from a list, a journal or a table. They inform the search and cost no budget.
import { statSync } from "node:fs";
import { InputError } from "../core/messages/errors.js";
import { finding, findingsOn, type Finding } from "../core/messages/findings.js";
import { partNames, type Noise, type Point } from "../core/protocol.js";
import { OptionError } from "../core/messages/validation.js";
import { sequence, sortedBy } from "../core/numerics/vectors.js";
import { judge } from "../run/answers.js";
import type { PriorOrigin } from "../run/journal/identity.js";
import { digest, journalIn, looksLikeJournal, readJournal } from "../run/journal/records.js";
import type { Run, StoredOutputs } from "../run/task.js";
import type { Table, TableOptions } from "../tables/table.js";
import { readBytes } from "../tables/text.js";
import { builtKey } from "./builds/tolerances.js";
import { pointOf } from "./parameters.js";
import type { Problem } from "./problem.js";

export interface PriorRun {
  readonly point: Point;
  readonly value: number;
  readonly seed?: number;
  /** Kept only where the search needs more than the value. */
  readonly outputs?: StoredOutputs;
}

interface RawRun {
  readonly x: readonly unknown[] | Readonly<Record<string, unknown>>;
  readonly value?: unknown;
  readonly outputs?: Readonly<Record<string, unknown>>;
  readonly seed?: number;
  /** Where it stands, for the message that explains why it is left out. */
  readonly place?: string;
}

interface Read {
  readonly raw: readonly RawRun[];
  /** A table's columns that the study does not use. */
  readonly unused?: readonly string[];
  readonly origin?: PriorOrigin;
}

const LACKING = "lacking the outputs that the study needs";

export type PriorSource = readonly RawRun[] | ({ readonly file: string } & TableOptions);

export interface PriorRuns {
  readonly runs: PriorRun[];
  readonly findings: Finding[];
  /** Undefined if there are none. */
  readonly digest?: string;
  readonly origin?: PriorOrigin;
}

/** With `needsOutputs`, the search reads more of a run than its value, so a run without outputs is left out. */
export async function loadPriorRuns(
  source: PriorSource | undefined,
  problem: Problem,
  { needsOutputs, noise }: { needsOutputs: boolean; noise: Noise },
): Promise<PriorRuns> {
  const read: Read = source && "file" in source ? await readRuns(source, problem) : { raw: source ?? [] };
  const { raw, unused = [], origin } = read;
  const runs: PriorRun[] = [];
  const seen = new Set<string>();
  const rejected = new Map<string, string[]>();
  raw.forEach((run, index) => {
    const reject = (kind: string, detail = "") => {
      const places = rejected.get(kind) ?? rejected.set(kind, []).get(kind)!;
      places.push(`${run.place ?? `entry ${index}`}${detail}`);
    };
    let point: Point;
    try {
      point = pointOf(problem.space, withoutDerived(run.x, problem), []);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      return reject("out of bounds or incomplete", `: ${error.message.replace(/\.$/, "")}`);
    }
    if (!problem.domain.nearlyAdmits(point)) return reject("breaking a constraint");
    if (needsOutputs && !run.outputs && Number.isFinite(run.value)) return reject(LACKING);
    const { value = NaN, outputs } = judged(run, point, problem);
    if (!Number.isFinite(value)) return reject("failed, or without a finite value (such as NaN)");
    // Only its seed shows a noisy run to be a copy. Otherwise equal values are replications, as of a 0 or 1.
    const key = JSON.stringify([point, value, run.seed]);
    if ((run.seed !== undefined || noise === "none") && seen.has(key)) return reject("repeated exactly");
    seen.add(key);
    runs.push({ point, value, seed: run.seed, outputs: needsOutputs || problem.builds ? outputs : undefined });
  });
  if (runs.length === 0 && rejected.has(LACKING)) {
    throw new OptionError(
      ["priorRuns"],
      "these runs lack the outputs that this study needs. Give the earlier study's journal.jsonl instead.",
    );
  }
  const leftOut = [...rejected].map(
    ([kind, places]) => `Left out ${places.length} of ${raw.length} prior runs as ${kind}. The first is ${places[0]}.`,
  );
  if (source && "file" in source && raw.length === 0) leftOut.push(`${source.file} holds no prior runs.`);
  const findings = [
    ...leftOut.map((sentence) => finding("prior-runs-left-out", "priorRuns", sentence)),
    ...findingsOn("priorRuns", {
      "prior-runs-differ":
        unused.length > 0 &&
        `The study does not use these columns of the prior runs: ${unused.map((name) => `"${name}"`).join(", ")}. ` +
          "If one was a parameter, those runs may be of another model.",
    }),
  ];
  return { runs, findings, origin, digest: runs.length > 0 ? digest(JSON.stringify(runs)) : undefined };
}

/** A function is given the derived values with its parameters, so a record of its calls has them too. */
function withoutDerived(x: RawRun["x"], { derived }: Problem): RawRun["x"] {
  return Array.isArray(x) ? x : Object.fromEntries(Object.entries(x).filter(([name]) => !derived.names.includes(name)));
}

/** Outputs are scored afresh, so that runs made for another objective still serve. */
function judged(
  { value, outputs }: RawRun,
  point: Point,
  { scoring, space, limits, builds }: Problem,
): Pick<Run, "value" | "outputs"> {
  const stated = typeof value === "number" ? { value } : {};
  if (!outputs || (scoring.outputs.length + limits.length === 0 && !builds && "value" in stated)) return stated;
  return judge(
    scoring,
    { ok: true, answer: scoring.outputs.length === 0 ? { ...stated, ...outputs } : outputs },
    space.decode(point),
  );
}

async function readRuns(
  { file, ...options }: { file: string } & TableOptions,
  { space, scoring, constraints, derived }: Problem,
): Promise<Read> {
  const constrained = constraints.flatMap(({ outputs }) => outputs);
  const needed = [
    ...scoring.outputs,
    ...constrained,
    ...(constrained.length > 0 && scoring.outputs.length === 0 ? ["value"] : []),
  ];
  if (statSync(file, { throwIfNoEntry: false })?.isDirectory()) file = journalIn(file);
  const bytes = readBytes(file, 2 ** 31 - 1);
  if (bytes.length > 0 && looksLikeJournal(bytes)) {
    const { runs, definition, sources } = readJournal(file);
    // Workers finish runs in any order. Other kinds keep that order, since journals of release 0.1.0 hold its digest.
    const ordered = definition?.kind === "front" ? sortedBy(runs, ({ id }) => id) : runs;
    const raw = ordered.map(({ id, parameters, value, outputs, seed }) => ({
      x: parameters,
      value,
      outputs: value === undefined ? undefined : (outputs ?? { value }),
      seed,
      place: `run ${id}`,
    }));
    return { raw, origin: { path: file, simulator: definition?.simulator, sources } };
  }
  const { readTable } = await import("../tables/table.js");
  const table = await readTable(file, [...space.names, ...needed, "value"], options);
  const columns = (names: readonly string[], read: (name: string) => readonly unknown[]) => {
    const cells = names.map(read);
    return (row: number) => Object.fromEntries(names.map((name, k) => [name, cells[k][row]]));
  };
  const present = space.names.filter((name) => space.free.includes(name) || (table.has(name) && space.isNumeric(name)));
  const parameters = columns(present, (name) => {
    const parameter = space.parameters[name];
    if (!("choices" in parameter) || space.isNumeric(name)) return table.numbers(name);
    // runs.csv puts an apostrophe before text that a spreadsheet would take for a formula.
    const choiceOf = (cell: string) => parameter.choices.find((choice) => [`${choice}`, `'${choice}`].includes(cell));
    return table.cells(name).map((cell) => choiceOf(cell) ?? choiceOf(cell.toLowerCase()) ?? cell);
  });
  const built = derived.tolerances.names.map(builtKey).filter((name) => table.has(name));
  const real = needed.flatMap((name) => (table.hasComplex(name) ? partNames(name) : name));
  const hasOutputs = real.length > 0 && real.every((name) => table.has(name));
  const outputs = hasOutputs ? columns([...real, ...built], (name) => table.numbers(name)) : undefined;
  const values = hasOutputs ? [] : table.numbers("value");
  const seeds = table.has("seed") ? table.numbers("seed") : [];
  const raw = sequence(table.rowCount, (row) => ({
    x: parameters(row),
    value: values[row],
    outputs: outputs?.(row),
    seed: seeds[row],
    place: `line ${table.line(row)}`,
  }));
  return { raw, unused: unusedColumns(table, [...space.names, ...derived.names, ...real, ...built]) };
}

/** In a study's own runs.csv, the columns from the value or a front's objectives on are known to be no parameters. */
function unusedColumns(table: Table, used: readonly string[]): string[] {
  const cells = table.columns;
  const isOurs = ["run", "phase", "seconds"].every((name) => table.has(name) || table.has(`run.${name}`));
  const firstObjective = cells.findIndex((cell) => cell.startsWith("objective."));
  const end =
    firstObjective >= 0 ? firstObjective : cells.findLastIndex((cell) => cell === "value" || cell === "run.value");
  const ours = isOurs ? ["run", "phase", "run.run", "run.phase", "run.seed", ...cells.slice(end)] : [];
  return table.columnsOtherThan([...used, ...ours, "value", "seed"]);
}
