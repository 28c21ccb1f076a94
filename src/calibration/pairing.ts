// Finding, in a run's outputs, the value that goes with each observation.
import { itemsOfOutput, numberAt, RunFailure } from "../run/answers.js";
import type { Observations } from "./observations.js";

/** Keys that differ only by rounding error, as 0.1 + 0.2 does from 0.3, are the same. */
const keyOf = (value: number) => (Number.isInteger(value) ? value : Number(value.toPrecision(12)));

export class Pairing {
  /** The outputs that a run must give. */
  readonly outputs: readonly string[];

  constructor(private readonly observations: Observations) {
    const { points, by } = observations;
    this.outputs = [...new Set([...points.map(({ output }) => output), ...(by === undefined ? [] : [by])])];
  }

  read(answer: Readonly<Record<string, unknown>>): Float64Array {
    const { by, points, rows } = this.observations;
    const lists = new Map(this.outputs.map((name) => [name, itemsOfOutput(answer, name)]));
    const keys = by === undefined ? undefined : lists.get(by)!;
    const length = keys?.length ?? rows;
    for (const [name, list] of lists) {
      if (list.length === length) continue;
      throw new RunFailure(
        `output "${name}" has ${list.length} values, but ${keys ? `"${by}" has ${length}` : `the data has ${length} rows. Delete any row of totals, or pair the rows with by`}`,
      );
    }
    const positions = new Map<number, number>();
    const repeated = new Set<number>();
    keys?.forEach((key, position) => {
      if (typeof key === "number" && positions.size === positions.set(keyOf(key), position).size)
        repeated.add(keyOf(key));
    });
    if (repeated.size > 0 && points.some(({ key }) => repeated.has(keyOf(key!))))
      throw new RunFailure(`output "${by}" repeats a value, so rows cannot be paired by it`);
    return Float64Array.from(points, ({ output, row, key }) => {
      const position = key === undefined ? row : positions.get(keyOf(key));
      if (position === undefined)
        throw new RunFailure(`the data has ${by} ${key}, but the ${length} values of output "${by}" do not`);
      return numberAt(lists.get(output)!, position, output);
    });
  }
}
