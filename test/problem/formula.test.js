// Formulas are plain double-precision arithmetic, with no tolerance at any scale.
import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import { optimize } from "stillpoint";
import { compileFormula } from "../../dist/src/problem/formulas/formula.js";
import { testNeeding } from "../support.js";

const compile = (text) => compileFormula(text, [], ["objective"]);

test.each([
  ["max(1e-18, 9e-16)", 9e-16],
  ["min(9e-16, 1e-18)", 1e-18],
  ["max(1, 1.0000000000001)", 1.0000000000001],
  ["hypot(3e-16, 4e-16)", 5e-16],
  ["floor(-1e-18) + 10 * ceil(1e-18)", 9],
  ["floor(2.9999999999999)", 2],
  ["round(0.49999999999999994)", 0],
  ["round(-2.5)", -3],
  ["floor(log(1000, 10))", 3],
  ["max(1, sqrt(-1))", NaN],
  ["log(2, 0)", NaN],
])("%s is %d", async (text, value) => expect((await compile(text)).evaluate(() => NaN)).toBe(value));

testNeeding("python3")("every function and operator agrees with Python's, from 1e-300 to 1e300", async () => {
  const unary = "abs sqrt exp log log10 log2 sin cos tan asin acos atan sinh cosh tanh floor ceil round sign";
  const formulas = [
    ...unary.split(" ").map((name) => `${name}(a)`),
    ...["min", "max", "hypot", "pow", "atan2", "log"].map((name) => `${name}(a, b)`),
    ...[..."+-*/^"].map((operator) => `a ${operator} b`),
  ];
  const values = [-300, -18, -15, -12, 0, 1, 15, 300].flatMap((power) => [0.3, -0.4, 9].map((x) => x * 10 ** power));
  const pairs = values.flatMap((a) => values.map((b) => [a, b]));
  const program = `
import json, sys
from math import *
sign = lambda x: (x > 0) - (x < 0)
def value(code, a, b):
    try: return float(eval(code, globals(), {"a": float(a), "b": float(b)}))
    except (ArithmeticError, TypeError, ValueError): return inf
formulas, pairs = json.load(sys.stdin)
codes = [compile(text.replace("^", "**"), "", "eval") for text in formulas]
print(json.dumps([[value(code, *pair) for pair in pairs] for code in codes]).replace("-Infinity", "null").replace("Infinity", "null"))`;
  const table = JSON.parse(execFileSync("python3", ["-c", program], { input: JSON.stringify([formulas, pairs]) }));
  for (const [k, text] of formulas.entries()) {
    const formula = await compile(text);
    const misses = pairs.filter(([a, b], i) => {
      const [value, expected] = [formula.evaluate((name) => ({ a, b })[name]), table[k][i]];
      if (expected === null) return Number.isFinite(value);
      return !(Math.abs(value - expected) <= 4 * Number.EPSILON * Math.abs(expected));
    });
    expect(misses, text).toEqual([]);
  }
});

test.each([
  ["a parameter", "c <= 4e-18"],
  ["a parameter, strictly", "4e-18 > c"],
  ["an output", "charge <= 4e-18"],
  ["an output, through a function", "max(charge, 1e-19) <= 4e-18"],
])("a comparison of %s holds at the scale of 1e-18", async (_, constraint) => {
  const { x } = await optimize({
    parameters: { c: { min: 0, max: 1e-17 } },
    objective: ({ c }) => ({ value: -c * 1e18, charge: c }),
    constraints: [constraint],
    noise: "none",
    budget: 30,
  });
  expect(x.c / 4e-18).toBeLessThanOrEqual(1 + 1e-9);
  expect(x.c / 4e-18).toBeGreaterThan(0.99);
});
