import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { optimize } from "stillpoint";
import { Random } from "../../dist/src/core/statistics/random.js";
import { countOf, folderWith, runJson, start, main, stillpoint } from "../support.js";
import { real } from "./support.js";

const DAYS = Array.from({ length: 20 }, (_, day) => day + 1);

test("the 95% intervals of a rate fitted to running totals cover 92 to 98% of 200 data sets", async () => {
  const covered = await countOf(200, async (seed) => {
    const random = Random.from("totals", seed);
    let total = 0;
    const { x, uncertainty } = await optimize({
      parameters: { rate: real(1, 50) },
      objective: ({ rate }) => ({ y: DAYS.map((day) => rate * day) }),
      observed: {
        data: { y: DAYS.map(() => (total += random.binomial(1e9, 10 / 1e9))) },
        match: { y: { column: "y", loss: "poisson", cumulative: true } },
      },
      noise: "none",
      budget: 30,
      seed,
    });
    // The maximum of the likelihood.
    expect(x.rate).toBeCloseTo(total / DAYS.length, 2);
    return uncertainty.rate.interval[0] < 10 && uncertainty.rate.interval[1] > 10;
  });
  expect(covered).toBeGreaterThanOrEqual(184);
  expect(covered).toBeLessThanOrEqual(196);
});

const studyOf = (keys) => ({
  "model.mjs": `export default ({ a }) => ({
    date: [1, 2, 3].map((day) => new Date(2024, 0, day)), region: ["r7", "r7", "r7"], y: [a, 2 * a, 3 * a] });`,
  "study.yaml": `{ parameters: { a: { min: 0, max: 9 } }, simulator: { module: model.mjs }, noise: none, budget: 20,
    observed: { file: data.csv, by: [date, region], match: { y: count }, ${keys} } }`,
});
const tableOf = (regions) =>
  `date,region,count\n${Array.from({ length: 3 * regions }, (_, k) => `2024-01-0${1 + (k % 3)},r${Math.floor(k / 3)},${4 * (1 + (k % 3))}`).join("\n")}`;

test("a million rows, filtered, are fitted under a heap of 512 MB, with a module's dates east of Greenwich", async () => {
  const folder = folderWith({ ...studyOf("where: { region: r7 }"), "data.csv": tableOf(333_334) });
  const words = ["--max-old-space-size=512", main, "run", join(folder, "study.yaml"), "--json"];
  const { stdout, stderr, status } = await start(process.execPath, words, {
    env: { ...process.env, TZ: "Asia/Tokyo" },
  });
  expect(status, stderr).toBe(0);
  expect(JSON.parse(stdout).x.a).toBeCloseTo(4, 3);
});

test("check names a region that the simulator lacks, and the failed study costs no budget", async () => {
  const folder = folderWith({ ...studyOf(""), "data.csv": tableOf(8) });
  expect(await stillpoint(folder, "check", "study.yaml")).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/the data has region "r0".*They are "r7"/),
  });
  expect((await stillpoint(folder, "run", "study.yaml")).status).not.toBe(0);
  writeFileSync(join(folder, "study.yaml"), studyOf("where: { region: r7 }")["study.yaml"]);
  expect((await runJson(folder)).x.a).toBeCloseTo(4, 3);
});
