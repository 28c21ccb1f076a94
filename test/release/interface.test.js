// What each release offered is still offered. Additions pass, and removals and narrowings fail.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { root, start } from "../support.js";
import { commandsOf, exportsOf, narrowings } from "./surface.js";

const read = (path) => JSON.parse(readFileSync(join(root, path), "utf8"));
const releasedSchema = read("test/fixtures/release-0.1.0/study.schema.json");
const missing = (lines, current) => lines.filter((line) => !current.includes(line));

const RELEASES = ["0.1.0", "dcbf4fd"];
const surfaces = RELEASES.map((name) => read(`test/fixtures/release-${name}/surface.json`));

test("every entry point and export remains", async () => {
  expect(
    missing(
      surfaces.flatMap(({ exports }) => exports),
      await exportsOf(root),
    ),
  ).toEqual([]);
});

test("every subcommand, argument and flag remains", () => {
  expect(
    missing(
      surfaces.flatMap(({ commands }) => commands),
      commandsOf(root),
    ),
  ).toEqual([]);
});

test.each(RELEASES)("every study-file key and value of %s remains", (name) => {
  expect(narrowings(read(`test/fixtures/release-${name}/study.schema.json`), read("study.schema.json"))).toEqual([]);
});

test("programs that use every released type compile", async () => {
  const tsc = join(root, "node_modules/typescript/bin/tsc");
  const compiled = await start(process.execPath, [tsc, "--project", join(root, "test/release")]);
  expect(compiled).toEqual({ status: 0, stdout: "", stderr: "" });
});

test.each([
  ["a removed key", ({ properties }) => delete properties.seed, /seed: removed/],
  ["a removed value", ({ properties }) => properties.goal.enum.pop(), /goal: const was/],
  ["a removed alternative", ({ properties }) => properties.phase2.anyOf.shift(), /phase2/],
  ["a tighter bound", ({ properties }) => (properties.budget.maximum = 10), /budget: maximum was/],
  ["a key that becomes required", (schema) => (schema.required = ["seed"]), /required was/],
  ["an added key", ({ properties }) => (properties.added = { type: "string" }), /^$/],
  ["an added value", ({ properties }) => properties.goal.enum.push("added"), /^$/],
  ["an added alternative", ({ properties: p }) => (p.seed = { anyOf: [{ type: "string" }, p.seed] }), /^$/],
])("the comparison of schemas judges %s", (_, change, verdict) => {
  const changed = structuredClone(releasedSchema);
  // The first kind of study is the one that optimizes.
  change(changed.anyOf[0]);
  expect(narrowings(releasedSchema, changed).join("\n")).toMatch(verdict);
});
