// Formulas over named numbers and lists. mathjs parses them, but does not evaluate them: its language can reach `evaluate`
// and change its own settings, and its max, hypot, floor and round take numbers within a tolerance to be equal.
import type { MathNode } from "mathjs";
import { messageOf } from "../../core/messages/errors.js";
import { LIMITS } from "../../core/messages/size-limits.js";
import { OptionError, suggest, type Path } from "../../core/messages/validation.js";
import type { Scalar } from "../../core/numerics/operations.js";
import { RunFailure } from "../../run/answers.js";
import {
  callOf,
  chainOf,
  COMPARISONS,
  CONNECTIVES,
  realIn,
  selectionOf,
  type Condition,
  type Expression,
  type Selection,
} from "./expression.js";
import { FUNCTIONS, isComplex, OPERATORS, type FormulaFunction, type Numeric } from "./functions.js";
import { elementwise, isList, type Value } from "./lists.js";

/** A list that a formula reduces, or ends in. */
export interface Sweep {
  /** As it is written, but for its selections. */
  readonly text: string;
  /** Over the whole sweep, whatever is selected. */
  readonly values: readonly number[];
  /** The positions that are selected. */
  readonly kept: readonly number[];
  /** The variables that select them. */
  readonly by: readonly string[];
}

/** What a formula comes to: a list only if it is given one, and a term only if it is given one. */
type Real<Given> = [Given] extends [number] ? number : [Given] extends [Value] ? Value : Value<Scalar>;

export interface Formula {
  /** The variables that it uses. */
  readonly names: readonly string[];
  /** Those that decide what it selects from a list. */
  readonly selectors: readonly string[];
  evaluate<Given extends Value<Numeric>>(valueOf: (name: string) => Given): Real<Given>;
  /** The real lists, innermost first. */
  sweeps(valueOf: (name: string) => Value<Numeric>): Sweep[];
  /** As a polynomial, as it is written, if the variables have these degrees. Infinity if it is none. */
  degree(degreeOf: (name: string) => number): number;
}

/** A name that is neither a function's nor a number's exponent. */
const VARIABLE = /(?<![\p{L}\p{N}_.])[\p{L}_][\p{L}\p{N}_]*(?![\p{L}\p{N}_]|\s*\()/gu;

/** The text with blanks for all that is within square brackets, so that a condition is not taken for a constraint. */
export function outsideSelections(text: string): string {
  let depth = 0;
  return text.replace(/[^]/g, (character) => {
    depth += Number(character === "[") - Number(character === "]" && depth > 0);
    return depth > 0 && character !== "[" ? " " : character;
  });
}

/** Within square brackets, and, or and not are no names. */
function renaming(text: string, rename: (name: string, at: number) => string): string {
  const outside = outsideSelections(text);
  return text.replace(VARIABLE, (name, at: number) =>
    CONNECTIVES.has(name) && outside[at] === " " ? name : rename(name, at),
  );
}

export const variablesIn = (text: string): string[] => text.match(VARIABLE) ?? [];

/** A formula or a constraint, with these formulas in place of their names. A whole side needs no brackets. */
export function writtenOut(text: string, formulas: ReadonlyMap<string, string>): string {
  return renaming(text, (name, at) => {
    const formula = formulas.get(name)?.trim().replace(/\s+/g, " ");
    if (formula === undefined) return name;
    const isWholeSide =
      /(^|[<>=≤≥])\s*$/.test(text.slice(0, at)) && /^\s*($|[<>=≤≥])/.test(text.slice(at + name.length));
    return isWholeSide ? formula : `(${formula})`;
  });
}

function sweepOf(list: Expression, names: readonly string[], given: readonly Value<Numeric>[]): Sweep[] {
  let [values, skipped] = [list.value(given), [] as Selection[]];
  try {
    values = list.value(given, skipped);
  } catch (error) {
    // The whole sweep may be longer than a list that its selected part is combined with.
    if (!(error instanceof RunFailure)) throw error;
    skipped = [];
  }
  if (!isList(values) || values.some(isComplex)) return [];
  const kept = [...values.keys()].filter((k) => skipped.every(({ keeps }) => keeps.at(k % keeps.length)));
  const text = skipped.length > 0 ? outsideSelections(list.text()).replace(/\[ *\]?/g, "") : list.text();
  const by = [...new Set(skipped.flatMap((selection) => selection.by))].map((index) => names[index]);
  return [{ text, values: values as number[], kept, by }];
}

function formulaOf(
  whole: Expression,
  reduced: readonly Expression[],
  names: readonly string[],
  selectors: readonly string[] = [],
): Formula {
  return {
    names,
    selectors,
    evaluate<Given extends Value<Numeric>>(valueOf: (name: string) => Given) {
      const value = whole.value(names.map((name) => valueOf(name)));
      return elementwise((numeric) => realIn(numeric, whole.text), [value], whole.text) as Real<Given>;
    },
    sweeps(valueOf) {
      const given = names.map((name) => valueOf(name));
      return [...reduced, whole].flatMap((list) => sweepOf(list, names, given));
    },
    degree: (degreeOf) => whole.degree(names.map((name) => degreeOf(name))),
  };
}

const constant = (value: number): Expression => ({ text: () => String(value), value: () => value, degree: () => 0 });

const variable = (index: number, name: string): Expression => ({
  text: () => name,
  value: (values) => values[index],
  degree: (degrees) => degrees[index],
});

/** `declared` names are numbers, and are variables even where they would be a constant, such as a parameter called pi. */
export async function compileFormula(text: string, declared: readonly string[], path: Path): Promise<Formula> {
  const refuse = (problem: string) => new OptionError(path, problem);
  if (text.length > LIMITS.formulaLength)
    throw refuse(`is longer than the limit of ${LIMITS.formulaLength} characters.`);
  // A bare name spares the half second that mathjs takes to load.
  const bare = text.trim();
  if (/^[\p{L}_][\p{L}\p{N}_]*$/u.test(bare)) return formulaOf(variable(0, bare), [], [bare]);

  const math = await import("mathjs/number");
  const tooDeep = `is nested deeper than the limit of ${LIMITS.formulaDepth} levels.`;
  // Each variable is renamed, so that none can be one of mathjs's keywords, such as "in", "mod" or "end".
  const names: string[] = [];
  const renamed = renaming(text, (name) => {
    if (name === "pi" && !declared.includes(name)) return name;
    if (!names.includes(name)) names.push(name);
    return `_${names.indexOf(name)}`;
  });
  const restore = (part: string) => part.replace(/\b_(\d+)\b/g, (_, index) => names[Number(index)]).slice(0, 120);
  const variablesOf = (node: MathNode) => [...node.toString().matchAll(/\b_(\d+)\b/g)].map((match) => Number(match[1]));
  let tree: MathNode;
  try {
    tree = math.parse(renamed.replace(/\s+/g, " ").replaceAll("≤", "<=").replaceAll("≥", ">="));
  } catch (error) {
    const hint = text.includes("**") ? " A power is written with ^." : "";
    const problem = restore(messageOf(error).replace(/ \(char \d+\)/, ""));
    throw refuse(error instanceof RangeError ? tooDeep : `is not a formula: ${problem}.${hint}`);
  }

  const conditionOf = (node: MathNode, depth: number): Condition => {
    if (depth > LIMITS.formulaDepth) throw refuse(tooDeep);
    const describe = () => restore(node.toString());
    const termsOf = (sides: readonly MathNode[]) => sides.map((side) => termOf(side, depth + 1));
    if (math.isParenthesisNode(node)) return conditionOf(node.content, depth + 1);
    if (math.isRelationalNode(node)) return chainOf(node.conditionals, termsOf(node.params), describe);
    if (math.isOperatorNode(node) && COMPARISONS.has(node.fn)) return chainOf([node.fn], termsOf(node.args), describe);
    if (!math.isOperatorNode(node) || !CONNECTIVES.has(node.fn))
      throw refuse(`"${describe()}" is no condition. Square brackets select, as in gain[1e6 <= frequency <= 2e6].`);
    const parts = node.args.map((part) => conditionOf(part, depth + 1));
    return (values) => {
      const truths = parts.map((part) => part(values));
      return elementwise(CONNECTIVES.get(node.fn)!, truths, describe);
    };
  };

  const [reduced, selectors] = [[] as Expression[], [] as string[]];
  const termOf = (node: MathNode, depth: number): Expression => {
    if (depth > LIMITS.formulaDepth) throw refuse(tooDeep);
    const describe = () => restore(node.toString());
    const applied = (name: string, called: FormulaFunction, operands: readonly MathNode[]) => {
      const terms = operands.map((operand) => termOf(operand, depth + 1));
      if (called.reduces && terms.length === 1) reduced.push(terms[0]);
      return callOf(name, called, terms, describe);
    };
    if (math.isConstantNode(node) && Number.isFinite(node.value)) return constant(node.value);
    if (math.isSymbolNode(node) && node.name === "pi") return constant(Math.PI);
    if (math.isSymbolNode(node) && /^_\d+$/.test(node.name)) return variable(Number(node.name.slice(1)), describe());
    if (math.isParenthesisNode(node)) return termOf(node.content, depth + 1);
    if (math.isAccessorNode(node) && !node.index.dotNotation && node.index.dimensions.length === 1) {
      const [list, [condition]] = [termOf(node.object, depth + 1), node.index.dimensions];
      selectors.push(...variablesOf(condition).map((index) => names[index]));
      const selection = selectionOf(list, conditionOf(condition, depth + 1), variablesOf(condition), describe);
      if (variablesOf(node.object).some((index) => !declared.includes(names[index]))) return selection;
      throw refuse(`"${describe()}" selects from a number. Only a list of outputs can be selected from.`);
    }
    if (math.isOperatorNode(node) && node.implicit) throw refuse(`"${describe()}" lacks an operator, such as *.`);
    if (math.isOperatorNode(node) && OPERATORS.has(node.fn))
      return applied(node.fn, OPERATORS.get(node.fn)!, node.args);
    if (!math.isFunctionNode(node) || !math.isSymbolNode(node.fn))
      throw refuse(`"${describe()}" is not arithmetic: only numbers, names, + - * / ^ and functions are.`);
    const { name } = node.fn;
    const called = FUNCTIONS.get(name);
    if (!called) throw refuse(`there is no function "${name}". ${suggest(name, [...FUNCTIONS.keys()])}`);
    if (node.args.length >= called.least && node.args.length <= called.most) return applied(name, called, node.args);
    throw refuse(`${name} cannot take ${node.args.length} arguments.`);
  };
  if (text.includes("%") || text.includes("#")) throw refuse("% and # are not arithmetic: only + - * / ^ are.");
  const formula = formulaOf(termOf(tree, 1), reduced, names, selectors);
  // A formula of numbers alone is worked out where no run can fail, so a complex value must be found now.
  try {
    if (names.every((name) => declared.includes(name))) formula.evaluate(() => 1);
  } catch (error) {
    throw error instanceof RunFailure ? refuse(`${error.message}.`) : error;
  }
  return formula;
}
