import { appendFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { digestSources, editedSources } from "../../dist/src/study/simulator/sources.js";
import { folderWith } from "../support.js";

test.each([
  {
    "model.mjs": 'import { a } from "./lib/a.mjs"; import "zod"; import "./absent.js"; await import(`./größe.js`);',
    "lib/a.mjs": "export * from '../model.mjs'; import table from '../table.json' with { type: 'json' };",
    "table.json": "[]",
    "größe.js": "",
  },
  { "model.ts": 'import {\n  a,\n} from "./a.js";', "a.ts": 'require("./b")', "b/index.js": "" },
  {
    "model.py": "import os, rates as r  # unused\nfrom pkg import (\n  a,\n)",
    "rates.py": "",
    "pkg/__init__.py": "",
    "pkg/a.py": "from .b import c\nimport top",
    "pkg/b.py": "",
    "top.py": "",
  },
  { "model.R": 'source("R/a.R")', "R/a.R": "source(file = 'R/b.R')", "R/b.R": "" },
  { "model.jl": 'include("src/a.jl")', "src/a.jl": 'include("b.jl")', "src/b.jl": "" },
])("the local imports of script %# are watched, and nothing else", (files) => {
  const folder = folderWith({ ...files, "unused.py": "", "unused.js": "" });
  const names = Object.keys(files);
  const digests = digestSources(folder, [names[0]]);
  expect(Object.keys(digests).sort()).toEqual(names.toSorted());
  expect(editedSources(folder, digests)).toEqual([]);
  appendFileSync(join(folder, names.at(-1)), " ");
  expect(editedSources(folder, digests)).toEqual([names.at(-1)]);
});

test("a deleted file is an edit, but new line ends and a journal that has moved are not", () => {
  const folder = folderWith({ "a.sh": "one\n", "b.sh": "" });
  const digests = digestSources(folder, ["{studydir}/a.sh", "b.sh"]);
  writeFileSync(join(folder, "a.sh"), "one\r\n");
  rmSync(join(folder, "b.sh"));
  expect(editedSources(folder, digests)).toEqual(["b.sh"]);
  expect(editedSources(folderWith(), digests)).toEqual([]);
});

test("a Python file that is imported brings in its package", () => {
  const files = {
    "pkg/model.py": "from pkg.a import b",
    "pkg/a.py": "",
    "pkg/__init__.py": "import top",
    "top.py": "",
  };
  const folder = folderWith({ ...files, "pkg/unused.py": "" });
  expect(Object.keys(digestSources(folder, ["pkg/model.py"], true)).sort()).toEqual(Object.keys(files).sort());
});
