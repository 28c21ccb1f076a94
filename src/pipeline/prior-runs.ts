// Runs made before the study, from a list, a journal or a table. They inform the search and cost no budget.
import { InputError } from "../core/errors.js";
import type { Point } from "../core/protocol.js";
import type { Space } from "../core/space.js";
import { sequence } from "../core/vectors.js";
import { RunFailure } from "../run/answers.js";
import { looksLikeJournal, readJournal } from "../run/journal/records.js";
import type { TableOptions } from "../tables/table.js";
import { readBytes } from "../tables/text.js";
import { pointOf } from "./parameters.js";
import type { Scoring } from "./scoring.js";

export interface PriorRun {
  readonly point: Point;
  readonly value: number;
  readonly seed?: number;
}

interface RawRun {
  readonly x: readonly unknown[] | Readonly<Record<string, unknown>>;
  readonly value?: unknown;
  readonly outputs?: Readonly<Record<string, unknown>>;
  readonly seed?: number;
  /** Where it stands, for the message that explains why it is left out. */
  readonly place?: string;
}

export type PriorSource = readonly RawRun[] | ({ readonly file: string } & TableOptions);

export async function loadPriorRuns(
  source: PriorSource | undefined,
  space: Space,
  scoring: Scoring,
): Promise<{ runs: PriorRun[]; warnings: string[] }> {
  const raw = source && "file" in source ? await readRuns(source, space, scoring) : (source ?? []);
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
      point = pointOf(space, run.x, []);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      return reject("out of bounds or incomplete", `: ${error.message.replace(/\.$/, "")}`);
    }
    const value = valueOf(run, space, point, scoring);
    if (!Number.isFinite(value)) return reject("failed, or without a finite value (such as NaN)");
    const key = JSON.stringify([point, value, run.seed]);
    if (seen.has(key)) return reject("repeated exactly");
    seen.add(key);
    runs.push({ point, value, seed: run.seed });
  });
  const warnings = [...rejected].map(
    ([kind, places]) => `Left out ${places.length} of ${raw.length} prior runs as ${kind}. The first is ${places[0]}.`,
  );
  return { runs, warnings };
}

/** Outputs are scored afresh, so that runs made for another objective still serve. */
function valueOf({ value, outputs }: RawRun, space: Space, point: Point, scoring: Scoring): number {
  if (!outputs || (scoring.outputs.length === 0 && typeof value === "number"))
    return typeof value === "number" ? value : NaN;
  try {
    return scoring.score(outputs, space.decode(point));
  } catch (error) {
    if (error instanceof RunFailure) return NaN;
    throw error;
  }
}

async function readRuns(
  { file, ...options }: { file: string } & TableOptions,
  space: Space,
  scoring: Scoring,
): Promise<RawRun[]> {
  const bytes = readBytes(file, 2 ** 31 - 1);
  if (bytes.length > 0 && looksLikeJournal(bytes)) {
    return readJournal(file).runs.map(({ id, parameters, value, outputs, seed }) => ({
      x: parameters,
      value,
      outputs: value === undefined ? undefined : (outputs ?? { value }),
      seed,
      place: `run ${id}`,
    }));
  }
  const { readTable } = await import("../tables/table.js");
  const table = await readTable(file, [...space.names, ...scoring.outputs, "value"], options);
  const columns = (names: readonly string[], read: (name: string) => readonly unknown[]) => {
    const cells = names.map(read);
    return (row: number) => Object.fromEntries(names.map((name, k) => [name, cells[k][row]]));
  };
  const present = space.names.filter((name) => space.free.includes(name) || (table.has(name) && space.isNumeric(name)));
  const parameters = columns(present, (name) => table.numbers(name));
  const hasOutputs = scoring.outputs.length > 0 && scoring.outputs.every((name) => table.has(name));
  const outputs = hasOutputs ? columns(scoring.outputs, (name) => table.numbers(name)) : undefined;
  const values = hasOutputs ? [] : table.numbers("value");
  const seeds = table.has("seed") ? table.numbers("seed") : [];
  return sequence(table.rows.length, (row) => ({
    x: parameters(row),
    value: values[row],
    outputs: outputs?.(row),
    seed: seeds[row],
    place: `line ${table.rows[row].line}`,
  }));
}
