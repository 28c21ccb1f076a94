// Touchstone files of versions 1 and 2, by the IBIS Open Forum's specification.
import { InputError } from "../../core/messages/errors.js";
import { showExcerpt } from "../../core/messages/format.js";
import { sequence } from "../../core/numerics/vectors.js";
import { partNames } from "../../core/protocol.js";
import { linesOf } from "../lines.js";
import type { DecimalMark } from "../numbers.js";
import { faultAt, numberOn, wordsOf, type SweptColumn, type SweptTable } from "./sweep.js";
import {
  sectionsOf,
  statementsOf,
  UNIT_EXPONENTS,
  type Statement,
  type TouchstoneSections,
} from "./touchstone-header.js";

const EXTENSION = /\.[syzgh](\d+)p$/i;
const NUMBERS_OF_NOISE = 5;

/** Under another name, the file must show what it is in a way that no comment of an ordinary table would. */
export function isTouchstone(source: string, text: string): boolean {
  if (EXTENSION.test(source)) return true;
  const [first] = statementsOf(text) as Iterable<Statement | undefined>;
  return /^\[version\]|^#\s*((\w?hz|[syzgh]|db|ma|ri)\s+)+r\s+\d/i.test(first?.text ?? "");
}

/** The numbers of one frequency, which comes first. */
interface FrequencyRecord {
  readonly line: number;
  readonly numbers: number[];
}

/** Version 1 never divides a pair between lines, so an odd count shows a frequency. Version 2 states the `size`. */
function recordsOf(lines: readonly FrequencyRecord[], size?: number): FrequencyRecord[] {
  const records: FrequencyRecord[] = [];
  for (const { line, numbers } of lines) {
    const last = records.at(-1);
    if (!last || (size ? last.numbers.length >= size : numbers.length % 2 === 1)) records.push({ line, numbers });
    else for (const number of numbers) last.numbers.push(number);
  }
  return records;
}

/** In version 1, a two-port's noise follows with no mark but a frequency that is no higher than the last. */
function withoutNoise(records: FrequencyRecord[]): FrequencyRecord[] {
  const last = records.findLastIndex(({ numbers }) => numbers.length !== NUMBERS_OF_NOISE);
  const isNoise = last >= 0 && last + 1 < records.length && records[last + 1].numbers[0] <= records[last].numbers[0];
  return isNoise ? records.slice(0, last + 1) : records;
}

/** Which pair of a record holds the entry of row i and column j, counted from 0. */
function pairAt(i: number, j: number, ports: number, { matrix, isByColumns }: TouchstoneSections): number {
  const [low, high] = [Math.min(i, j), Math.max(i, j)];
  if (matrix === "lower") return (high * (high + 1)) / 2 + low;
  if (matrix === "upper") return low * ports - (low * (low + 1)) / 2 + high;
  return ports === 2 && isByColumns ? j * ports + i : i * ports + j;
}

/** The power of ohms in an entry's unit. Version 1 divides it out, with the reference resistance. */
function ohmsIn(i: number, j: number, parameter: TouchstoneSections["parameter"]): number {
  const hybrid = 1 - i - j;
  return { s: 0, z: 1, y: -1, h: hybrid, g: -hybrid }[parameter];
}

function partsOf(first: number, second: number, format: TouchstoneSections["format"]): [re: number, im: number] {
  if (format === "ri") return [first, second];
  const [size, angle] = [format === "db" ? 10 ** (first / 20) : first, (second * Math.PI) / 180];
  return [size * Math.cos(angle), size * Math.sin(angle)];
}

/** A comment just above the data may name each number of a row, as ngspice's does. Studies rely on those names. */
function headedColumns(
  text: string,
  records: readonly FrequencyRecord[],
  taken: readonly SweptColumn[],
): SweptColumn[] {
  let above = "";
  for (const line of linesOf(text)) {
    if (line.number === records[0].line) break;
    if (line.text.trim() !== "") above = line.text;
  }
  const names = wordsOf(/^\s*!(.*)/.exec(above)?.[1] ?? "");
  if (names.length !== records[0].numbers.length || new Set(names).size < names.length) return [];
  const isFree = (name: string) => taken.every((column) => ![name, partNames(name)[0]].includes(column.name));
  return names.flatMap((name, k) => (isFree(name) ? { name, values: records.map(({ numbers }) => numbers[k]) } : []));
}

/** Gives `frequency` in Hz, and each entry of the matrix in ohms and siemens. Noise data is passed over. */
export function readTouchstone(source: string, text: string, decimal?: DecimalMark): SweptTable {
  const sections = sectionsOf(source, text, decimal);
  const { isVersion2, parameter, matrix, frequencies } = sections;
  const sizeFor = (ports: number) => 1 + (matrix === "full" ? 2 * ports * ports : ports * (ports + 1));
  const lines = sections.data.map(({ line, words }) => ({
    line,
    numbers: words.map((word) => numberOn(source, line, word, decimal)),
  }));
  if (lines.length === 0) throw new InputError(`${source} has no network data.`);
  let records = recordsOf(lines, sections.ports && sizeFor(sections.ports));
  const shown = Math.round(Math.sqrt((records[0].numbers.length - 1) / 2));
  const ports = sections.ports ?? Math.max(1, Number(EXTENSION.exec(source)?.[1] ?? shown));
  if (ports === 2 && !isVersion2) records = withoutNoise(records);

  for (const { line, numbers } of records) {
    const need = `with ${ports} port${ports > 1 ? "s" : ""}, a frequency and its values are ${sizeFor(ports)} numbers`;
    if (numbers.length !== sizeFor(ports)) throw faultAt(source, line, `${need}, but here are ${numbers.length}`);
    if (!Number.isFinite(numbers[0])) throw faultAt(source, line, `${showExcerpt(`${numbers[0]}`)} is no frequency`);
  }
  if (frequencies !== undefined && frequencies !== records.length)
    throw new InputError(`${source}: [Number of Frequencies] is ${frequencies}, but the data has ${records.length}.`);
  if (ports !== 2 && "gh".includes(parameter))
    throw new InputError(`${source}: ${parameter.toUpperCase()} parameters need two ports, but it has ${ports}.`);

  const entries = sequence(ports * ports, (k): SweptColumn[] => {
    const [i, j] = [Math.floor(k / ports), k % ports];
    const at = 1 + 2 * pairAt(i, j, ports, sections);
    const scale = isVersion2 ? 1 : sections.resistance ** ohmsIn(i, j, parameter);
    const parts = records.map(({ numbers }) => partsOf(numbers[at], numbers[at + 1], sections.format));
    // S111 could be S1_11 or S11_1.
    const name = `${parameter.toUpperCase()}${i + 1}${Math.max(i, j) < 9 ? "" : "_"}${j + 1}`;
    return partNames(name).map((part, p) => ({ name: part, values: parts.map((one) => one[p] * scale) }));
  });
  // Moving the exponent keeps 1.001 GHz equal to the 1.001e9 of a formula, which multiplying would not.
  const inHertz = (value: number) => {
    const [digits, exponent] = value.toExponential().split("e");
    return Number(`${digits}e${Number(exponent) + UNIT_EXPONENTS[sections.unit]}`);
  };
  const columns = [{ name: "frequency", values: records.map(({ numbers }) => inHertz(numbers[0])) }, ...entries.flat()];
  return {
    columns: [...columns, ...headedColumns(text, records, columns)],
    lines: records.map(({ line }) => line),
  };
}
