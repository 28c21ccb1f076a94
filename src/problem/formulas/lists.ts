// Arithmetic on values that may be lists.
import { sequence } from "../../core/numerics/vectors.js";
import { RunFailure } from "../../run/answers.js";

export type Value = number | readonly number[];

export const elementsOf = (value: Value): readonly number[] => (typeof value === "number" ? [value] : value);

export const elementAt = (value: Value, index: number): number => (typeof value === "number" ? value : value[index]);

/** A number goes with every element of a list. `describe` names the part of the formula, should the lengths differ. */
export function elementwise(
  operation: (...operands: number[]) => number,
  operands: readonly Value[],
  describe: () => string,
): Value {
  if (operands.every((operand) => typeof operand === "number")) return operation(...operands);
  const lengths = [...new Set(operands.flatMap((operand) => (typeof operand === "number" ? [] : operand.length)))];
  if (lengths.length > 1)
    throw new RunFailure(`"${describe()}" combines lists of different lengths: ${lengths.join(" and ")} values`);
  return sequence(lengths[0], (index) => operation(...operands.map((operand) => elementAt(operand, index))));
}
