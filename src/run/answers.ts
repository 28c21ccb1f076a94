// Checking what a simulator answers.
import { inspect, types } from "node:util";
import { InputError } from "../core/messages/errors.js";
import { partNames } from "../core/protocol.js";
import type { ParameterValues } from "../core/space/space.js";
import { MISSPELT, suggest } from "../core/messages/validation.js";
import type { Reply, Run, StoredOutputs, Tally, Task } from "./task.js";

/** One run has no usable value. The study goes on. */
export class RunFailure extends Error {}

/** A simulator's outputs by name, as yet unchecked. */
export type RawOutputs = Readonly<Record<string, unknown>>;

const isFiniteNumber = (value: unknown): value is number => Number.isFinite(value);
const isList = (value: unknown): value is ArrayLike<unknown> => Array.isArray(value) || ArrayBuffer.isView(value);
const show = (value: unknown) => inspect(value, { depth: 1, maxArrayLength: 5, maxStringLength: 80 }).slice(0, 200);

const isComplex = (value: unknown): value is { re: unknown; im: unknown } =>
  typeof value === "object" && value !== null && "re" in value && "im" in value;

/** Of { re, im }, or of a list of those, in which a real number has no imaginary part and a gap has neither. */
function complexParts(value: unknown): [re: unknown, im: unknown] | undefined {
  if (isComplex(value)) return [value.re, value.im];
  if (!Array.isArray(value) || !value.some(isComplex)) return undefined;
  const items = Array.from(value, (item: unknown) =>
    isComplex(item) ? item : { re: item, im: isFiniteNumber(item) ? 0 : item },
  );
  return [items.map(({ re }) => re), items.map(({ im }) => im)];
}

/** Each complex output becomes two real ones. */
function withRealParts(outputs: RawOutputs): RawOutputs {
  if (!Object.values(outputs).some(complexParts)) return outputs;
  const entries = Object.entries(outputs).flatMap(([name, value]) => {
    const parts = complexParts(value);
    if (!parts) return [[name, value] as const];
    const taken = partNames(name).find((part) => Object.hasOwn(outputs, part));
    if (taken) throw new RunFailure(`output "${taken}" has the name of a part of the complex output "${name}"`);
    return partNames(name).map((part, k) => [part, parts[k]] as const);
  });
  return Object.fromEntries(entries);
}

/** A bare number is the output named "value". */
function namedOutputs(answer: unknown): RawOutputs {
  if (typeof answer === "number") return { value: answer };
  if (typeof answer === "object" && answer !== null && !isList(answer)) return withRealParts(answer as RawOutputs);
  throw new RunFailure(`the answer is ${show(answer)}, not a number or an object of named outputs`);
}

function outputOf(outputs: RawOutputs, name: string, parameters: readonly string[] = []): unknown {
  if (Object.hasOwn(outputs, name)) return outputs[name];
  const wholeOf = (key: string) => key.replace(/\.(re|im)$/, "");
  if (Object.hasOwn(outputs, partNames(name)[0]))
    throw new RunFailure(`output "${name}" is complex, but a real one is needed here`);
  if (Object.hasOwn(outputs, wholeOf(name)))
    throw new RunFailure(`output "${wholeOf(name)}" is real, but a complex one is needed here`);
  const names = [...new Set(Object.keys(outputs).map(wholeOf))];
  const missing = names.includes(wholeOf(name)) ? name : wholeOf(name);
  const hint = suggest(missing, [...names.slice(0, 1000), ...parameters]);
  throw new RunFailure(
    `the answer has no output "${missing}"; it has ${show(names)}${hint.startsWith(MISSPELT) ? `. ${hint}` : ""}`,
  );
}

function numberOutput(outputs: RawOutputs, name: string): number {
  const value = outputOf(outputs, name);
  if (isFiniteNumber(value)) return value;
  throw new RunFailure(`${name === "value" ? "the value" : `output "${name}"`} is ${show(value)}, not a finite number`);
}

/** A lone number counts as a list of one, as R prints it. Its items are unchecked. */
export function itemsOfOutput(outputs: RawOutputs, name: string): unknown[] {
  const value = outputOf(outputs, name);
  return isList(value) ? Array.from(value) : [value];
}

export function numberAt(items: readonly unknown[], position: number, name: string): number {
  const item = items[position];
  if (isFiniteNumber(item)) return item;
  // A journal keeps whatever was not a finite number as null.
  throw new RunFailure(
    `value ${position + 1} of output "${name}" is ${item === null ? "NaN or null" : show(item)}, not a finite number`,
  );
}

export function listOutput(outputs: RawOutputs, name: string): number[] {
  return itemsOfOutput(outputs, name).map((_, position, items) => numberAt(items, position, name));
}

/** For a formula, to which a list of one is a number. */
export function numbersOutput(outputs: RawOutputs, name: string, parameters?: readonly string[]): number | number[] {
  if (!isList(outputOf(outputs, name, parameters))) return numberOutput(outputs, name);
  const list = listOutput(outputs, name);
  if (list.length === 0) throw new RunFailure(`output "${name}" is an empty list`);
  return list.length === 1 ? list[0] : list;
}

export const howToReduce = (formula: string): string =>
  `An objective is one number, so reduce the list with min, max, sum or mean, as in mean(${formula.length > 60 ? "…" : formula})`;

/** The output to optimize when no formula names one. */
export function soleOutput(outputs: RawOutputs, spokenFor: readonly string[]): number {
  const rest = Object.keys(outputs).filter((name) => name === "value" || !spokenFor.includes(name));
  const names = rest.length > 0 ? rest : Object.keys(outputs);
  if (names.length === 0) throw new RunFailure("the answer has no outputs");
  if (names.length === 1 || names.includes("value")) {
    const name = names.length > 1 ? "value" : names[0];
    const value = numbersOutput(outputs, name);
    if (typeof value === "number") return value;
    throw new RunFailure(`output "${name}" is ${show(value)}, not a finite number. ${howToReduce(name)}`);
  }
  // An answer like {"error": "…", "code": 3} is a failure, not a mistake in the study.
  const numbers = names.filter((name) => typeof outputs[name] === "number");
  if (numbers.length < 2) throw new RunFailure(`the answer is ${show(outputs)}, and no formula says what to optimize`);
  throw new InputError(
    `The simulator gives several outputs (${names.join(", ")}). Say what to optimize: ` +
      "`objective` in a study file, `formula` in the library.",
  );
}

/** Text as it is, and a Date in ISO form. Midnight in UTC, or else in this machine's zone, is that day with no time. */
export function textOf(item: unknown): string | undefined {
  if (typeof item === "string") return item;
  if (!types.isDate(item) || Number.isNaN(item.getTime())) return undefined;
  const local = new Date(item.getTime() - item.getTimezoneOffset() * 60_000);
  const texts = [item, local].map((date) => date.toISOString().split("T"));
  return texts.find(([, time]) => time === "00:00:00.000Z")?.[0] ?? item.toISOString();
}

/** Among numbers, these are how the queue and R write a gap. */
const GAP = /^(NaN?|-?Inf(inity)?)$/;

/**
 * The outputs worth keeping: finite numbers, and lists of them with NaN in any gap. A list of text or dates is kept if it
 * is as long as one of those, which it may then label. Undefined for a bare number that is the run's `score` too.
 */
function storableOutputs(outputs: RawOutputs, score: number): StoredOutputs | undefined {
  const entries = Object.entries(outputs).map(([name, value]) => ({
    name,
    value,
    list: isList(value) ? Array.from(value) : undefined,
  }));
  const lengths = new Set(
    entries.flatMap(({ value, list = [value] }) => (list.some(isFiniteNumber) ? [list.length] : [])),
  );
  const kept = entries.flatMap(({ name, value, list }): [string, StoredOutputs[string]][] => {
    if (isFiniteNumber(value)) return [[name, value]];
    if (!list) return [];
    const isNumeric = list.length === 0 || list.some(isFiniteNumber);
    if (!isNumeric && !(lengths.has(list.length) && list.some(textOf))) return [];
    const stored = (item: unknown) => {
      if (isFiniteNumber(item)) return item;
      const text = textOf(item);
      return text === undefined || (isNumeric && GAP.test(text)) ? NaN : text;
    };
    return [[name, list.map(stored)]];
  });
  return kept.length === 1 && kept[0][0] === "value" && kept[0][1] === score ? undefined : Object.fromEntries(kept);
}

/** A reply as the study will record it. */
export function judge(
  task: Pick<Task<Tally>, "score" | "withDraws">,
  reply: Reply,
  parameters: ParameterValues,
  seed?: number,
): Pick<Run, "value" | "outputs" | "error"> {
  if (!reply.ok) return { error: reply.reason };
  try {
    const given = namedOutputs(reply.answer);
    const outputs = task.withDraws && seed !== undefined ? task.withDraws(given, parameters, seed) : given;
    // Adding zero turns −0 into the 0 that a journal would give back.
    const value = task.score(outputs, parameters) + 0;
    return { value, outputs: storableOutputs(outputs, value) };
  } catch (error) {
    if (error instanceof RunFailure) return { error: error.message };
    throw error;
  }
}
