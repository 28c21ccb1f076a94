// Text and numbers on their way to and from a simulator.
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { formatValue } from "../../dist/src/run/command/number-format.js";
import { parseAnswer, readMatches, searchedOutput } from "../../dist/src/run/command/output.js";
import { Tail } from "../../dist/src/run/command/process.js";
import { splitWords } from "../../dist/src/run/command/words.js";
import { loadStudy } from "../../dist/src/study/study.js";
import { bowlStudy, folderWith, testNeeding } from "../support.js";

const lastMatch = (text, pattern, source) => readMatches(text, { pattern }, source).value;

async function runOnce(simulator, files) {
  const folder = folderWith({ "study.yaml": bowlStudy({}, simulator), ...files });
  const { model } = await loadStudy(join(folder, "study.yaml"));
  const { executor } = model.start({ root: folder, keptFolder: () => undefined });
  return executor({ id: 1, parameters: { a: 0, b: 0 }, seed: 7 }, new AbortController().signal);
}

describe("writing", () => {
  test.each([
    ["%.2f", 0.125, "0.12"],
    ["%.2f", 0.375, "0.38"],
    ["%.0e", 25, "2e+01"],
    ["%.0e", 95, "1e+02"],
    ["%.3s", "copper", "cop"],
    ["%-5.3s", "µ😀abc", "µ😀a  "],
    ["%5.3d", 7, "  007"],
    ["%d", -0.2, "0"],
    ["%d", 2.7, "3"],
  ])("%s of %s is %j", (format, value, text) => expect(formatValue(value, format)).toBe(text));

  testNeeding("python3")("formats agree with Python's, at ties and at every scale", () => {
    const flags = fc.subarray(["-", "+", " ", "0"]).map((some) => some.join(""));
    const format = fc
      .tuple(flags, fc.constantFrom("", 4, 14), fc.constantFrom("", ".0", ".1", ".2", ".3", ".17", ".40"))
      .chain((parts) => fc.constantFrom(..."feEgG").map((kind) => `%${parts.join("")}${kind}`));
    const tie = fc.tuple(fc.integer({ min: -2000, max: 2000 }), fc.nat(6)).map(([whole, power]) => whole / 2 ** power);
    const value = fc.oneof(tie, fc.double({ noNaN: true, noDefaultInfinity: true }));
    const cases = fc.sample(fc.tuple(format, value), { seed: 1, numRuns: 5000 }).map(([one, x]) => [one, x + 0]);
    const program = "import json, sys; print(json.dumps([f % float(x) for f, x in json.load(sys.stdin)]))";
    const expected = JSON.parse(execFileSync("python3", ["-c", program], { input: JSON.stringify(cases) }));
    expect(cases.map(([one, x]) => formatValue(x, one))).toEqual(expected);
  });

  test.each([
    [String.raw`"\\server\share\my solver.exe"`, String.raw`\\server\share\my solver.exe`],
    [String.raw`\\server\share\a`, String.raw`\\server\share\a`],
    [String.raw`"--deck=\\10.0.0.1\c$\a"`, String.raw`--deck=\\10.0.0.1\c$\a`],
    [String.raw`"\\?\C:\a"`, String.raw`\\?\C:\a`],
    [String.raw`"C:\Program Files\a.bat"`, String.raw`C:\Program Files\a.bat`],
    [String.raw`"\\\\server\\share"`, String.raw`\\server\share`],
    [String.raw`"\\n\\t \"a\""`, String.raw`\n\t "a"`],
  ])("the word %s is %s", (command, word) => expect(splitWords(command)).toEqual([word]));
});

describe("reading", () => {
  test.each([
    ["4.302122-113", 4.302122e-113],
    ["-0.4302+113", -0.4302e113],
    [".5-300", 0.5e-300],
    ["1.5Q+02", 150],
    ["1.5e+002", 150],
  ])("%s is a number", (text, number) => {
    expect([parseAnswer(text), lastMatch(`E = ${text}\n`, "E = (\\S+)", "it")]).toEqual([number, number]);
  });

  test.each(["1-100", "1.5-2", "12.5-100", "1.5-100.2", "2024-01"])("%s is not", (text) => {
    expect(() => parseAnswer(text)).toThrow(/neither a number/);
  });

  test("a pattern that cuts off an exponent fails, and one that parts two columns does not", () => {
    for (const text of ["4.3E-05", "4.3-113"])
      expect(() => lastMatch(`E ${text}`, "E ([\\d.]+)", "it")).toThrow(`without the exponent of ${text}`);
    for (const text of ["4.3-113.25", "4.3dB", "4.3E+00"])
      expect(lastMatch(`E ${text}`, "E ([\\d.]+)", "it")).toBe(4.3);
  });

  const report = "GAIN 2.5\nIMPEDANCE\n  ohms\n 50.5 90°\n";
  const windows = report.replaceAll("\n", "\r\n");
  test.each([
    ["CRLF", windows],
    ["CR CR LF", report.replaceAll("\n", "\r\r\n")],
    ["CR", report.replaceAll("\n", "\r")],
    ["a byte-order mark", `\uFEFF${windows}`],
    ["Latin-1", Buffer.from(windows, "latin1")],
    ["UTF-16", Buffer.from(`\uFEFF${windows}`, "utf16le")],
    ["big-endian UTF-16 without a mark", Buffer.from(windows, "utf16le").swap16()],
  ])("a report with %s gives the same, from a file or printed", async (_, content) => {
    const patterns = { gain: "^GAIN (\\S+)$", ohms: "IMPEDANCE.*\\n.*\\n +(\\S+)", angle: "(\\d+)°" };
    for (const file of ["out", undefined]) {
      const outputs = Object.fromEntries(Object.entries(patterns).map(([name, pattern]) => [name, { file, pattern }]));
      outputs.value = outputs.gain;
      const reply = await runOnce({ command: "sh -c 'tee out < report'", outputs }, { report: content });
      expect(reply).toEqual({ ok: true, answer: { gain: 2.5, ohms: 50.5, angle: 90, value: 2.5 } });
    }
  });

  test("a pattern may spell out CRLF", () => expect(lastMatch(windows, "ohms\\r\\n (\\S+)", "it")).toBe(50.5));

  test("an answer early in 20 MB of standard output is found", async () => {
    const command = "sh -c 'echo LOSS 0.5; yes a line of logging | head -c 20000000'";
    const reply = await runOnce({ command, outputs: { loss: { pattern: "LOSS (\\S+)" } } });
    expect(reply).toEqual({ ok: true, answer: { loss: 0.5 } });
  });

  test("past the limit, the limit is stated and no cut line is matched", () => {
    const output = new Tail(10);
    for (const chunk of ["LOSS 1\nOLD ", "LOSS 2\nlogging\n"]) output.add(Buffer.from(chunk));
    const { text, source } = searchedOutput(output);
    expect(() => lastMatch(text, "^LOSS (\\S+)", source)).toThrow(/nothing in the last 64 MB.*limit/);
  });
});
