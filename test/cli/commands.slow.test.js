import { expect } from "vitest";
import { copyOfExample, journalPath, runJson, runsIn, testNeeding } from "../support.js";

testNeeding("nec2c")("the antenna example finds a Yagi with good gain and match", async () => {
  const folder = copyOfExample("antenna");
  const result = await runJson(folder, "--workers", 2, "--budget", 300);
  const runs = runsIn(journalPath(folder));
  expect(result.failures).toBe(0);
  expect(result.interval[0]).toBeGreaterThan(runs[0].value);
  const { forward, backward, resistance } = runs.at(-1).outputs;
  expect([forward > 6, forward - backward > 10, resistance > 20 && resistance < 80]).toEqual([true, true, true]);
});
