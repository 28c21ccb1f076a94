// Formulas over named numbers and lists. mathjs parses them, but does not evaluate them: its language can reach `evaluate`
// and change its own settings, and its max, hypot, floor and round take numbers within a tolerance to be equal.
import type { MathNode } from "mathjs";
import { messageOf } from "../../core/messages/errors.js";
import { LIMITS } from "../../core/messages/size-limits.js";
import { OptionError, suggest, type Path } from "../../core/messages/validation.js";
import { sum } from "../../core/numerics/vectors.js";
import { elementsOf, elementwise, type Value } from "./lists.js";

export interface Formula {
  /** The variables that it uses. */
  readonly names: readonly string[];
  /** It gives a list only if it is given one. */
  evaluate<Given extends Value>(valueOf: (name: string) => Given): Given | number;
  /** As a polynomial, as it is written, if the variables have these degrees. Infinity if it is none. */
  degree(degreeOf: (name: string) => number): number;
}

type Operation = (...operands: number[]) => number;
/** A part of a formula, as a function of its variables. */
interface Expression {
  readonly value: (values: readonly Value[]) => Value;
  readonly degree: (degrees: readonly number[]) => number;
}

const OPERATORS = new Map<string, Operation>([
  ["add", (a, b) => a + b],
  ["subtract", (a, b) => a - b],
  ["multiply", (a, b) => a * b],
  ["divide", (a, b) => a / b],
  ["pow", Math.pow],
  ["unaryMinus", (a) => -a],
  ["unaryPlus", (a) => a],
]);

function degreeAfter(operator: string, degrees: readonly number[]): number {
  if (operator === "multiply") return sum(degrees);
  if (["add", "subtract", "unaryMinus", "unaryPlus"].includes(operator)) return Math.max(...degrees);
  if (operator === "divide" && degrees[1] === 0) return degrees[0];
  return sum(degrees) === 0 ? 0 : Infinity;
}

/** Of one argument, these reduce its elements. Several arguments go element by element, as in any function. */
const REDUCTIONS = new Map<string, (elements: readonly number[]) => number>([
  ["min", (elements) => elements.reduce((a, b) => Math.min(a, b))],
  ["max", (elements) => elements.reduce((a, b) => Math.max(a, b))],
  ["sum", sum],
  ["mean", (elements) => sum(elements) / elements.length],
]);

function logarithm(x: number, base?: number): number {
  if (base === undefined) return Math.log(x);
  // The quotient would put log(1000, 10) just below 3.
  if (base === 10) return Math.log10(x);
  if (base === 2) return Math.log2(x);
  return base > 0 ? Math.log(x) / Math.log(base) : NaN;
}

const TRIGONOMETRIC = ["sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh"] as const;
const UNARY = ["abs", "sqrt", "exp", "log10", "log2", ...TRIGONOMETRIC, "floor", "ceil", "sign"] as const;
const FUNCTIONS = new Map<string, readonly [operation: Operation, leastArguments: number, mostArguments: number]>([
  ...UNARY.map((name) => [name, [(x: number) => Math[name](x), 1, 1]] as const),
  // Halves go away from zero, as in C and Fortran.
  ["round", [(x) => Math.sign(x) * Math.round(Math.abs(x)), 1, 1]],
  ...[...REDUCTIONS].map(([name, reduce]) => [name, [(...xs: number[]) => reduce(xs), 1, Infinity]] as const),
  ["hypot", [Math.hypot, 1, Infinity]],
  ["log", [logarithm, 1, 2]],
  ["pow", [Math.pow, 2, 2]],
  ["atan2", [Math.atan2, 2, 2]],
]);

/** A name that is neither a function's nor a number's exponent. */
const VARIABLE = /(?<![\p{L}\p{N}_.])[\p{L}_][\p{L}\p{N}_]*(?![\p{L}\p{N}_]|\s*\()/gu;

export const variablesIn = (text: string): string[] => text.match(VARIABLE) ?? [];

/** A formula or a constraint, with these formulas in place of their names. A whole side needs no brackets. */
export function writtenOut(text: string, formulas: ReadonlyMap<string, string>): string {
  return text.replace(VARIABLE, (name, at: number) => {
    const formula = formulas.get(name)?.trim().replace(/\s+/g, " ");
    if (formula === undefined) return name;
    const isWholeSide =
      /(^|[<>=≤≥])\s*$/.test(text.slice(0, at)) && /^\s*($|[<>=≤≥])/.test(text.slice(at + name.length));
    return isWholeSide ? formula : `(${formula})`;
  });
}

/** `declared` names are variables even where they would be a constant, such as a parameter called pi. */
export async function compileFormula(text: string, declared: readonly string[], path: Path): Promise<Formula> {
  const refuse = (problem: string) => new OptionError(path, problem);
  if (text.length > LIMITS.formulaLength)
    throw refuse(`is longer than the limit of ${LIMITS.formulaLength} characters.`);
  // A bare name spares the half second that mathjs takes to load.
  const bare = text.trim();
  if (/^[\p{L}_][\p{L}\p{N}_]*$/u.test(bare))
    return { names: [bare], evaluate: (valueOf) => valueOf(bare), degree: (degreeOf) => degreeOf(bare) };

  const math = await import("mathjs/number");
  const tooDeep = `is nested deeper than the limit of ${LIMITS.formulaDepth} levels.`;
  // Each variable is renamed, so that none can be one of mathjs's keywords, such as "in", "mod" or "end".
  const names: string[] = [];
  const renamed = text.replace(VARIABLE, (name) => {
    if (name === "pi" && !declared.includes(name)) return name;
    if (!names.includes(name)) names.push(name);
    return `_${names.indexOf(name)}`;
  });
  const restore = (part: string) => part.replace(/\b_(\d+)\b/g, (_, index) => names[Number(index)]).slice(0, 80);
  let tree: MathNode;
  try {
    tree = math.parse(renamed.replace(/\s+/g, " "));
  } catch (error) {
    const hint = text.includes("**") ? " A power is written with ^." : "";
    const problem = restore(messageOf(error).replace(/ \(char \d+\)/, ""));
    throw refuse(error instanceof RangeError ? tooDeep : `is not a formula: ${problem}.${hint}`);
  }

  const termOf = (node: MathNode, depth: number): Expression => {
    if (depth > LIMITS.formulaDepth) throw refuse(tooDeep);
    const applied = (name: string, operation: Operation, operands: readonly MathNode[]): Expression => {
      const terms = operands.map((operand) => termOf(operand, depth + 1));
      const reduce = terms.length === 1 ? REDUCTIONS.get(name) : undefined;
      const describe = () => restore(node.toString());
      return {
        value(values) {
          const given = terms.map((term) => term.value(values));
          return reduce ? reduce(elementsOf(given[0])) : elementwise(operation, given, describe);
        },
        degree: (degrees) =>
          degreeAfter(
            name,
            terms.map((term) => term.degree(degrees)),
          ),
      };
    };
    if (math.isConstantNode(node) && Number.isFinite(node.value)) return { value: () => node.value, degree: () => 0 };
    if (math.isSymbolNode(node) && node.name === "pi") return { value: () => Math.PI, degree: () => 0 };
    if (math.isSymbolNode(node) && /^_\d+$/.test(node.name)) {
      const index = Number(node.name.slice(1));
      return { value: (values) => values[index], degree: (degrees) => degrees[index] };
    }
    if (math.isParenthesisNode(node)) return termOf(node.content, depth + 1);
    if (math.isOperatorNode(node) && node.implicit)
      throw refuse(`"${restore(node.toString())}" lacks an operator, such as *.`);
    if (math.isOperatorNode(node) && OPERATORS.has(node.fn))
      return applied(node.fn, OPERATORS.get(node.fn)!, node.args);
    if (!math.isFunctionNode(node) || !math.isSymbolNode(node.fn)) {
      throw refuse(
        `"${restore(node.toString())}" is not arithmetic: only numbers, names, + - * / ^ and functions are.`,
      );
    }
    const { name } = node.fn;
    if (!FUNCTIONS.has(name)) throw refuse(`there is no function "${name}". ${suggest(name, [...FUNCTIONS.keys()])}`);
    const [operation, least, most] = FUNCTIONS.get(name)!;
    if (node.args.length >= least && node.args.length <= most) return applied(name, operation, node.args);
    throw refuse(`${name} cannot take ${node.args.length} arguments.`);
  };
  if (text.includes("%") || text.includes("#")) throw refuse("% and # are not arithmetic: only + - * / ^ are.");
  const whole = termOf(tree, 1);
  return {
    names,
    evaluate: <Given extends Value>(valueOf: (name: string) => Given) =>
      whole.value(names.map((name) => valueOf(name))) as Given | number,
    degree: (degreeOf) => whole.degree(names.map((name) => degreeOf(name))),
  };
}
