import { appendFileSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { median, overSeeds } from "../../bench/support.js";
import { copyOfExample, linesOf, runJson, stillpoint } from "../support.js";

async function stagedDisease(seed) {
  const folder = copyOfExample("staged-disease");
  appendFileSync(join(folder, "study.yaml"), `seed: ${seed}\n`);
  const { value, fit } = await runJson(folder, "--budget", 200);
  const [first] = linesOf(join(folder, "study.stillpoint/runs.csv")).slice(1);
  return { folder, fit, shareOfFirst: value / Number(first.split(",")[12]) };
}

test("the staged-disease example scores by its envelope, and exports its acceptable set", async () => {
  // With so few runs, one study in eight ends in a poor basin.
  const studies = await overSeeds(7, stagedDisease);
  expect(median(studies.map(({ shareOfFirst }) => shareOfFirst))).toBeLessThan(1 / 2);
  const { folder, fit } = studies.reduce((best, study) => (study.shareOfFirst < best.shareOfFirst ? study : best));
  expect(Object.values(fit).flat()).toHaveLength(48);
  expect((await stillpoint(folder, "accept", "study.yaml", "--candidates", 200)).status).toBe(0);
  expect(readFileSync(join(folder, "study.stillpoint/acceptable.csv"), "utf8")).toMatch(
    /^onsets,.*,source,value,runs\n.*simulated/,
  );
});
