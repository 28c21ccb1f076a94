// Arithmetic on values that may be lists.
import { sequence } from "../../core/numerics/vectors.js";
import { RunFailure } from "../../run/answers.js";

export type Value<Item = number> = Item | readonly Item[];

export const isList = <Item>(value: Value<Item>): value is readonly Item[] => Array.isArray(value);

export const elementsOf = <Item>(value: Value<Item>): readonly Item[] => (isList(value) ? value : [value]);

export const elementAt = <Item>(value: Value<Item>, index: number): Item => (isList(value) ? value[index] : value);

/** A number goes with every element of a list. `describe` names the part of the formula, should the lengths differ. */
export function elementwise<Item, Result>(
  operation: (...operands: Item[]) => Result,
  operands: readonly Value<Item>[],
  describe: () => string,
): Value<Result> {
  const lengths = [...new Set(operands.flatMap((operand) => (isList(operand) ? operand.length : [])))];
  if (lengths.length === 0) return operation(...(operands as Item[]));
  if (lengths.length > 1)
    throw new RunFailure(`"${describe()}" combines lists of different lengths: ${lengths.join(" and ")} values`);
  return sequence(lengths[0], (index) => operation(...operands.map((operand) => elementAt(operand, index))));
}
