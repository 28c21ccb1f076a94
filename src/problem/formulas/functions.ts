// The operators and functions of formulas, on real and complex numbers.
import { apply, calculate, OPERATIONS, type Scalar } from "../../core/numerics/operations.js";

export interface Complex {
  readonly re: Scalar;
  readonly im: Scalar;
}

export type Numeric = Scalar | Complex;

export interface FormulaFunction {
  readonly least: number;
  readonly most: number;
  readonly real: (operands: readonly Scalar[]) => Numeric;
  /** For when any operand is complex. Without it, none may be. */
  readonly complex?: (operands: readonly Complex[]) => Numeric;
  /** Whether it reduces the elements of a lone argument. Several arguments go element by element, as in any function. */
  readonly reduces?: boolean;
}

export const isComplex = (numeric: Numeric): numeric is Complex => typeof numeric === "object" && "re" in numeric;

export const complexOf = (numeric: Numeric): Complex => (isComplex(numeric) ? numeric : { re: numeric, im: 0 });

type OperationName = keyof typeof OPERATIONS;

const plain = (name: OperationName, count = 1, complex?: FormulaFunction["complex"]): FormulaFunction => ({
  least: count,
  most: count,
  real: (operands) => apply(OPERATIONS[name], operands),
  complex,
});

const byParts = (name: OperationName) => (operands: readonly Complex[]) => {
  const [re, im] = [operands.map((one) => one.re), operands.map((one) => one.im)];
  return { re: apply(OPERATIONS[name], re), im: apply(OPERATIONS[name], im) };
};

const reduction = (name: OperationName, complex?: FormulaFunction["complex"]): FormulaFunction => ({
  ...plain(name, 1, complex),
  most: Infinity,
  reduces: true,
});

const unary = (real: (x: Scalar) => Numeric, complex: (z: Complex) => Numeric): FormulaFunction => ({
  least: 1,
  most: 1,
  real: ([x]) => real(x),
  complex: ([z]) => complex(z),
});

const times = (a: Scalar, b: Scalar) => calculate("multiply", a, b);
const absolute = (x: Scalar) => (typeof x === "number" ? Math.abs(x) : calculate("max", x, calculate("negate", x)));
const magnitude = ({ re, im }: Complex) => calculate("hypot", re, im);
const phase = ({ re, im }: Complex) => calculate("atan2", im, re);
const conjugate = ({ re, im }: Complex) => ({ re, im: calculate("negate", im) });
const polar = (size: Scalar, angle: Scalar) => ({
  re: times(size, calculate("cos", angle)),
  im: times(size, calculate("sin", angle)),
});
const exponential = ({ re, im }: Complex) => polar(calculate("exp", re), im);

const product = ([a, b]: readonly Complex[]) => ({
  re: calculate("subtract", times(a.re, b.re), times(a.im, b.im)),
  im: calculate("sum", times(a.re, b.im), times(a.im, b.re)),
});

function quotient([a, b]: readonly Complex[]): Complex {
  const [{ re, im }, square] = [a, b].map((one) => product([one, conjugate(b)]));
  return { re: calculate("divide", re, square.re), im: calculate("divide", im, square.re) };
}

function power([base, exponent]: readonly Complex[]): Complex {
  if (exponent.im === 0) return polar(calculate("pow", magnitude(base), exponent.re), times(phase(base), exponent.re));
  return exponential(product([{ re: calculate("log", magnitude(base)), im: phase(base) }, exponent]));
}

function logarithm([x, base = Math.E]: readonly Scalar[]): Scalar {
  // The quotient would put log(1000, 10) just below 3.
  if (base === 10 || base === 2) return calculate(`log${base}`, x);
  if (base === Math.E) return calculate("log", x);
  return base === 0 ? NaN : calculate("divide", calculate("log", x), calculate("log", base));
}

function hypot(operands: readonly Scalar[]): Scalar {
  if (operands.every((operand) => typeof operand === "number")) return Math.hypot(...operands);
  return operands.length === 1 ? absolute(operands[0]) : operands.reduce((a, b) => calculate("hypot", a, b));
}

const itself = <Item>(item: Item) => item;

/** By mathjs's names for them. */
export const OPERATORS = new Map<string, FormulaFunction>([
  ["add", plain("sum", 2, byParts("sum"))],
  ["subtract", plain("subtract", 2, byParts("subtract"))],
  ["multiply", plain("multiply", 2, product)],
  ["divide", plain("divide", 2, quotient)],
  ["pow", plain("pow", 2, power)],
  ["unaryMinus", plain("negate", 1, byParts("negate"))],
  ["unaryPlus", unary(itself, itself)],
]);

const TRIGONOMETRIC = ["sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh"] as const;
const REAL = ["log10", "log2", ...TRIGONOMETRIC, "floor", "ceil", "sign", "round"] as const;

export const FUNCTIONS = new Map<string, FormulaFunction>([
  ...REAL.map((name) => [name, plain(name)] as const),
  ["min", reduction("min")],
  ["max", reduction("max")],
  ["sum", reduction("sum", byParts("sum"))],
  ["mean", reduction("mean", byParts("mean"))],
  ["sqrt", plain("sqrt", 1, ([z]) => power([z, complexOf(0.5)]))],
  ["exp", plain("exp", 1, ([z]) => exponential(z))],
  ["pow", OPERATORS.get("pow")!],
  ["atan2", plain("atan2", 2)],
  ["hypot", { least: 1, most: Infinity, real: hypot }],
  ["log", { least: 1, most: 2, real: logarithm }],
  ["abs", unary(absolute, magnitude)],
  ["db", plain("db", 1, ([z]) => calculate("db", magnitude(z)))],
  [
    "vswr",
    unary(
      (x) => calculate("vswr", absolute(x)),
      (z) => calculate("vswr", magnitude(z)),
    ),
  ],
  ["arg", unary((x) => phase(complexOf(x)), phase)],
  ["re", unary(itself, ({ re }) => re)],
  [
    "im",
    unary(
      () => 0,
      ({ im }) => im,
    ),
  ],
  ["conj", unary(itself, conjugate)],
  ["complex", { least: 2, most: 2, real: ([re, im]) => ({ re, im }) }],
]);
