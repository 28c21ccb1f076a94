// The runs of all scenarios, output by output, with their values lined up by time and group.
import type { DataPoint, Series } from "../../calibration/data/points.js";
import { groupedBy, sequence, sortedBy } from "../../core/numerics/vectors.js";
import type { Outcome } from "../../core/protocol.js";
import { itemsOfOutput, type RawOutputs } from "../../run/answers.js";
import type { Calibration } from "../../calibration/calibration.js";
import { idOf, Keying } from "../../calibration/data/keys.js";
import type { Label } from "../../calibration/types.js";

/** For each place of an output, its value in each run. NaN where a run failed, or has no value there. */
export type Columns = Float64Array[];

/** An observation, with its place. That of a running total is the increment from the place `since`, or else from 0. */
export interface PlacedPoint {
  readonly point: DataPoint;
  readonly place: number;
  readonly since?: number;
}

export interface Ensemble {
  readonly output: string;
  readonly isList: boolean;
  /** Whether it labels other outputs, as the week does. */
  readonly isKey: boolean;
  /** One for each place: a time and a group, or else a position in the list. */
  readonly labels: readonly Label[];
  /** The places of each group, in order of time. */
  readonly groups: readonly (readonly number[])[];
  /** By scenario, with the baseline first. */
  readonly values: readonly Columns[];
  readonly series?: Series;
  readonly points: readonly PlacedPoint[];
}

const BY_POSITION = new Keying([], { unit: "day" });

/** Gives each position of a run's list its place, and makes new places as it meets them. */
class Places {
  readonly labels: Label[] = [];
  private readonly byId = new Map<string, number>();
  /** Nearly every run has the keys of the one before it. */
  private last?: { keys: unknown[][]; places: number[] };

  constructor(
    private readonly keying: Keying,
    private readonly output: string,
  ) {}

  /** None, if the run's keys do not go with its list. */
  of(answer: RawOutputs): number[] {
    const { keying, last, output } = this;
    if (!fits(keying, answer, output)) return [];
    const { length } = itemsOfOutput(answer, output);
    const keys = keying.columns.map((column) => itemsOfOutput(answer, column.output));
    if (last?.places.length === length && keys.every((list, k) => list.every((key, at) => key === last.keys[k][at])))
      return last.places;
    const read = keying.keysOf(answer);
    const repeats = new Map<string, number>();
    const places = sequence(length, (position) => {
      const own = read.map((list) => list[position]);
      const key = idOf(own);
      repeats.set(key, (repeats.get(key) ?? 0) + 1);
      const id = `${key} ${repeats.get(key)}`;
      if (!this.byId.has(id)) this.byId.set(id, this.labels.push(keying.label(own, position)) - 1);
      return this.byId.get(id)!;
    });
    this.last = { keys, places };
    return places;
  }
}

function fits({ columns }: Keying, answer: RawOutputs, output: string): boolean {
  const lengthOf = (name: string) => (Object.hasOwn(answer, name) ? itemsOfOutput(answer, name).length : NaN);
  const length = lengthOf(output);
  return length >= 0 && columns.every((column) => lengthOf(column.output) === length);
}

function groupsOf(labels: readonly Label[]): number[][] {
  const groups = groupedBy(labels.keys(), (place) => JSON.stringify(labels[place].group ?? {}));
  return [...groups.values()].map((places) => sortedBy(places, (place) => labels[place].at));
}

type Answers = readonly (readonly (RawOutputs | undefined)[])[];

function ensembleOf(output: string, example: RawOutputs, answers: Answers, calibration: Calibration): Ensemble {
  const all = calibration.observations.series;
  const series = calibration.points.find((point) => point.output === output)?.series;
  const isList = Array.isArray(example[output]);
  // A list that was not observed takes the labels of an observed one of its length.
  const lender =
    series ?? all.find(({ keying }) => isList && keying.columns.length > 0 && fits(keying, example, output));
  const places = new Places(lender?.keying ?? BY_POSITION, output);
  const found = answers.map((runs) => {
    const byPlace = new Map<number, { runs: number[]; values: number[] }>();
    runs.forEach((answer, k) => {
      if (!answer || !Object.hasOwn(answer, output)) return;
      const items = itemsOfOutput(answer, output);
      places.of(answer).forEach((place, position) => {
        if (!Number.isFinite(items[position])) return;
        const entry = byPlace.get(place) ?? byPlace.set(place, { runs: [], values: [] }).get(place)!;
        entry.runs.push(k);
        entry.values.push(items[position] as number);
      });
    });
    return byPlace;
  });
  // A solver that picks its own steps has new times in every run. Gaps in the example's own list keep their places.
  const successes = answers.map((runs) => runs.filter(Boolean).length);
  const own = new Set(places.of(example));
  const isCommon = (place: number) => found.some((one, s) => 2 * (one.get(place)?.runs.length ?? 0) > successes[s]);
  const kept = [...places.labels.keys()].filter((place) => own.has(place) || isCommon(place));
  const values = found.map((byPlace, s) =>
    kept.map((place) => {
      const column = new Float64Array(answers[s].length).fill(NaN);
      const entry = byPlace.get(place);
      entry?.runs.forEach((k, j) => (column[k] = entry.values[j]));
      return column;
    }),
  );

  const labels = kept.map((place) => places.labels[place]);
  const renumbered = new Map(kept.map((place, k) => [place, k]));
  const placeAt = places.of(example).map((place) => renumbered.get(place)!);
  const positions = series ? calibration.pairing.positionsOf(series, example) : [];
  const points = calibration.points
    .filter((point) => point.series === series)
    .map((point, j) => {
      const [at, since] = positions[j];
      return { point, place: placeAt[at], since: since === undefined ? undefined : placeAt[since] };
    })
    .filter(({ point }) => point.value !== undefined);
  const isKey = all.some(({ keying }) => keying.columns.some((column) => column.output === output));
  return { output, isList, isKey, labels, groups: groupsOf(labels), values, series, points };
}

/** One for each output that holds numbers. `outcomes` are by scenario, and some run of the first must have succeeded. */
export function ensemblesOf(outcomes: readonly (readonly Outcome[])[], calibration: Calibration): Ensemble[] {
  const answers = outcomes.map((runs) => runs.map((run) => (run.ok ? (run.outputs as RawOutputs) : undefined)));
  const examples = new Map<string, RawOutputs>();
  for (const answer of answers.flat())
    for (const output of Object.keys(answer ?? {}))
      if (!examples.has(output) && itemsOfOutput(answer!, output).some(Number.isFinite)) examples.set(output, answer!);
  return [...examples].map(([output, example]) => ensembleOf(output, example, answers, calibration));
}

export const finite = (values: Float64Array): Float64Array => values.filter(Number.isFinite);

export const less = (values: Float64Array, others: Float64Array): Float64Array =>
  values.map((value, k) => value - others[k]);
