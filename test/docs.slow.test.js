// The manual's samples run, its links lead somewhere, and its reference is whole.
import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { parse } from "yaml";
import * as library from "stillpoint";
import { observed } from "../dist/src/calibration/schema.js";
import { frontFile, studyFile } from "../dist/src/study/schema.js";
import { folderWith, root, start, stillpoint, testNeeding } from "./support.js";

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

/** For a page that comes to a conclusion: a test of it, given the folder that its commands have left. */
const CONCLUSIONS = {
  async "docs/tutorial-antenna.md"(folder) {
    const saved = (study) => JSON.parse(readFileSync(join(folder, `${study}.stillpoint/result.json`), "utf8"));
    const [{ front, knee }, { x, value, feasible }] = [saved("study"), saved("chosen")];
    expect(feasible).toBe(true);
    expect(value).toBeGreaterThan(front[knee].intervals.gain[0]);
    // The answer, built without errors and solved apart from Stillpoint, keeps the page's promises.
    const built = { ...x, tube: 0.003, stretch: 1 };
    const template = readFileSync(join(folder, "yagi.template"), "utf8");
    writeFileSync(
      join(folder, "final.nec"),
      template.replace(/{(\w+):.*?}/g, (_, name) => built[name].toFixed(5)),
    );
    await start("nec2c", ["-i", "final.nec", "-o", "final.out"], { cwd: folder });
    const rows = readFileSync(join(folder, "final.out"), "utf8")
      .split("\n")
      .map((line) => line.trim().split(/ +/));
    const gains = rows.filter(([theta]) => theta === "90.00").map((row) => Number(row[4]));
    const impedances = rows
      .filter((row) => row.slice(0, 3).join() === "2,17,1.0000E+00")
      .map((row) => row.slice(6, 8).map(Number));
    expect([gains.length, impedances.length]).toEqual([3, 3]);
    expect(Math.min(...gains)).toBeCloseTo(value, 1);
    for (const [r, reactance] of impedances)
      expect(Math.hypot(r - 50, reactance) / Math.hypot(r + 50, reactance)).toBeLessThan(0.2);
    expect(x.behind + x.ahead).toBeLessThan(0.75);
  },
  "docs/tutorial-epidemic.md"(folder) {
    const saved = (name) => JSON.parse(readFileSync(join(folder, "study.stillpoint", name), "utf8"));
    const [{ posterior }, { scenarios, totalDifferences, comparisons }] = [
      saved("result.json"),
      saved("prediction.json"),
    ];
    const expectWithin = (truth, { interval: [low, high] }) => {
      expect(truth).toBeGreaterThan(low);
      expect(truth).toBeLessThan(high);
    };
    // The data was drawn at beta = 0.36, infectious_days = 5 and first_infectious = 20. These are model.py's values there.
    expect(posterior.verdict.isTrusted).toBe(true);
    expectWithin(1.8, posterior.summary.R0);
    for (const [name, peak] of Object.entries({ baseline: 10601, wait: 8097, "act now": 3394 }))
      expectWithin(peak, scenarios[name].peak);
    for (const [name, change] of Object.entries({ wait: -19685, "act now": -30509 })) {
      expectWithin(change, totalDifferences[name].cases);
      expect(totalDifferences[name].cases.chanceBelowZero).toBe(1);
    }
    expectWithin(-30509 + 19685, comparisons[0].totalDifferences.cases);
    expect(scenarios["act now"].peak.interval[1]).toBeLessThan(5000);
    expect(scenarios.wait.peak.interval[0]).toBeGreaterThan(5000);
  },
};

/** Timings and a search's last digits differ between machines, so quoted output is compared without its numbers. */
const wordingOf = (text) => text.replace(/-?\d[\d,]*(\.\d+)?(e[+-]?\d+)?/g, "#").replace(/\s+/g, " ");

// A block with a file's name is written to that file, and a later one of that name replaces it from there on. Every
// JavaScript block runs, and so does each `sh tested` one. A `text printed` block quotes the commands before it.
async function trySamples(page) {
  const blocks = blocksOf(page);
  const files = blocks.filter(({ name }) => name.includes("."));
  const folder = folderWith(Object.fromEntries(files.toReversed().map(({ name, text }) => [name, text])));
  mkdirSync(join(folder, "node_modules"));
  symlinkSync(root, join(folder, "node_modules/stillpoint"));
  let printed = "";
  for (const { language, name, text } of blocks) {
    if (name.includes(".")) writeFileSync(join(folder, name), text);
    if (language === "yaml" && !name)
      expect(Object.keys({ ...studyFile.shape, ...frontFile.shape })).toEqual(
        expect.arrayContaining(Object.keys(parse(text))),
      );
    if (language === "js") {
      const ended = await start(process.execPath, ["--input-type=module", "--eval", text], { cwd: folder });
      expect(ended).toMatchObject({ status: 0, stderr: "", stdout: expect.not.stringMatching(/^$|undefined|NaN/) });
    }
    if (name === "tested") printed = "";
    for (const line of name === "tested" ? text.trim().split("\n") : []) {
      const { status, stdout, stderr } = await stillpoint(folder, ...line.split(" ").slice(1));
      expect(status, `${line}\n${stderr}`).toBe(0);
      printed += stdout + stderr;
    }
    for (const line of name === "printed" ? text.trim().split("\n") : [])
      expect(wordingOf(printed)).toContain(wordingOf(line).trim());
  }
  await CONCLUSIONS[page]?.(folder);
}

for (const page of PAGES.filter((one) => blocksOf(one).length > 0)) {
  const tester = page === "docs/tutorial-antenna.md" ? testNeeding("nec2c") : test;
  tester(`the samples of ${page} work`, () => trySamples(page));
}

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
    "study-file": Object.keys({ ...studyFile.shape, ...frontFile.shape }).filter((key) => key !== "$schema"),
    calibration: Object.keys(observed.shape),
    api: Object.keys(library),
  };
  for (const [page, names] of Object.entries(named))
    for (const name of names) expect(read(`docs/${page}.md`)).toContain(`\`${name}\``);
});
