// A first guess at what the columns of a user's table are: the time, the groups and the observed series.
import { InputError } from "../../core/messages/errors.js";
import { sequence } from "../../core/numerics/vectors.js";
import type { Keys, Table } from "../../tables/table.js";

interface NamedColumn {
  readonly column: string;
  /** What the model calls it. */
  readonly output: string;
}

export interface SeriesColumn extends NamedColumn {
  readonly where?: Readonly<Record<string, string>>;
  readonly values: readonly number[];
}

export interface Layout {
  /** Without a column, rows are paired by position. Dates count in days from `origin`. */
  readonly time: Partial<NamedColumn> & {
    readonly output: string;
    readonly values: number[];
    readonly origin?: number;
  };
  readonly groups: readonly (NamedColumn & { readonly values: string[] })[];
  readonly series: readonly SeriesColumn[];
  readonly unused: readonly string[];
}

type ColumnProfile = Keys & { readonly column: string };

const TIME = /^(t|time|seconds?|minutes?|hours?|days?|weeks?|months?|years?|step)(?![a-z])/i;
/** In a long table, the column that says what each row counts. */
const INDICATOR = /indicator|variable|measure|metric|series|outcome|signal|quantity/i;
/** A starter stays small enough to read. */
const MOST_SERIES = 6;

const present = <Value>(values: readonly (Value | undefined)[]) => values.filter((value) => value !== undefined);
const levelsOf = ({ values }: Keys) => [...new Set(present(values))];

/** Gives names that every language takes, each only once. */
function namer(): (text: string) => string {
  const taken = new Set(["peak", "width", "value"]);
  return (text) => {
    const plain = text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
    const stem = /[a-z].*/.exec(plain.replace(/[^a-z0-9]+/g, "_").replace(/_$/, ""))?.[0] ?? "output";
    let name = stem;
    for (let copy = 2; taken.has(name); copy++) name = `${stem}_${copy}`;
    taken.add(name);
    return name;
  };
}

function timeColumn(columns: readonly ColumnProfile[]): ColumnProfile | undefined {
  const numeric = columns.filter(({ kind }) => kind === "number");
  const rises = (keys: Keys) => levelsOf(keys).every((value, k, all) => k === 0 || value > all[k - 1]);
  return (
    columns.find(({ kind }) => kind === "date") ??
    (numeric.length > 1
      ? (numeric.find(({ column }) => TIME.test(column)) ?? numeric.slice(0, 1).find(rises))
      : undefined)
  );
}

/** The text columns that tell apart rows of one time. Those with few values are tried first, so notes are left out. */
function groupColumns(columns: readonly ColumnProfile[], time: ColumnProfile): ColumnProfile[] {
  let keys = time.values.map(String);
  return columns
    .filter(
      ({ kind, values }) => kind === "text" && values.every((value, row) => value ?? time.values[row] === undefined),
    )
    .sort((a, b) => levelsOf(a).length - levelsOf(b).length)
    .filter(({ values }) => {
      const finer = keys.map((key, row) => `${key}\n${values[row]}`);
      if (new Set(finer).size === new Set(keys).size) return false;
      keys = finer;
      return true;
    });
}

export function layoutOf(table: Table): Layout {
  const columns = table.columns.map((column) => ({ column, ...table.keys(column) }));
  const time = timeColumn(columns);
  const measured = columns.filter((one) => one.kind === "number" && one !== time && levelsOf(one).length > 0);
  if (measured.length === 0)
    throw new InputError(
      `${table.path} has no column of numbers to fit. Its columns are: ${table.columns.join(", ")}.`,
    );

  // A row without a time, such as a row of totals, is no observation.
  const kept = <Value>(values: readonly Value[]) => values.filter((_, row) => !time || time.values[row] !== undefined);
  const numbers = (values: Keys["values"]) => present(values).map(Number);
  const texts = (keys: Keys) => levelsOf({ ...keys, values: kept(keys.values) }).map(String);
  const keys = time ? groupColumns(columns, time) : [];
  const indicator = measured.length === 1 ? keys.find(({ column }) => INDICATOR.test(column)) : undefined;
  const nameOf = namer();
  const times = time ? numbers(levelsOf(time)).sort((a, b) => a - b) : sequence(table.rowCount, (row) => row + 1);
  const origin = time?.kind === "date" ? Math.floor(times[0]) : undefined;
  const layout = {
    time: {
      column: time?.column,
      output: nameOf(origin === undefined ? (time?.column ?? "row") : "day"),
      values: times.map((value) => value - (origin ?? 0)),
      origin,
    },
    groups: keys
      .filter((one) => one !== indicator)
      .map((one) => ({ column: one.column, output: nameOf(one.column), values: texts(one) })),
    series: (indicator
      ? texts(indicator).map((level) => ({
          column: measured[0].column,
          output: nameOf(level),
          where: { [indicator.column]: level },
          values: numbers(
            kept(measured[0].values.map((value, row) => (indicator.values[row] === level ? value : undefined))),
          ),
        }))
      : measured.map(({ column, values }) => ({ column, output: nameOf(column), values: numbers(kept(values)) }))
    )
      .filter(({ values }) => values.length > 0)
      .slice(0, MOST_SERIES),
  };
  const used = [layout.time, ...keys, ...layout.series].flatMap(({ column }) => column ?? []);
  return { ...layout, unused: table.columnsOtherThan(used) };
}
