import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { AWK_BOWL, bowlStudy, folderWith, journalPath, linesOf, runJson, stillpoint, until } from "../support.js";

const study = { parameters: { a: { min: 0, max: 1 } }, simulator: { module: "model.mjs" }, noise: "none", budget: 20 };

test("an edited import of a finished study is named everywhere, and --fresh starts again", async () => {
  const folder = folderWith({
    "study.yaml": study,
    "model.mjs": 'import { best } from "./best.mjs"; export default ({ a }) => (a - best) ** 2;',
    "best.mjs": "export const best = 0.3;",
  });
  const out = ["--out", "far/away"];
  const read = (name) => readFileSync(join(folder, "far/away", name), "utf8");
  const first = await runJson(folder, ...out);
  const journal = read("journal.jsonl");
  expect(first.warnings).toEqual([]);

  writeFileSync(join(folder, "best.mjs"), "export const best = 0.8;");
  await stillpoint(folder, "report", "far/away");
  expect(read("report.html")).toContain("best.mjs changed");
  expect((await stillpoint(folder, "status", "study.yaml", ...out)).stdout).toContain("Warning: best.mjs changed");
  expect(await runJson(folder, ...out)).toEqual({
    ...first,
    warnings: [expect.stringMatching(/^best.mjs changed/)],
    findings: [expect.objectContaining({ code: "simulator-changed" })],
  });
  expect(read("journal.jsonl")).toBe(journal);

  expect(await runJson(folder, ...out, "--fresh")).toMatchObject({ x: { a: expect.closeTo(0.8, 2) }, warnings: [] });
  expect(read("journal.jsonl.old-1")).toBe(journal);
  expect(read("report.html")).not.toContain("best.mjs");
});

test("the command that resumes a fresh study does not start it again", async () => {
  const folder = folderWith({
    "study.yaml": study,
    "model.mjs": "let runs = 0; export default ({ a }) => (++runs < 4 ? a : new Promise(() => {}));",
  });
  const running = stillpoint(folder, "run", "study.yaml", "--fresh");
  await until(() => linesOf(journalPath(folder)).filter((line) => line.includes('"type":"run"')).length === 3);
  running.child.kill("SIGINT");
  expect((await running).stderr).toMatch(/To resume: stillpoint run study.yaml\n/);
});

test("--fresh leaves alone a journal that the study names as its prior runs, and ask warns of it", async () => {
  const folder = folderWith({ "study.yaml": bowlStudy({ budget: 20 }), "model.sh": AWK_BOWL });
  await stillpoint(folder, "run", "study.yaml");
  const before = readFileSync(journalPath(folder), "utf8");
  writeFileSync(join(folder, "study.yaml"), JSON.stringify(bowlStudy({ budget: 20, priorRuns: "study.stillpoint" })));
  expect(await stillpoint(folder, "run", "study.yaml", "--fresh")).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/own journal.*use a new --out/),
  });
  expect(readFileSync(journalPath(folder), "utf8")).toBe(before);
  expect(await stillpoint(folder, "ask", "study.yaml", "--budget", 40)).toMatchObject({
    status: 0,
    stderr: expect.stringMatching(/^Warning: priorRuns names this study's own journal/),
  });
});

test("prior runs of an edited simulator earn a warning, even where noise hides the edit", async () => {
  const model = (best) => `export default ({ a }, { random }) => (a - ${best}) ** 2 + 0.01 * random();`;
  const noisy = { ...study, noise: "white", budget: 30 };
  const next = { ...noisy, priorRuns: "study.stillpoint" };
  const folder = folderWith({ "study.yaml": noisy, "next.yaml": next, "model.mjs": model(0.3) });
  await stillpoint(folder, "run", "study.yaml");
  const warningsIn = async (out) =>
    JSON.parse((await stillpoint(folder, "run", "next.yaml", "--json", "--out", out)).stdout).warnings.join();
  expect(await warningsIn("same")).not.toMatch(/another simulator/);
  writeFileSync(join(folder, "model.mjs"), model(0.6));
  expect(await warningsIn("edited")).toMatch(/made with another simulator: model.mjs has changed/);
});
