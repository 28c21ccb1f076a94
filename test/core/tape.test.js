import fc from "fast-check";
import { expect, test } from "vitest";
import { rowStart } from "../../dist/src/core/numerics/cholesky.js";
import { descendByNewton } from "../../dist/src/core/numerics/newton.js";
import { Tape } from "../../dist/src/core/numerics/tape.js";
import { compileFormula } from "../../dist/src/problem/formulas/formula.js";

async function tapeOf(text) {
  const formula = await compileFormula(text, [], []);
  const tape = new Tape([formula.evaluate((name) => ({ index: "ab".indexOf(name), value: 0.5 }))]);
  const value = (x, softness = 0.3) =>
    tape.evaluate(
      tape.inputs.map((i) => x[i]),
      softness,
    )[0];
  const expand = () => {
    const hessian = new Float64Array(3);
    const { gradients } = tape.expand([1], 2, (k, slope) => (slope[tape.inputs[k]] = 1), hessian);
    return { gradient: gradients[0], hessian };
  };
  return { formula, value, expand };
}

const UNARY = "sqrt exp log log10 log2 sin cos tan asin acos atan sinh cosh tanh db vswr abs".split(" ");

test.each([
  ...UNARY.map((name) => `${name}(a * b)`),
  "a / b - (a - 2) ^ 3 + a ^ b + log(a, b + 1)",
  "hypot(a, b, 0.3) + atan2(a, -b)",
  "max(a, b, 0.5) * min(a * a, b) + mean(a, b)",
  "db(complex(a, b) / complex(b, 1) ^ 2) + arg(exp(complex(a, b)))",
])("the derivatives of %s are those of differences", async (text) => {
  const { formula, value, expand } = await tapeOf(text);
  const part = fc.double({ min: 0.3, max: 0.8, noNaN: true });
  const check = (...x) => {
    expect(value(x, 0)).toBeCloseTo(
      formula.evaluate((name) => x["ab".indexOf(name)]),
      12,
    );
    const [h, moved] = [1e-4, (at, i, by) => at.with(i, at[i] + by)];
    const slope = (at, i) => (value(moved(at, i, h)) - value(moved(at, i, -h))) / (2 * h);
    value(x);
    const { gradient, hessian } = expand();
    for (const i of [0, 1]) {
      expect(gradient[i]).toBeCloseTo(slope(x, i), 4);
      for (let k = 0; k <= i; k++)
        expect(hessian[rowStart(i) + k]).toBeCloseTo(
          (slope(moved(x, k, h), i) - slope(moved(x, k, -h), i)) / (2 * h),
          2,
        );
    }
  };
  fc.assert(fc.property(part, part, check), { seed: 1, numRuns: 10 });
});

test("Newton's method finds the bottom of Rosenbrock's valley, and leaves a held axis alone", async () => {
  const surface = await tapeOf("100 * (b - a^2)^2 + (1 - a)^2");
  const rules = { iterations: 100, tolerance: 1e-14 };
  for (const part of descendByNewton(surface, [-1.2, 1], [0, 1], rules)) expect(part).toBeCloseTo(1, 5);
  expect(descendByNewton(surface, [-1.2, 1], [1], rules)).toEqual([-1.2, expect.closeTo(1.44, 6)]);
});
