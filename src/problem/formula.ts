// Formulas over named numbers, on mathjs. Its language can reach `evaluate` and change its own settings,
// so the syntax tree is held to arithmetic before anything is compiled.
import type { MathNode } from "mathjs";
import { messageOf } from "../core/messages/errors.js";
import { LIMITS } from "../core/messages/size-limits.js";
import { OptionError, suggest, type Path } from "../core/messages/validation.js";

export interface Formula {
  /** The variables that it uses. */
  readonly names: readonly string[];
  evaluate(valueOf: (name: string) => number): number;
}

const OPERATORS = ["add", "subtract", "multiply", "divide", "pow", "unaryMinus", "unaryPlus"];
const UNARY = "abs sqrt exp log10 log2 sin cos tan asin acos atan sinh cosh tanh floor ceil round sign".split(" ");
/** The least and most arguments of each function. */
const FUNCTIONS = new Map<string, readonly [number, number]>([
  ...UNARY.map((name) => [name, [1, 1]] as const),
  ...["min", "max", "hypot"].map((name) => [name, [1, Infinity]] as const),
  ["log", [1, 2]],
  ["pow", [2, 2]],
  ["atan2", [2, 2]],
]);

/** `declared` names are variables even where they would be a constant, such as a parameter called pi. */
export async function compileFormula(text: string, declared: readonly string[], path: Path): Promise<Formula> {
  const refuse = (problem: string) => new OptionError(path, problem);
  if (text.length > LIMITS.formulaLength)
    throw refuse(`is longer than the limit of ${LIMITS.formulaLength} characters.`);
  // A bare name spares the half second that mathjs takes to load.
  const bare = text.trim();
  if (/^[\p{L}_][\p{L}\p{N}_]*$/u.test(bare)) return { names: [bare], evaluate: (valueOf) => valueOf(bare) };

  const math = await import("mathjs/number");
  const tooDeep = `is nested deeper than the limit of ${LIMITS.formulaDepth} levels.`;
  // Each variable is renamed, so that none can be one of mathjs's keywords, such as "in", "mod" or "end".
  const names: string[] = [];
  const renamed = text.replace(/(?<![\p{L}\p{N}_.])[\p{L}_][\p{L}\p{N}_]*(?![\p{L}\p{N}_]|\s*\()/gu, (name) => {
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

  const childrenOf = (node: MathNode): readonly MathNode[] => {
    if (math.isSymbolNode(node) || (math.isConstantNode(node) && Number.isFinite(node.value))) return [];
    if (math.isParenthesisNode(node)) return [node.content];
    if (math.isOperatorNode(node) && node.implicit)
      throw refuse(`"${restore(node.toString())}" lacks an operator, such as *.`);
    if (math.isOperatorNode(node) && OPERATORS.includes(node.fn)) return node.args;
    if (!math.isFunctionNode(node) || !math.isSymbolNode(node.fn)) {
      throw refuse(
        `"${restore(node.toString())}" is not arithmetic: only numbers, names, + - * / ^ and functions are.`,
      );
    }
    const { name } = node.fn;
    const range = FUNCTIONS.get(name);
    if (!range) throw refuse(`there is no function "${name}". ${suggest(name, [...FUNCTIONS.keys()])}`);
    if (node.args.length >= range[0] && node.args.length <= range[1]) return node.args;
    throw refuse(`${name} cannot take ${node.args.length} arguments.`);
  };
  if (text.includes("%") || text.includes("#")) throw refuse("% and # are not arithmetic: only + - * / ^ are.");
  for (let level = [tree], depth = 0; level.length > 0; level = level.flatMap(childrenOf)) {
    if (++depth > LIMITS.formulaDepth) throw refuse(tooDeep);
  }

  const compiled = tree.compile();
  const evaluate: Formula["evaluate"] = (valueOf) => {
    const scope = new Map(names.map((name, index) => [`_${index}`, valueOf(name)]));
    try {
      return Number(compiled.evaluate(scope));
    } catch {
      return NaN;
    }
  };
  return { names, evaluate };
}
