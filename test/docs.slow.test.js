// The manual's samples run, its links lead somewhere, and its reference is whole.
import { mkdirSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { parse } from "yaml";
import * as library from "stillpoint";
import { observed } from "../dist/src/calibration/schema.js";
import { studyFile } from "../dist/src/study/schema.js";
import { folderWith, root, start, stillpoint } from "./support.js";

const read = (path) => readFileSync(join(root, path), "utf8");
const PAGES = [
  "README.md",
  ...readdirSync(join(root, "docs"), { recursive: true })
    .filter((name) => name.endsWith(".md"))
    .map((name) => `docs/${name}`),
];
const blocksOf = (page) =>
  [...read(page).matchAll(/^```(\w+) ?(\S*)\n([^]*?)^```/gm)].map(([, language, name, text]) => ({
    language,
    name,
    text,
  }));

// A block with a file's name is written to that file; every JavaScript block runs, and so does each `sh tested` one.
test.each(PAGES.filter((page) => blocksOf(page).length > 0))("the samples of %s work", async (page) => {
  const blocks = blocksOf(page);
  const folder = folderWith(
    Object.fromEntries(blocks.filter(({ name }) => name.includes(".")).map(({ name, text }) => [name, text])),
  );
  mkdirSync(join(folder, "node_modules"));
  symlinkSync(root, join(folder, "node_modules/stillpoint"));
  for (const { language, name, text } of blocks) {
    if (language === "yaml" && !name)
      expect(Object.keys(studyFile.shape)).toEqual(expect.arrayContaining(Object.keys(parse(text))));
    if (language === "js") {
      const ended = await start(process.execPath, ["--input-type=module", "--eval", text], { cwd: folder });
      expect(ended).toMatchObject({ status: 0, stderr: "", stdout: expect.not.stringMatching(/^$|undefined|NaN/) });
    }
    for (const line of name === "tested" ? text.trim().split("\n") : []) {
      const { status, stderr } = await stillpoint(folder, ...line.split(" ").slice(1));
      expect(status, `${line}\n${stderr}`).toBe(0);
    }
  }
});

test("the samples, and the uses in test/usage.ts, pass strict TypeScript", async () => {
  const samples = PAGES.flatMap((page) =>
    blocksOf(page)
      .filter(({ language, name }) => language === "js" && !name)
      .map(({ text }, k) => [`${page}.${k}.mts`, text]),
  );
  expect(samples.length).toBeGreaterThan(10);
  const { compilerOptions } = JSON.parse(read("test/release/tsconfig.json"));
  const folder = folderWith({
    ...Object.fromEntries(samples),
    "usage.mts": read("test/usage.ts"),
    "tsconfig.json": JSON.stringify({ compilerOptions }),
  });
  mkdirSync(join(folder, "node_modules"));
  symlinkSync(root, join(folder, "node_modules/stillpoint"));
  const compiled = await start(process.execPath, [join(root, "node_modules/typescript/bin/tsc")], { cwd: folder });
  expect(compiled).toEqual({ status: 0, stdout: "", stderr: "" });
});

test.each(["rollout.mjs", "worth-of-a-run.mjs"])("examples/%s runs", async (name) => {
  expect(await start(process.execPath, [join(root, "examples", name)])).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/PCS|worth/),
  });
});

test("links lead to files and headings that exist", () => {
  const anchorsOf = (text) =>
    [...text.matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    );
  for (const page of PAGES) {
    for (const [, file, anchor] of read(page).matchAll(/\]\(([^)#]*)#?([^)]*)\)/g)) {
      const text = read(file ? join(dirname(page), file) : page);
      if (anchor) expect(anchorsOf(text), page).toContain(anchor);
    }
  }
});

test("the references name every key and export", () => {
  const named = {
    "study-file": Object.keys(studyFile.shape).filter((key) => key !== "$schema"),
    calibration: Object.keys(observed.shape),
    api: Object.keys(library),
  };
  for (const [page, names] of Object.entries(named))
    for (const name of names) expect(read(`docs/${page}.md`)).toContain(`\`${name}\``);
});
