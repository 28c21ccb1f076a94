import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { AWK_BOWL, bowlStudy, copyOfExample, folderWith, runJson, start, stillpoint, testNeeding } from "../support.js";

test("ask and tell, with runs told all at once, give what run gives", async () => {
  const folder = folderWith({ "study.yaml": bowlStudy({ budget: 8, batch: 3 }), "model.sh": AWK_BOWL });
  const ask = async () => JSON.parse((await stillpoint(folder, "ask", "study.yaml", "--json")).stdout);
  let asked = await ask();
  expect((await stillpoint(folder, "tell", "study.yaml", 1, "1,5")).status).toBe(2);
  for (; !asked.result; asked = await ask()) {
    const tell = async ({ id, command: [program, ...words] }) =>
      stillpoint(folder, "tell", "study.yaml", id, (await start(program, words, { cwd: folder })).stdout.trim());
    expect((await Promise.all(asked.runs.map(tell))).map(({ status }) => status)).toEqual(asked.runs.map(() => 0));
  }
  expect(asked.result).toEqual(await runJson(folder, "--out", "direct"));
});

test("the influenza example gives R0, a scenario and a report", async () => {
  const folder = copyOfExample("influenza");
  const { status, stdout, stderr } = await stillpoint(folder, "predict", "study.yaml", "--workers", 2);
  expect(status).toBe(0);
  expect(stderr).toMatch(/R0 = .*95% interval[^]*passed their checks[^]*report\.html\n$/);
  expect(stdout).toMatch(/half the contacts[^]*peak falls by/);
  expect(stdout).not.toMatch(/courses of their own/);
  const { summary } = (await runJson(folder)).posterior;
  // Least squares on the deterministic model gives 1.67 and 0.44.
  expect(Math.abs(summary.beta.median - 1.67)).toBeLessThan(0.25);
  expect(Math.abs(summary.gamma.median - 0.44)).toBeLessThan(0.08);
  expect(summary.R0.interval[0]).toBeLessThan(1.67 / 0.44);
  expect(summary.R0.interval[1]).toBeGreaterThan(1.67 / 0.44);

  const page = join(folder, "study.stillpoint/report.html");
  const written = readFileSync(page, "utf8");
  expect(written).toContain("Scenario: half the contacts");
  await stillpoint(folder, "report", "study.yaml");
  expect(readFileSync(page, "utf8")).toBe(written);
});

test("bench compares methods on test functions and on a study, with plots", async () => {
  const folder = folderWith({ "study.yaml": bowlStudy({ budget: 40 }), "model.sh": AWK_BOWL });
  const table = await stillpoint(folder, "bench", "--problems", "gauss", "--seeds", 2, "--budget", 60);
  expect(table.stdout).toMatch(/gauss +default +60 +gap +0\.\d+.*\ngauss +thesis/);
  const own = await stillpoint(
    folder,
    "bench",
    "study.yaml",
    "--methods",
    "default,direct/none",
    "--seeds",
    2,
    "--json",
  );
  expect(JSON.parse(own.stdout).map(({ method, finals }) => [method, finals.length])).toEqual([
    ["default", 2],
    ["direct/none", 2],
  ]);
  expect(readFileSync(join(folder, "bench.stillpoint/bench.html"), "utf8")).toMatch(/direct\/none.*<svg.*<path/s);
});

for (const [language, program, debianPackage] of [
  ["python", "python3"],
  ["r", "Rscript", "r-base-core"],
  ["javascript", "node"],
]) {
  testNeeding(program, debianPackage)(`init writes a ${language} study that passes its check`, async () => {
    const folder = folderWith();
    expect((await stillpoint(folder, "init", "--language", language)).status).toBe(0);
    const { status, stdout, stderr } = await stillpoint(folder, "check", "study.yaml");
    expect(stderr).toMatch(/checking: run 1 of 16[^]*run 16 of 16/);
    expect([status, stdout]).toEqual([
      0,
      expect.stringMatching(/honours its seed[^]*standard deviation[^]*CRN[^]*200 runs will take/),
    ]);
    expect((await stillpoint(folder, "init", "--language", language)).status).toBe(2);
  });
}
