// The arithmetic of formulas. On numbers it gives a number, and on terms it also records how the result came about, so
// that a search can work a formula out again, and differentiate it.
import { sum } from "./vectors.js";

export interface Operation {
  readonly of: (operands: readonly number[]) => number;
  /** Of a weighted sum: the weight of each of so many operands. */
  readonly weight?: (index: number, count: number) => number;
  /** 1 for the largest of the operands, and −1 for the least. */
  readonly extreme?: 1 | -1;
  /** Of a smooth f(a, b), given its value: the derivatives by a, a², b, b² and ab. With none of these three, it jumps. */
  readonly derivatives?: (f: number, a: number, b: number) => readonly number[];
}

/** An input, with its `index`, or an operation on other terms. `value` is what it came to when it was recorded. */
export type Traced = { readonly value: number } & (
  { readonly index: number } | { readonly operation: Operation; readonly operands: readonly Scalar[] }
);

export type Scalar = number | Traced;

export const valueOf = (scalar: Scalar): number => (typeof scalar === "number" ? scalar : scalar.value);

export function apply(operation: Operation, operands: readonly Scalar[]): Scalar {
  if (operands.every((operand) => typeof operand === "number")) return operation.of(operands);
  return { operation, operands, value: operation.of(operands.map(valueOf)) };
}

export const smooth = (of: (a: number, b: number) => number, derivatives?: Operation["derivatives"]): Operation => ({
  of: (operands) => of(operands[0], operands[1]),
  derivatives,
});

const logarithm = (of: (x: number) => number, factor: number) => smooth(of, (_, x) => [factor / x, -factor / (x * x)]);

/** −400 dB. An exact null must not fail its run. */
const LEAST_AMPLITUDE = 1e-20;
/** A reflection that rounds to 1 or more must give a huge standing wave ratio, and never a negative one. */
const LEAST_TRANSMISSION = 1e-9;

export const OPERATIONS = {
  sum: { of: sum, weight: () => 1 },
  mean: { of: (xs) => sum(xs) / xs.length, weight: (_, count) => 1 / count },
  subtract: { of: (xs) => xs[0] - xs[1], weight: (index) => 1 - 2 * index },
  negate: { of: (xs) => -xs[0], weight: () => -1 },
  max: { of: (xs) => xs.reduce((a, b) => Math.max(a, b)), extreme: 1 },
  min: { of: (xs) => xs.reduce((a, b) => Math.min(a, b)), extreme: -1 },
  multiply: smooth(
    (a, b) => a * b,
    (_, a, b) => [b, 0, a, 0, 1],
  ),
  divide: smooth(
    (a, b) => a / b,
    (f, _, b) => [1 / b, 0, -f / b, (2 * f) / (b * b), -1 / (b * b)],
  ),
  pow: smooth(Math.pow, (f, a, b) => {
    const [log, lower] = [Math.log(a), a ** (b - 1)];
    return [b * lower, b * (b - 1) * a ** (b - 2), f * log, f * log * log, lower * (1 + b * log)];
  }),
  hypot: smooth(Math.hypot, (f, a, b) => [a / f, (b * b) / f ** 3, b / f, (a * a) / f ** 3, (-a * b) / f ** 3]),
  atan2: smooth(Math.atan2, (_, a, b) => {
    const square = a * a + b * b;
    return [
      b / square,
      (-2 * a * b) / square ** 2,
      -a / square,
      (2 * a * b) / square ** 2,
      (a * a - b * b) / square ** 2,
    ];
  }),
  sqrt: smooth(Math.sqrt, (f) => [0.5 / f, -0.25 / f ** 3]),
  exp: smooth(Math.exp, (f) => [f, f]),
  log: logarithm(Math.log, 1),
  log10: logarithm(Math.log10, Math.LOG10E),
  log2: logarithm(Math.log2, Math.LOG2E),
  sin: smooth(Math.sin, (f, x) => [Math.cos(x), -f]),
  cos: smooth(Math.cos, (f, x) => [-Math.sin(x), -f]),
  tan: smooth(Math.tan, (f) => [1 + f * f, 2 * f * (1 + f * f)]),
  asin: smooth(Math.asin, (_, x) => [(1 - x * x) ** -0.5, x * (1 - x * x) ** -1.5]),
  acos: smooth(Math.acos, (_, x) => [-((1 - x * x) ** -0.5), -x * (1 - x * x) ** -1.5]),
  atan: smooth(Math.atan, (_, x) => [1 / (1 + x * x), (-2 * x) / (1 + x * x) ** 2]),
  sinh: smooth(Math.sinh, (f, x) => [Math.cosh(x), f]),
  cosh: smooth(Math.cosh, (f, x) => [Math.sinh(x), f]),
  tanh: smooth(Math.tanh, (f) => [1 - f * f, -2 * f * (1 - f * f)]),
  db: logarithm((x) => 20 * Math.log10(Math.max(Math.abs(x), LEAST_AMPLITUDE)), 20 * Math.LOG10E),
  vswr: smooth(
    (x) => (1 + x) / Math.max(1 - x, LEAST_TRANSMISSION),
    (f) => [(f + 1) ** 2 / 2, (f + 1) ** 3 / 2],
  ),
  floor: smooth(Math.floor),
  ceil: smooth(Math.ceil),
  sign: smooth(Math.sign),
  // Halves go away from zero, as in C and Fortran.
  round: smooth((x) => Math.sign(x) * Math.round(Math.abs(x))),
} as const satisfies Record<string, Operation>;

export const calculate = (name: keyof typeof OPERATIONS, ...operands: Scalar[]): Scalar =>
  apply(OPERATIONS[name], operands);
