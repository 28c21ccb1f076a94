import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { copyOfExample, linesOf, runJson, stillpoint } from "../support.js";

test("the staged-disease example scores by its envelope, and exports its acceptable set", async () => {
  const folder = copyOfExample("staged-disease");
  const { value, fit } = await runJson(folder, "--budget", 200);
  const [first] = linesOf(join(folder, "study.stillpoint/runs.csv")).slice(1);
  expect(value).toBeLessThan(Number(first.split(",")[12]) / 2);
  expect(Object.values(fit).flat()).toHaveLength(48);
  expect((await stillpoint(folder, "accept", "study.yaml", "--candidates", 200)).status).toBe(0);
  expect(readFileSync(join(folder, "study.stillpoint/acceptable.csv"), "utf8")).toMatch(
    /^onsets,.*,source,value,runs\n.*simulated/,
  );
});
