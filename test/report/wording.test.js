import { expect, test } from "vitest";
import { suggest } from "../../dist/src/core/messages/validation.js";
import { shortenMiddle } from "../../dist/src/report/figure.js";
import { negativeLossNote, showRuns } from "../../dist/src/report/wording.js";

test("a budget is said to be used only if all of it was", () => {
  const result = { evaluations: 396, failures: 0, stopReason: "budget" };
  expect(showRuns(result, 396)).toBe("Runs: 396; the budget was used.");
  expect(showRuns(result, 400)).toBe("Runs: 396; the search used its share of the budget of 400.");
});

test("a long constraint keeps its limit", () => {
  expect(shortenMiddle(`max(${"a + ".repeat(30)}b) <= 1.4753`, 30)).toBe("max(a + a + a …+ b) <= 1.4753");
});

test.each([
  ["swr", "R", false],
  ["cost", "loss", false],
  ["a", "b", false],
  ["naer", "near", true],
  ["x3", "x1", true],
  ["r", "R", true],
])("whether %s may be a slip for %s", (word, name, isOffered) => {
  expect(suggest(word, [name]).startsWith("Did you mean")).toBe(isOffered);
});

test("only a loss whose interval reaches below 0 is explained", () => {
  const noteOn = (fit, low) => negativeLossNote({ fit, candidates: [{ interval: [low, 1420] }] });
  expect(noteOn([], -541)).toMatch(/Read a negative figure as 0/);
  for (const note of [noteOn([], 0), noteOn([], -Infinity), noteOn(undefined, -541)]) expect(note).toBeUndefined();
});
