// A program gets numbers as they were typed in the study file.
import { join } from "node:path";
import { expect, test } from "vitest";
import { commandWords } from "../../dist/src/run/command/executor.js";
import { Journal } from "../../dist/src/run/journal/journal.js";
import { loadStudy } from "../../dist/src/study/study.js";
import { folderWith } from "../support.js";

const load = (text) => loadStudy(join(folderWith({ "study.yaml": `budget: 40\n${text}` }), "study.yaml"));
const withCommand = (command, parameter = "{ min: 0, max: 1 }") =>
  load(`parameters:\n  v: ${parameter}\nsimulator:\n  command: ${command}`);
const wordsOf = ({ model }, parameters) => commandWords(model.command, { id: 1, parameters, seed: 1 }).join(" ");

test("the words of a command are text", async () => {
  const study = await withCommand(
    "[prog, 007, &a 1.0, 2.10, *a, 1e3, 0x1F, +5, .inf, True, null, 12345678901234567890]",
  );
  expect(wordsOf(study, { v: 0 })).toBe("prog 007 1.0 2.10 1.0 1e3 0x1F +5 .inf True null 12345678901234567890");
});

test("a choice or a fixed value is written as typed, and is still a number", async () => {
  const study = await load(`
parameters:
  v: { choices: [1.9, 1.10] }
  id: { value: 007 }
simulator: { command: "prog {v} {v:%s} {v:%.3f} {id} {id:%d}" }
objective: v * id + value`);
  expect(wordsOf(study, { v: 1.1, id: 7 })).toBe("prog 1.10 1.10 1.100 007 7");
  expect(wordsOf(study, { v: 1.9, id: 7 })).toBe("prog 1.9 1.9 1.900 007 7");
  expect(study.task.score({ value: 0 }, { v: 1.1, id: 7 })).toBe(1.1 * 7);
});

test("a whole number with an exponent is written out", async () => {
  const study = await withCommand("prog {v}", "{ choices: [1e6, 2.5e3, 1e-3] }");
  expect([1e6, 2500, 0.001].map((v) => wordsOf(study, { v }))).toEqual(["prog 1000000", "prog 2500", "prog 1e-3"]);
});

test("each design has its own spelling", async () => {
  const study = await load('designs: [{ v: 1.1, n: 1 }, { v: 1.10, n: 2 }]\nsimulator: { command: "prog {v}" }');
  expect([1, 2].map((n) => wordsOf(study, { v: 1.1, n }))).toEqual(["prog 1.1", "prog 1.10"]);
});

test.each(["parameters: { v: { choices: [1.1, 1.10] } }", "designs: [{ v: 1.1 }, { v: 1.10 }]"])(
  "%s is refused with the cure",
  (text) => expect(load(text)).rejects.toThrow(/line 2.*1.1 and 1.10 are the same value.*quote them/),
);

/** Adds a run to the journal, and gives the notices. */
function goOn(path, { identity }) {
  const journal = new Journal(path, identity);
  journal.addRun({ id: journal.runs.length + 1, point: [0], seed: 1, value: 0 }, {});
  journal.close();
  return journal.notices;
}

test("a journal whose runs got the rewritten numbers goes on, with one notice", async () => {
  const path = join(folderWith(), "journal.jsonl");
  goOn(path, await withCommand('[prog, "7", "{v}"]', "{ choices: [1.1, 2] }"));
  const study = await withCommand('[prog, 007, "{v}"]', "{ choices: [1.10, 2] }");
  for (let time = 0; time < 2; time++)
    expect(goOn(path, study)).toMatchObject([{ sentence: expect.stringMatching(/as they are typed.*007.*1\.10/) }]);
});

test("a change of spelling is refused if it reaches the program, and is otherwise no change", async () => {
  const [used, unused] = [1, 2].map(() => join(folderWith(), "journal.jsonl"));
  goOn(used, await withCommand("prog {v}", "{ choices: [1.10, 2] }"));
  const changed = await withCommand("prog {v}", "{ choices: [1.1, 2] }");
  expect(() => goOn(used, changed)).toThrow(/has changed.*1\.10/);
  goOn(unused, await withCommand("prog {v:%g}", "{ choices: [1.1, 2] }"));
  expect(goOn(unused, await withCommand("prog {v:%g}", "{ choices: [1.10, 2] }"))).toEqual([]);
});
