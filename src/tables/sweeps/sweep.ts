// What circuit simulators and network analysers write: columns of numbers, of which some pairs are complex.
import { InputError } from "../../core/messages/errors.js";
import { showExcerpt } from "../../core/messages/format.js";
import { readNumber, type DecimalMark } from "../numbers.js";

export interface SweptColumn {
  /** The parts of a complex quantity are NAME.re and NAME.im. */
  readonly name: string;
  readonly values: readonly number[];
}

export interface SweptTable {
  readonly columns: readonly SweptColumn[];
  /** The line on which each row begins. */
  readonly lines: readonly number[];
}

export const wordsOf = (line: string): string[] => line.match(/\S+/g) ?? [];

export const faultAt = (source: string, line: number, problem: string): InputError =>
  new InputError(`${source}, line ${line}: ${problem}.`);

/** These formats never group thousands, so the other mark makes it no number. */
export function numberOn(source: string, line: number, word: string, mark: DecimalMark = "."): number {
  if (/^[+-]?nan$/i.test(word)) return NaN;
  const value = word.includes(mark === "." ? "," : ".") ? undefined : readNumber(word, mark);
  if (value !== undefined) return value;
  const hint = /^[+-]?\d+,\d[^,]*$/.test(word) ? '. If the decimal mark is a comma, say so with decimal: ","' : "";
  throw faultAt(source, line, `${showExcerpt(word)} is not a number${hint}`);
}
