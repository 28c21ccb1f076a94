// What keeps the source easy to find one's way in. The linter checks its layers.
import { posix } from "node:path";
import { expect, test } from "vitest";
import { groupedBy } from "../dist/src/core/numerics/vectors.js";
import { sourceFiles } from "./support.js";

const files = sourceFiles();
const MOST_FILES_IN_A_FOLDER = 14;

test("no files import each other in a circle, even for types", () => {
  const importsOf = (path) =>
    (files.get(path).match(/(?<=(from |import\()")\.[^"]*(?=\.js")/g) ?? []).map((specifier) =>
      posix.join(posix.dirname(path), `${specifier}.ts`),
    );
  const cleared = new Set();
  function visit(path, chain) {
    expect(chain, `${path} is imported again`).not.toContain(path);
    if (cleared.has(path)) return;
    for (const imported of importsOf(path)) visit(imported, [...chain, path]);
    cleared.add(path);
  }
  for (const path of files.keys()) visit(path, []);
  expect(cleared.size).toBe(files.size);
});

test("each type's name has one meaning", () => {
  const declarations = [...files].flatMap(([path, text]) =>
    (text.match(/(?<=^(export )?(interface|type|class) )\w+/gm) ?? []).map((name) => ({ name, path })),
  );
  expect([...groupedBy(declarations, ({ name }) => name).values()].filter(({ length }) => length > 1)).toEqual([]);
});

test("every folder can be taken in at a glance", () => {
  const folders = [...groupedBy(files.keys(), posix.dirname)];
  expect(folders.filter(([, { length }]) => length > MOST_FILES_IN_A_FOLDER)).toEqual([]);
});
