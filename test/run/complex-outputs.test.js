// A complex output becomes its two real parts, however it is given.
import { expect, test } from "vitest";
import { judge, numbersOutput } from "../../dist/src/run/answers.js";

const judged = (answer) => judge({ score: () => 0 }, { ok: true, answer }, {});
const LISTS = { "z.re": [1, 3], "z.im": [2, 0] };

test.each([
  [
    { z: { re: 1, im: 2 }, cost: 5 },
    { "z.re": 1, "z.im": 2, cost: 5 },
  ],
  [{ z: { re: [1, 3], im: Float64Array.of(2, 0) } }, LISTS],
  [
    {
      z: [
        { re: 1, im: 2 },
        { re: 3, im: 0 },
      ],
    },
    LISTS,
  ],
  [{ z: [{ re: 1, im: 2 }, 3] }, LISTS],
  [LISTS, LISTS],
  [{ z: [{ re: 1, im: 2 }, null] }, { "z.re": [1, NaN], "z.im": [2, NaN] }],
  [
    { re: [1, 3], im: [2, 0] },
    { re: [1, 3], im: [2, 0] },
  ],
])("the answer %j is recorded as %j", (answer, outputs) => expect(judged(answer).outputs).toEqual(outputs));

test("a part's name cannot be used twice", () =>
  expect(judged({ z: { re: 1, im: 2 }, "z.im": 3 }).error).toMatch(/"z.im" has the name of a part/));

test("a misspelt name is told the complex output's, and not a part's", () =>
  expect(() => numbersOutput({ "S11.re": 1, "S11.im": 2 }, "s11")).toThrow(/has \[ 'S11' \]. Did you mean "S11"\?/));
