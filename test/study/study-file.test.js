import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { InputError } from "stillpoint";
import { z } from "zod";
import { parse } from "yaml";
import { compileFormula } from "../../dist/src/problem/formulas/formula.js";
import { loadStudy } from "../../dist/src/study/study.js";
import { folderWith, root, stillpoint } from "../support.js";

const STUDY = `parameters:
  a: { min: 1e-4, max: 1 }
simulator:
  command: model {a}
budget: 50
`;
const load = (text, files) => loadStudy(join(folderWith({ "study.yaml": text, ...files }), "study.yaml"));
const inSimulator = (line) => STUDY.replace("budget", `  ${line}\nbudget`);

test.each([
  [STUDY.replace("budget", "budgt"), /line 5: budgt: unknown key. Did you mean "budget"/],
  [STUDY.replace("max", "maximum"), /line 2: parameters.a.maximum: unknown key. Did you mean "max"/],
  [STUDY.replace(", max: 1", ""), /line 2: parameters.a.max: is missing/],
  [STUDY.replace("max: 1", "max: 0"), /line 2: .*min of a, 0.0001, is above its max/],
  [STUDY.replace("1e-4", "0, scale: log"), /line 2: .*log scale needs a min above 0/],
  [STUDY.replace("  a:", "  seed:"), /line 2: parameters.seed: this name is reserved/],
  [STUDY.replace("50", "many"), /line 5: budget: must be a .*number, but is "many"/],
  [STUDY.replace("{a}", "{a:%q}"), /line 4: .*unknown format/],
  [STUDY.replace("  command", "\tcommand"), /line 4: Tabs/],
  [`${STUDY}budget: 60\n`, /line 6: Map keys must be unique/],
  [`${STUDY}objective: 2 *\n`, /line 6: objective: is not a formula/],
  [`${STUDY}uncertain:\n  u: { normal: [1, -1] }\n`, /line 7: uncertain.u: the standard deviation/],
  [`${STUDY}uncertain:\n  u: { gaussian: [1, 1] }\n`, /line 7: uncertain.u.gaussian: unknown key/],
  [inSimulator("timout: 5"), /line 5: simulator.timout: unknown key. Did you mean "timeout"/],
  [inSimulator("module: m.js"), /line 3: simulator: needs exactly one of command, python, r and module/],
  [inSimulator("templates: { deck: missing }"), /line 5: .*no such file/],
  [inSimulator("templates: { ../deck: study.yaml }"), /line 5: .*inside the run's own folder/],
  [inSimulator("outputs: { y: { pattern: LOSS } }"), /line 5: .*needs a group/],
  [`${inSimulator("outputs: { loss: { pattern: (.) } }")}objective: los\n`, /line 7: .*Did you mean "loss"/],
  ["", /line 1: a study file is a set of keys/],
  [`a: ${"[".repeat(100_000)}`, /line 1: nested deeper than the limit of 20/],
  [`# ${"x".repeat(2 ** 20)}`, /larger than the limit of 1 MB/],
  [
    [..."bcdefghij"].reduce(
      (text, name, i) => `${text}${name}: &n${i + 1} [${Array(9).fill(`*n${i}`)}]\n`,
      "a: &n0 [1]\n",
    ),
    /alias count/,
  ],
])("mistake %# gets its line and cause", async (text, message) => {
  const error = await load(text).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(message);
});

test("bad input exits with status 2 and no stack trace", async () => {
  const folder = folderWith({ "study.yaml": STUDY.replace("budget", "budgt") });
  for (const words of [
    ["run", "study.yaml"],
    ["run", "absent.yaml"],
    ["run", "study.yaml", "--workers", "0"],
    ["rnu"],
  ]) {
    const { status, stderr } = await stillpoint(folder, ...words);
    expect(status).toBe(2);
    expect(stderr).not.toMatch(/\n\s+at /);
  }
});

test("JSON, UTF-16, a byte-order mark and CRLF give the same study", async () => {
  const { identity } = await load(STUDY);
  const forms = [
    JSON.stringify(parse(STUDY), undefined, "\t"),
    Buffer.from(`\uFEFF${STUDY}`, "utf16le"),
    `\uFEFF${STUDY.replaceAll("\n", "\r\n")}`,
  ];
  // Each form is loaded from a folder of its own.
  for (const form of forms)
    expect((await load(form)).identity).toEqual({ ...identity, sourceFolder: expect.any(String) });
});

test("the JSON Schema accepts the examples and refuses a misspelt key", () => {
  const text = readFileSync(join(root, "study.schema.json"), "utf8");
  const schema = z.fromJSONSchema(JSON.parse(text));
  for (const name of ["influenza/study", "antenna/study", "antenna/front", "starter/study"]) {
    const study = parse(readFileSync(join(root, "examples", `${name}.yaml`), "utf8"));
    expect(schema.safeParse(study).error).toBeUndefined();
    expect(schema.safeParse({ ...study, nois: "crn" }).success).toBe(false);
  }
});

describe("formulas", () => {
  const compile = (text) => compileFormula(text, [], ["objective"]);

  test.each([
    ["0.75 * a + 0.25 * b / 40", 1.51875],
    ["-a^2 + max(a, b, 1e-3) + log(8, 2)", 2],
    ["abs(a - b) * 1e-20 / 1E-20 + cos(pi)", 0],
    ["end + mod * e", 20],
  ])("%s is %d", async (text, value) => {
    expect((await compile(text)).evaluate((name) => ({ a: 2, b: 3 })[name] ?? 4)).toBeCloseTo(value, 12);
  });

  test.each([
    'evaluate("1")',
    "config({})",
    "a = 1",
    "f(x) = x",
    "a.constructor",
    "a[1]",
    '"text"',
    "a; b",
    "a > 0 ? 1 : 2",
    "2 a",
    "a!",
    "50%",
    "sqrt()",
    "a ** 2",
  ])("%s is refused", (text) => expect(compile(text)).rejects.toBeInstanceOf(InputError));

  test("length and depth have limits", async () => {
    await expect(compile("a+".repeat(6000) + "a")).rejects.toThrow(/limit of 10000/);
    for (const depth of [600, 4000])
      await expect(compile("(".repeat(depth) + "a" + ")".repeat(depth))).rejects.toThrow(/limit of 500/);
  });
});

test("a code page is refused where it would change the study, and ignored in a comment", async () => {
  const study = (comment, choice) =>
    Buffer.from(`# ${comment}\nbudget: 9\nparameters:\n  a: { value: ${choice} }`, "latin1");
  const folder = folderWith({ "harmless.yaml": study("café", "tea"), "doubtful.yaml": study("tea", "café") });
  expect((await loadStudy(join(folder, "harmless.yaml"))).names).toEqual(["a"]);
  await expect(loadStudy(join(folder, "doubtful.yaml"))).rejects.toThrow(/line 4.*Save it as UTF-8/);
});
