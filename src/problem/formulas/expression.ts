// The parts of a formula, as functions of its variables: calls, and selections from lists.
import { valueOf, type Scalar } from "../../core/numerics/operations.js";
import { sum } from "../../core/numerics/vectors.js";
import { RunFailure } from "../../run/answers.js";
import { complexOf, isComplex, type FormulaFunction, type Numeric } from "./functions.js";
import { elementsOf, elementwise, isList, type Value } from "./lists.js";

export interface Selection {
  readonly keeps: readonly boolean[];
  /** The variables of its condition. */
  readonly by: readonly number[];
}

export interface Expression {
  readonly text: () => string;
  /** With `skipped`, selections keep every element and are noted there instead, except within a reduction. */
  readonly value: (values: readonly Value<Numeric>[], skipped?: Selection[]) => Value<Numeric>;
  readonly degree: (degrees: readonly number[]) => number;
}

export type Condition = (values: readonly Value<Numeric>[]) => Value<boolean>;

export function realIn(numeric: Numeric, text: () => string): Scalar {
  if (!isComplex(numeric)) return numeric;
  throw new RunFailure(`"${text()}" needs a real number, but has a complex one. Take its abs, db, arg, re or im`);
}

function degreeAfter(operator: string, degrees: readonly number[]): number {
  if (operator === "multiply") return sum(degrees);
  if (["add", "subtract", "unaryMinus", "unaryPlus"].includes(operator)) return Math.max(...degrees);
  if (operator === "divide" && degrees[1] === 0) return degrees[0];
  return sum(degrees) === 0 ? 0 : Infinity;
}

export function callOf(
  name: string,
  { real, complex, reduces }: FormulaFunction,
  terms: readonly Expression[],
  text: () => string,
): Expression {
  const call = (operands: readonly Numeric[]) =>
    complex && operands.some(isComplex)
      ? complex(operands.map(complexOf))
      : real(operands.map((operand) => realIn(operand, text)));
  return {
    text,
    value(values, skipped) {
      if (reduces && terms.length === 1) return call(elementsOf(terms[0].value(values)));
      const given = terms.map((term) => term.value(values, skipped));
      return elementwise((...operands) => call(operands), given, text);
    },
    degree(degrees) {
      const ofTerms = terms.map((term) => term.degree(degrees));
      return degreeAfter(name, ofTerms);
    },
  };
}

/** A sweep's points are rounded when they are stepped, printed or scaled, and a band must not lose its edge to that. */
const SAME = 1e-9;

const isSame = (a: number, b: number) => Math.abs(a - b) <= SAME * Math.min(Math.abs(a), Math.abs(b));

/** By mathjs's names for them. */
export const COMPARISONS = new Map<string, (a: number, b: number) => boolean>([
  ["smallerEq", (a, b) => a < b || isSame(a, b)],
  ["largerEq", (a, b) => a > b || isSame(a, b)],
  ["smaller", (a, b) => a < b && !isSame(a, b)],
  ["larger", (a, b) => a > b && !isSame(a, b)],
  ["equal", isSame],
  ["unequal", (a, b) => !isSame(a, b)],
]);

export const CONNECTIVES = new Map<string, (...truths: boolean[]) => boolean>([
  ["and", (a, b) => a && b],
  ["or", (a, b) => a || b],
  ["not", (a) => !a],
]);

/** A chain, such as a <= b <= c, has one relation fewer than it has sides. */
export function chainOf(relations: readonly string[], sides: readonly Expression[], text: () => string): Condition {
  const holds = (...operands: Numeric[]) => {
    const numbers = operands.map((operand) => valueOf(realIn(operand, text)));
    return relations.every((relation, k) => COMPARISONS.get(relation)!(numbers[k], numbers[k + 1]));
  };
  return (values) => {
    const given = sides.map((side) => side.value(values));
    return elementwise(holds, given, text);
  };
}

export function selectionOf(list: Expression, condition: Condition, by: number[], text: () => string): Expression {
  return {
    text,
    value(values, skipped) {
      const [whole, truths] = [list.value(values, skipped), condition(values)];
      const keeps = elementsOf(elementwise<unknown, boolean>((_, truth) => truth === true, [whole, truths], text));
      if (skipped?.push({ keeps, by })) return whole;
      const kept = keeps.flatMap((isKept, k) => (isKept ? [isList(whole) ? whole[k] : whole] : []));
      if (kept.length === 0)
        throw new RunFailure(`"${text()}" keeps none of the ${keeps.length} values. Check the condition's units`);
      return kept.length === 1 ? kept[0] : kept;
    },
    degree: () => Infinity,
  };
}
