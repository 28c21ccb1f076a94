import { expect, test } from "vitest";
import { optimize } from "stillpoint";
import { Space } from "../../dist/src/core/space/space.js";
import { constrain } from "../../dist/src/problem/problem.js";
import { scoringOf } from "../../dist/src/problem/formulas/scoring.js";
import { readMatches } from "../../dist/src/run/command/output.js";
import { real } from "./support.js";

const space = new Space({ a: real(0, 4) });
const OUTPUTS = { up: [1, 2, 6], down: new Float64Array([5, 3, 1]), two: [1, 2], one: [7], none: [], gap: [1, NaN] };
const score = async (text, outputs = OUTPUTS) =>
  (await scoringOf(text, await constrain(space), ["objective"])).score(outputs, { a: 2 });

test.each([
  ["min(up)", 1],
  ["max(up - down)", 5],
  ["sum(a * up ^ 2)", 82],
  ["mean(abs(-up))", 3],
  ["sum(min(up, down))", 1 + 2 + 1],
  ["min(min(up - down, 25))", -4],
  ["sum(max(up, down, 4))", 15],
  ["sum((up - mean(up)) ^ 2)", 14],
  ["mean(a, 4, 9) + sum(a)", 7],
  ["one", 7],
  ["sum(one * up)", 63],
])("%s is %d", async (text, value) => expect(await score(text)).toBe(value));

test.each([
  ["sum(up + two)", '"up + two" combines lists of different lengths: 3 and 2 values'],
  ["up - 1", /list of 3 values.*min, max, sum or mean, as in mean\(up - 1\)/],
  ["sum(none)", "empty list"],
  ["min(gap)", 'value 2 of output "gap"'],
  ["min(sqrt(up - 2))", "gives NaN"],
])("%s fails the run", (text, message) => expect(score(text)).rejects.toThrow(message));

test("a long list is reduced", async () => {
  const long = Array.from({ length: 200_000 }, (_, k) => k);
  expect(await score("max(long) - min(long)", { long })).toBe(199_999);
});

test("a sole output that is a list is told how to be reduced", () =>
  expect(optimize({ lower: [0], upper: [1], objective: () => ({ gain: [1, 2] }), budget: 30 })).rejects.toThrow(
    "as in mean(gain)",
  ));

test.each([
  ["up <= 5", 1, 6],
  ["up >= a", 1, 1],
  ["up <= down", 5, 5],
])("%s is judged by the worst element", async (text, excess, level) => {
  const [{ limit, measure }] = (await constrain(space, [text])).constraints;
  const runs = { x: [0.5], outputs: [OUTPUTS] };
  expect([limit.at(runs).mean, measure.at(runs).mean]).toEqual([excess, level]);
});

test("all gives every match, and each must be a number", () => {
  const read = (text, all) => readMatches(text, { pattern: "^G (\\S+)$", all }, "it");
  expect(read("G 1\r\nG 2D1\r\nG -3\r\n", true)).toEqual({ value: [1, 20, -3], count: 3 });
  expect(read("G ***\nG 2")).toEqual({ value: 2, count: 2 });
  expect(() => read("G ***\nG 2", true)).toThrow("not a number");
  expect(() => read("H 1", true)).toThrow("nothing in it matches");
});
