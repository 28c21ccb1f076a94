// Formulas over sweeps: complex outputs, and selection from lists.
import fc from "fast-check";
import { expect, test } from "vitest";
import { InputError } from "stillpoint";
import { Space } from "../../dist/src/core/space/space.js";
import { compileFormula } from "../../dist/src/problem/formulas/formula.js";
import { scoringOf, variablesOf } from "../../dist/src/problem/formulas/scoring.js";
import { constrain } from "../../dist/src/problem/problem.js";
import { RunFailure } from "../../dist/src/run/answers.js";
import { real } from "./support.js";

const space = new Space({ a: real(0, 4) });
const OUTPUTS = {
  frequency: [1e8, 0.14 * 1e9, 1.5e8 * (1 + 1e-15), 2e8],
  "S.re": [0.6, 0.3, 0, -0.1],
  "S.im": [0.8, -0.4, 0.2, 0],
  "z.re": 3,
  "z.im": 4,
  gain: [1, 2, 4, 8],
  or: 7,
};
const score = async (text) => (await scoringOf(text, await constrain(space), ["objective"])).score(OUTPUTS, { a: 2 });

// The complex values are those of Python's cmath.
test.each([
  ["abs(z)", 5],
  ["db(z)", 13.979400086720377],
  ["arg(z)", 0.9272952180016122],
  ["re(z * z) + im(z * z)", -7 + 24],
  ["im(1 / z)", -0.16],
  ["re((z - 50) / (z + 50))", -0.8761061946902655],
  ["im(sqrt(z))", 1],
  ["re(exp(z))", -13.128783081462158],
  ["im(z ^ 3)", 44],
  ["re(2 ^ z)", -7.461496614688569],
  ["im(conj(z)) + re(a) + im(a)", -2],
  ["abs(complex(a, 1.5))", 2.5],
  ["im(mean(S))", 0.15],
  ["db(-0.1)", -20],
  ["db(0)", -400],
  ["vswr(-0.2)", 1.5],
  ["max(vswr(S[frequency > 1e8]))", 3],
  ["sum(gain[140e6 <= frequency <= 150e6])", 6],
  ["sum(gain[140e6 < frequency])", 12],
  ["sum(gain[frequency ≤ 1e8 or frequency >= 2e8])", 9],
  ["sum(gain[not (frequency == 150e6) and gain != 1])", 10],
  ["sum((a * gain)[gain > a]) + or", 31],
  ["gain[frequency == 150e6]", 4],
  ["sum(gain[gain >= max(gain[frequency < 2e8])])", 12],
])("%s is %d", async (text, value) => expect(await score(text)).toBeCloseTo(value, 10));

test("a total reflection has a huge standing wave ratio, however it is rounded", async () => {
  for (const text of ["max(vswr(S))", "vswr(1.0001)"]) expect(await score(text)).toBeGreaterThan(1e8);
});

test.each([
  ["max(S)", /"max\(S\)" needs a real number.*abs, db/],
  ["z", /"z" needs a real number/],
  ["max(gain[S > 0])", /needs a real number/],
  ["max(gain[frequency < 150])", /keeps none of the 4 values.*units/],
  ["max(gain[gain[gain > 1] > 0])", /different lengths/],
  ["gain[2]", /is no condition/],
  ["a[gain > 1]", /selects from a number/],
  ["complex(a, 1)", /needs a real number/],
  ["max(gain[frequency = 1e8])", /is no condition/],
])("%s is refused", (text, message) => expect(score(text)).rejects.toThrow(message));

test("a constraint's relation is the one outside its brackets", async () => {
  const { constraints } = await constrain(space, ["-30 <= db(S[frequency <= 140e6 or frequency >= 2e8]) <= -3"]);
  const sides = constraints.map(({ sides }) => sides.at(OUTPUTS, { a: 2 }));
  expect(sides).toEqual([
    [-30, -20],
    [0, -3],
  ]);
});

test("a sweep has all its values, and the positions that count", async () => {
  const formula = await compileFormula("max(a * gain[frequency > 1.2e8] - min(gain[gain > 3]))", ["a"], []);
  expect(formula.sweeps(variablesOf(space, OUTPUTS, { a: 2 }))).toMatchObject([
    { text: "gain", values: [1, 2, 4, 8], kept: [2, 3], by: ["gain"] },
    { values: [-2, 0, 4, 12], kept: [1, 2, 3], by: ["frequency"] },
  ]);
});

test("any text gives a value or a named fault", async () => {
  const words = "S z gain frequency a 1 2e8 ( ) [ ] [ ] , + - * / ^ <= > == or and not max( db( abs( complex( . : ' ?";
  const texts = fc.array(fc.constantFrom(...words.split(" ")), { maxLength: 9 }).map((parts) => parts.join(" "));
  const isHandled = (text) =>
    score(text).then(Number.isFinite, (error) => error instanceof InputError || error instanceof RunFailure);
  await fc.assert(fc.asyncProperty(texts, isHandled), { seed: 1, numRuns: 2000 });
});
