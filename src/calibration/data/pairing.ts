// Finding, in a run's outputs, the value that goes with each observation.
import { groupedBy } from "../../core/numerics/vectors.js";
import { itemsOfOutput, numberAt, RunFailure, textOf, type RawOutputs } from "../../run/answers.js";
import { idOf, startOf, type Key } from "./keys.js";
import { describeAbsence, describeRepeat } from "./mismatch.js";
import type { DataPoint, DataRow, Observations, Series } from "./points.js";

/** In place of a position, for keys that several positions have. */
const REPEATED = -1;

function positionsById(ids: readonly string[]): Map<string, number> {
  const positions = new Map<string, number>();
  ids.forEach((id, position) => positions.set(id, positions.has(id) ? REPEATED : position));
  return positions;
}

/** A journal keeps text only in lists, and a resumed study must pair its runs as it did before. */
function keyItems(answer: RawOutputs, output: string): unknown[] {
  const items = itemsOfOutput(answer, output).map((item) => textOf(item) ?? item);
  if (textOf(answer[output]) !== undefined)
    throw new RunFailure(`output "${output}" must be a list, with an item for each value that it labels`);
  return items;
}

/** An ISO week or a month goes with the run's time at its start, or else with the run's only time within it. */
function keyedFinder(series: Series, answer: RawOutputs): (row: DataRow) => number {
  const { columns } = series.keying;
  const keys = series.keying.keysOf(answer);
  const index = (change: (key: Key | undefined, k: number) => Key | undefined) =>
    positionsById(keys[0].map((_, position) => idOf(keys.map((list, k) => change(list[position], k)))));
  const exact = index((key) => key);
  const within = columns.some(({ period }) => period)
    ? index((key, k) => (typeof key === "number" ? startOf(columns[k].period, key) : key))
    : exact;
  return (row) => {
    const id = idOf(row.keys);
    const position = exact.get(id) ?? within.get(id);
    if (position === undefined) throw new RunFailure(describeAbsence(series, row, keys, answer));
    if (position === REPEATED) throw new RunFailure(describeRepeat(series, row, answer));
    return position;
  };
}

/** Programs print six digits or more. */
const FREQUENCY_TOLERANCE = 1e-5;

/** Rows that are paired by position must be of the same sweep. */
function checkFrequencies({ frequencies = [], place }: Series, answer: RawOutputs): void {
  const given = Object.hasOwn(answer, "frequency") ? itemsOfOutput(answer, "frequency") : [];
  const row = frequencies.findIndex((one = NaN, k) => Math.abs(Number(given[k]) - one) > FREQUENCY_TOLERANCE * one);
  if (row < 0) return;
  throw new RunFailure(
    `value ${row + 1} of output "frequency" is ${String(given[row])}, but ${place(row, "frequency")} has ${frequencies[row]}. ` +
      "Sweep the data's frequencies, in its unit, or pair the rows with by",
  );
}

class SeriesPairing {
  /** Nearly every run has the keys of the one before it, so they are looked up once. */
  private last?: { keys: readonly unknown[][]; length: number; positions: (readonly [at: number, since?: number])[] };

  constructor(
    readonly series: Series,
    private readonly points: readonly DataPoint[],
  ) {}

  read(answer: RawOutputs): number[] {
    const { output } = this.series;
    const items = itemsOfOutput(answer, output);
    return this.positionsIn(answer, items.length).map(
      ([at, since]) => numberAt(items, at, output) - (since === undefined ? 0 : numberAt(items, since, output)),
    );
  }

  positionsIn(answer: RawOutputs, length: number) {
    const { series, last } = this;
    const { columns } = series.keying;
    const keys = columns.map(({ output }) => keyItems(answer, output));
    const uneven = keys.findIndex((list) => list.length !== length);
    if (uneven >= 0) {
      throw new RunFailure(
        `output "${series.output}" has ${length} values, but "${columns[uneven].output}" has ${keys[uneven].length}`,
      );
    }
    if (last?.length === length && keys.every((list, k) => list.every((key, at) => Object.is(key, last.keys[k][at]))))
      return last.positions;
    checkFrequencies(series, answer);
    const find = columns.length > 0 ? keyedFinder(series, answer) : this.positionalFinder(length);
    this.last = {
      keys,
      length,
      positions: this.points.map((point) => [find(point), point.since && find(point.since)]),
    };
    return this.last.positions;
  }

  /** A run may give a value for each row that is no observation too. */
  private positionalFinder(length: number): (row: DataRow) => number {
    const { output, rows, rowsSetAside } = this.series;
    if (length === rows) return ({ position }) => position;
    if (length === rows + rowsSetAside) return ({ row }) => row;
    const aside = rowsSetAside > 0 ? `, not counting ${rowsSetAside} set aside as totals or notes` : "";
    const mayHaveTotals = rowsSetAside === 0 && length < rows;
    const advice = mayHaveTotals ? "Delete any row of totals, or pair the rows with by" : "Pair the rows with by";
    throw new RunFailure(`output "${output}" has ${length} values, but the data has ${rows} rows${aside}. ${advice}`);
  }
}

export class Pairing {
  /** The outputs that a run must give. */
  readonly outputs: readonly string[];
  private readonly parts: readonly SeriesPairing[];
  private readonly count: number;

  constructor({ series, points }: Observations) {
    const pointsOf = groupedBy(points, (point) => point.series);
    const used = series.filter((one) => pointsOf.has(one));
    const keys = used.flatMap(({ keying }) => keying.columns);
    this.outputs = [...new Set([...used, ...keys].map(({ output }) => output))];
    this.parts = used.map((one) => new SeriesPairing(one, pointsOf.get(one)!));
    this.count = points.length;
  }

  /** For each of a series' observations, its position in a run's list, and that at which its increment starts. */
  positionsOf(series: Series, answer: RawOutputs): (readonly [at: number, since?: number])[] {
    const part = this.parts.find((one) => one.series === series)!;
    return part.positionsIn(answer, itemsOfOutput(answer, series.output).length);
  }

  /** One value for each observation. Of running totals, it is the increment over the same span as the data's. */
  read(answer: RawOutputs): Float64Array {
    const values = new Float64Array(this.count);
    let filled = 0;
    for (const part of this.parts) {
      const some = part.read(answer);
      values.set(some, filled);
      filled += some.length;
    }
    return values;
  }
}
